"""A street of three heated buildings and a shed, in metres from a corner in Aachen."""

from pathlib import Path

import geopandas as gpd
from shapely import LineString, box

CRS, EAST, NORTH = 25832, 294_000, 5_628_000
FLATS, HOUSE, OFFICE, SHED = "007", "<b>x</b>", "=1+1", "shed"


def buildings():
    return gpd.GeoDataFrame(
        {
            "id": [FLATS, HOUSE, OFFICE, SHED],
            "name": ["Old mill", "<i>villa</i>", "", ""],
            "use": ["multi_family", "single_family", "office", "shed"],
            "year": [1930, 1975, 1995, None],
            "floors": [4, 2, 3, 1],
            "planned": [6, 3, 5, 1],
            "protected": ["yes", "no", "no", "no"],
        },
        geometry=[
            box(EAST + x, NORTH + y, EAST + x + width, NORTH + y + depth)
            for x, y, width, depth in ((0, 10, 20, 15), (40, 10, 10, 10), (0, -30, 30, 20), (60, -20, 5, 4))
        ],
        crs=CRS,
    )


def write(folder: Path, name="street.gpkg"):
    """The paths of the footprints and of the road."""
    folder.mkdir(exist_ok=True)
    buildings().to_file(folder / name)
    road = gpd.GeoSeries([LineString([(EAST - 20, NORTH), (EAST + 80, NORTH)])], crs=CRS)
    road.to_file(folder / "road.geojson")
    return folder / name, folder / "road.geojson"
