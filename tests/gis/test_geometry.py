import itertools
import struct

import numpy as np
import pyogrio.raw
import pytest
import shapely
from shapely import GeometryCollection, LineString, MultiPolygon, Point, Polygon

from gisdistrict.errors import InputError
from tests.gis.files import box, column, frame, geojson, notes, placed, read, reasons, row, tabled, write


def close(values):
    return pytest.approx(values, rel=2e-4, abs=0.01)


@pytest.mark.parametrize(
    ("shape", "area_m2"),
    [
        (Polygon([(0, 0), (20, 20), (20, 0), (0, 20)]), 200),
        (Polygon(box(0, 0, 20, 20).exterior, [box(5, 5, 5, 4).exterior]), 380),
        (Polygon(box(5, 5, 5, 4).exterior, [box(0, 0, 20, 20).exterior]), 380),
        (Polygon([(0, 0), (10, 0), (30, 0), (10, 0), (10, 12), (0, 12)]), 120),
        (MultiPolygon([box(0), box(20)]), 240),
        (MultiPolygon([box(0), box(5)]), 180),
        (GeometryCollection([box(0), LineString([(0, 0), (40, 0)])]), 120),
        (shapely.force_3d(box(0), -1000), 120),
        (shapely.force_3d(MultiPolygon([box(0), box(20)]), 500), 240),
    ],
)
def test_footprint(tmp_path, shape, area_m2):
    district = tabled(tmp_path, [shape])
    assert column(district, "footprint_m2") == close([area_m2])
    assert district.buildings.is_valid.all()
    assert not district.buildings.has_z.any()
    assert column(district, "height_source") == ["assumed"]


def test_an_open_ring_is_closed_and_unreadable_text_is_skipped(tmp_path):
    ring = ", ".join(f"{x} {y}" for x, y in placed(box(0)).exterior.coords[:-1])
    (tmp_path / "h.csv").write_text(f'id,wkt\na,"POLYGON (({ring}))"\nb,POLYGON ((oops\nc,\n')
    district = read(tmp_path / "h.csv", crs="2056")
    assert column(district, "footprint_m2") == close([120])
    assert set(reasons(district)) == {"b", "c"}


@pytest.mark.filterwarnings("ignore:Registering")
def test_a_cadastres_arcs_are_followed(tmp_path):
    points = [2_600_000, 1_200_000, 2_600_020, 1_200_000, 2_600_000, 1_200_000]
    circle = struct.pack("<BIIBII6d", 1, 10, 1, 1, 8, 3, *points)
    pyogrio.raw.write(tmp_path / "h.gpkg", np.array([circle], object), [], [], geometry_type="Unknown", crs="EPSG:2056")
    assert column(read(tmp_path / "h.gpkg"), "footprint_m2") == pytest.approx([np.pi * 10**2], rel=0.002)


def test_features_that_are_no_buildings_are_skipped_with_their_reason(tmp_path):
    shapes = [*row(2), None, Point(5, 40), LineString([(0, 30), (9, 30)]), box(-9, -9, 90, 60), box(70, 0, 0.5, 0.5)]
    district = tabled(tmp_path, shapes)
    assert (district.features, column(district, "id")) == (7, ["a", "b"])
    expected = {"c": "no shape", "d": "point", "e": "line", "f": "site or plot", "g": "less than 1 m²"}
    assert {name: word for name, word in expected.items() if word in reasons(district)[name]} == expected


def test_openstreetmap_land_use_and_courtyards_are_skipped(tmp_path):
    yard = box(10, 10, 10, 10)
    shapes = [Polygon(box(0, 0, 30, 30).exterior, [yard.exterior]), yard, box(50, 0, 40, 40), box(100), box(130)]
    district = tabled(
        tmp_path, shapes, building=["yes", None, None, "no", None], landuse=[None, None, "grass", None, None]
    )
    assert column(district, "id") == ["a", "e"]
    assert "courtyard" in reasons(district)["b"]
    assert "'landuse' is 'grass'" in reasons(district)["c"]


def test_a_vast_footprint_without_a_use_is_doubted(tmp_path):
    district = tabled(tmp_path, [box(0), box(30, 0, 200, 100)])
    assert next(note.ids for note in district.notes if "over 1 ha" in note.message) == ("b",)


def test_no_ground_counts_twice(tmp_path):
    shapes = [box(0), box(0).reverse(), box(30, 0, 20), box(45), box(32, 2, 7, 7)]
    district = tabled(tmp_path, shapes, floors=[None, 3, 2, 2, 2])
    assert dict(zip(column(district, "id"), column(district, "floor_area_m2"), strict=True)) == close(
        {"b": 360, "c": 480, "d": 120}
    )
    assert reasons(district) == {"a": "is a duplicate of b", "e": "overlaps c for the most part"}


def test_a_tower_on_a_podium_keeps_its_floors(tmp_path):
    district = tabled(tmp_path, [box(0, 0, 40, 40), box(5, 5, 20, 20)], floors=[2, 10])
    assert column(district, "floor_area_m2") == close([1200 * 2, 400 * 10])


def test_a_wall_is_shared_up_to_the_lower_heated_neighbour(tmp_path):
    shapes = [box(0), box(10.2, 4), box(-4, 0, 4, 6), box(22)]
    district = tabled(tmp_path, shapes, floors=[3, 2, 1, 2], use=["house", "house", "garage", "house"])
    assert column(district, "shared_wall_m2") == close([8 * 6, 8 * 6, 0, 0])
    assert column(district, "facade_m2") == close([44 * 9 - 48, 44 * 6 - 48, 0, 44 * 6])
    assert column(district, "roof_m2") == column(district, "ground_m2") == close([120, 120, 0, 120])
    assert column(district, "heated") == [True, True, False, True]
    assert column(district, "footprint_m2")[2] == close(24)


@pytest.mark.parametrize("choice", ["ids", "where", "boundary"])
def test_buildings_that_are_left_out_still_share_walls(tmp_path, choice):
    boundary = write(tmp_path / "site.gpkg", [box(-10, -10, 20, 30)], 4326, n=[1])
    options = {choice: {"ids": ("a",), "where": "id = 'a'", "boundary": boundary}[choice]}
    district = tabled(tmp_path, [box(0), box(10), box(4000)], options, floors=[2, 2, 2])
    assert column(district, "shared_wall_m2") == close([72])
    assert set(reasons(district)) == {"b", "c"}
    assert district.area_m2 == close(600 if choice == "boundary" else 120)


def test_a_boundary_without_buildings_is_named(tmp_path):
    boundary = write(tmp_path / "site.gpkg", [box(0, 100, 50, 50)], n=[1])
    with pytest.raises(InputError, match=r"No building .* lies inside"):
        tabled(tmp_path, row(2), {"boundary": boundary})


def house(x, eaves=8, ridge=10):
    """The faces of a gabled house of 10 m by 12 m, 500 m above the sea, whose roof overhangs."""
    corners = [(x, 0), (x + 10, 0), (x + 10, 12), (x, 12), (x, 0)]
    faces = [("GroundSurface", [(*corner, 500) for corner in corners])]
    for a, b in itertools.pairwise(corners):
        faces.append(("WallSurface", [(*a, 500), (*b, 500), (*b, 500 + eaves), (*a, 500 + eaves)]))
    for edge in (-0.5, 12.5):
        low, high = 500 + eaves, 500 + ridge
        faces.append(("RoofSurface", [(x, edge, low), (x + 10, edge, low), (x + 10, 6, high), (x, 6, high)]))
    return [(kind, Polygon(points)) for kind, points in faces]


def assert_two_houses(district):
    buildings = district.buildings.sort_values("height_m")
    assert buildings["footprint_m2"].tolist() == close([120, 120])
    assert buildings["height_m"].tolist() == close([6, 9])
    assert buildings["floor_area_m2"].tolist() == close([240, 360])
    assert set(buildings["height_source"]) == {"derived"}


@pytest.mark.parametrize(("collect", "name"), [(MultiPolygon, "h.gpkg"), (GeometryCollection, "h.geojson")])
def test_a_collection_of_faces_per_building(tmp_path, collect, name):
    solids = [collect([face for _, face in faces]) for faces in (house(0), house(10, 5, 7))]
    assert_two_houses(read(write(tmp_path / name, solids, id=["a", "b"])))


def test_a_multipatch_shapefile(tmp_path):
    solids = [MultiPolygon([face for _, face in faces]) for faces in (house(0), house(10, 5, 7))]
    frame(solids, id=["a", "b"]).to_file(tmp_path / "h.shp", SHPT="MULTIPATCH")
    assert_two_houses(read(tmp_path / "h.shp"))


@pytest.mark.filterwarnings("ignore:Registering")
def test_polyhedral_surfaces(tmp_path):
    solids = [placed(MultiPolygon([face for _, face in faces])) for faces in (house(0), house(10, 5, 7))]
    blobs = [shapely.to_wkb(solid, flavor="iso", byte_order=1) for solid in solids]
    blobs = np.array([blob[:1] + (1015).to_bytes(4, "little") + blob[5:] for blob in blobs], object)
    pyogrio.raw.write(tmp_path / "h.gpkg", blobs, [], [], geometry_type="Unknown", crs="EPSG:2056")
    assert_two_houses(read(tmp_path / "h.gpkg"))


@pytest.mark.parametrize("kept", [("parent_id", "surface_type"), ("parent_id",), ("surface_type",), ()])
def test_a_row_per_face(tmp_path, kept):
    faces = [(name, *face) for name, faces in (("a", house(0)), ("b", house(10, 5, 7))) for face in faces]
    cells = [{"parent_id": name, "surface_type": kind} for name, kind, _ in faces]
    cells = [{"gml_id": f"f{at}", "baujahr": 1950} | {key: cell[key] for key in kept} for at, cell in enumerate(cells)]
    district = read(geojson(tmp_path / "h.geojson", [face for *_, face in faces], cells))
    assert_two_houses(district)
    assert (district.features, column(district, "year")) == (14, [1950, 1950])
    assert "merged into 2 buildings" in notes(district)
    assert (column(district, "id") == ["a", "b"]) == ("parent_id" in kept)
