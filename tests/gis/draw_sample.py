"""Draws the sample district, the invented village of Aarmatt: `python tests/gis/draw_sample.py data/sample`."""

import sys
from pathlib import Path

import geopandas as gpd
import numpy as np
from scipy.interpolate import make_interp_spline
from shapely import LineString, Polygon, affinity, set_precision

ORIGIN = (2_577_650, 1_204_300)  # Open fields in the Seeland, in EPSG:2056.


def curve(*points):
    steps = np.arange(6 * (len(points) - 1) + 1) / 6
    return LineString(make_interp_spline(range(len(points)), points, k=min(3, len(points) - 1))(steps))


STREETS = {
    "Hauptgasse": curve((-190, -42), (-120, -22), (-55, -3), (0, 0), (55, -9), (110, -10), (175, 12), (250, 22)),
    "Schulweg": curve((-55, -3), (-62, 35), (-48, 72), (-5, 88), (45, 70), (57, 30), (55, -9)),
    "Muehleweg": curve((55, -9), (58, -45), (82, -85), (135, -112), (195, -118)),
    "Rebenweg": curve((45, 70), (80, 102), (130, 122), (190, 120)),
}


def beside(street, along_m, out_m):
    """The point `out_m` to the left of a street, `along_m` from its start."""
    line = STREETS[street]
    before, here, after = (np.array(line.interpolate(along_m + step).coords[0]) for step in (-6, 0, 6))
    dx, dy = (after - before) / np.hypot(*(after - before))
    return here + out_m * np.array([-dy, dx])


def terraced(start_m, end_m, front_m, back_m):
    """A house on the main street, whose side walls lie on the plot lines that it shares with its neighbours."""
    corners = [(start_m, front_m), (end_m, front_m), (end_m, back_m), (start_m, back_m)]
    return Polygon([beside("Hauptgasse", *corner) for corner in corners])


def detached(street, along_m, out_m, width, depth, wing=(0, 0), turn=0):
    """A rectangle that faces the street, with a wing at its back."""
    wide, deep = wing
    back = [(wide, depth), (wide, depth + deep), (0, depth + deep)] if wide else [(0, depth)]
    shape = affinity.translate(Polygon([(0, 0), (width, 0), (width, depth), *back]), -width / 2)
    front = beside(street, along_m, out_m)
    dx, dy = front - beside(street, along_m, 0)
    return affinity.translate(affinity.rotate(shape, np.degrees(np.arctan2(-dx, dy)) + turn, (0, 0)), *front)


COLUMNS = ["name", "use", "year", "floors", "heating", "protected", "geometry"]
BUILDINGS = [
    ("Hauptgasse 1", "multi_family", 1885, 4, "oil_boiler", "no", terraced(151, 165, 6, 24)),
    ("Hauptgasse 3", "multi_family", 1790, 4, "oil_boiler", "yes", terraced(165, 177, 5.5, 27)),
    ("Rathaus", "office", 1742, 4, "gas_boiler", "yes", terraced(177, 195, 7.5, 29)),
    ("Hauptgasse 7", "multi_family", 1860, 5, None, "no", terraced(195, 208, 5.5, 25)),
    ("Hauptgasse 9", "multi_family", 1905, 4, "oil_boiler", "no", terraced(208, 222, 6, 27)),
    ("Hauptgasse 11", "multi_family", 1928, 4, None, "no", terraced(222, 238, 6, 23)),
    ("Hauptgasse 2", "multi_family", 1912, 4, None, "no", terraced(146, 162, -6, -23)),
    ("Hauptgasse 4", "multi_family", 1875, 4, "oil_boiler", "no", terraced(162, 176, -5.5, -26)),
    ("Gasthof Sonne", "restaurant", 1768, 3, "oil_boiler", "yes", terraced(176, 193, -6, -24)),
    ("Hauptgasse 8", "multi_family", 1830, 4, None, "yes", terraced(198, 211, -8, -28)),
    ("Hauptgasse 10", "multi_family", 1898, 5, "gas_boiler", "no", terraced(211, 226, -6.5, -25)),
    ("Hauptgasse 12", "multi_family", 1936, 4, None, "no", terraced(226, 241, -6, -24)),
    ("Schulhaus", "school", 1962, 3, "oil_boiler", "no", detached("Schulweg", 128, -9, 38, 13, (13, 15))),
    ("Dorfladen", "retail", 1984, 1, "gas_boiler", "no", detached("Hauptgasse", 275, 8, 22, 17)),
    ("Gewerbehaus", "office", 1992, 3, "gas_boiler", "no", detached("Hauptgasse", 108, -9, 26, 13, (10, 8))),
    ("Schulweg 4", "multi_family", 1971, 5, None, "no", detached("Schulweg", 45, 8, 30, 13, turn=-5)),
    ("Rebenweg 1", "single_family", 1958, 2, "oil_boiler", "no", detached("Rebenweg", 52, 12, 10, 8.5)),
    ("Rebenweg 4", "single_family", 1987, 2, "electric_heater", "no", detached("Rebenweg", 95, -14, 11, 8, (5, 4), 9)),
    ("Rebenweg 7", "single_family", 2016, 2, "air_heat_pump", "no", detached("Rebenweg", 143, 15, 13, 9, turn=6)),
    ("Muehleweg 3", "single_family", 1949, 2, None, "no", detached("Muehleweg", 80, 11, 9.5, 9, turn=-12)),
    ("Muehleweg 6", "single_family", 1976, 1, "oil_boiler", "no", detached("Muehleweg", 122, -15, 15, 9, (6, 5))),
    ("Moosmatthof", "single_family", 1895, 2, "wood_boiler", "no", detached("Muehleweg", 190, 16, 15, 11, turn=14)),
    ("Hauptgasse 31", "single_family", 2004, 2, None, "no", detached("Hauptgasse", 405, -16, 11, 9, (5, 3), -8)),
    ("Scheune", "shed", 1895, 1, None, "no", detached("Muehleweg", 168, 24, 10, 17, turn=10)),
    ("Garage", "garage", 1987, 1, None, "no", detached("Rebenweg", 109, -7, 6, 6, turn=9)),
]


def draw(folder: Path) -> None:
    buildings = gpd.GeoDataFrame([dict(zip(COLUMNS, row, strict=True)) for row in BUILDINGS], crs=2056)
    buildings.insert(0, "id", [f"B{number:02}" for number in range(1, len(buildings) + 1)])
    streets = gpd.GeoDataFrame({"name": list(STREETS)}, geometry=list(STREETS.values()), crs=2056)
    for name, layer in (("buildings", buildings), ("streets", streets)):
        layer.geometry = set_precision(layer.translate(*ORIGIN).values, 0.001)
        layer.to_file(folder / f"{name}.shp", DBF_DATE_LAST_UPDATE="2026-01-01")
        layer.to_crs(4326).to_file(folder / f"{name}.geojson", RFC7946="YES", COORDINATE_PRECISION=8)


if __name__ == "__main__":
    draw(Path(sys.argv[1]))
