import geopandas as gpd
import pytest
import shapely
from pyproj import Geod

from gisdistrict.errors import InputError
from tests.gis.files import box, column, frame, notes, read, reasons, row, write

STREET = [shapely.LineString([(-10, -8), (80, -8)])]


def without_prj(path, shapes, crs):
    write(path, shapes, crs, n=range(len(shapes)))
    path.with_suffix(".prj").unlink()
    return path


@pytest.mark.parametrize(
    "crs", [4326, 3857, 32632, 32732, 32630, 3035, 21781, 2154, 4258, "+proj=utm +zone=32 +units=ft"]
)
def test_areas_are_true_in_any_crs(tmp_path, crs):
    district = read(write(tmp_path / "h.gpkg", crs=crs, id=["a", "b"]))
    assert column(district, "footprint_m2") == pytest.approx([120, 120], rel=1e-4)
    assert (district.longitude, district.latitude) == pytest.approx((7.4389, 46.9511), abs=2e-4)
    assert ("other hemisphere" in notes(district)) == (crs == 32732)


@pytest.mark.parametrize(("lon", "lat", "crs"), [(-73.98, 40.75, 2263), (18.95, 69.65, 3857), (151.2, -33.9, 4326)])
def test_areas_match_the_ellipsoid_elsewhere(tmp_path, lon, lat, crs):
    shape = shapely.box(lon, lat, lon + 0.0003, lat + 0.0002)
    gpd.GeoSeries([shape], crs=4326).to_crs(crs).to_file(tmp_path / "h.shp")
    true_m2 = abs(Geod(ellps="WGS84").geometry_area_perimeter(shape)[0])
    assert column(read(tmp_path / "h.shp"), "footprint_m2") == pytest.approx([true_m2], rel=1e-5)


def test_a_missing_crs_is_inferred_only_for_degrees(tmp_path):
    district = read(without_prj(tmp_path / "degrees.shp", row(2), 4326))
    assert column(district, "footprint_m2") == pytest.approx([120, 120], rel=1e-4)
    path = without_prj(tmp_path / "metres.shp", row(2), 2056)
    with pytest.raises(InputError, match=r"--crs\. They would fit EPSG:2056"):
        read(path)
    assert read(path, crs="epsg:2056").latitude == pytest.approx(district.latitude)


def test_a_drawing_in_local_metres_is_not_taken_for_degrees(tmp_path):
    gpd.GeoSeries(row(2), crs=4326).to_file(tmp_path / "h.shp")
    with pytest.raises(InputError, match="cannot lie in EPSG:4326"):
        read(tmp_path / "h.shp")
    (tmp_path / "h.prj").unlink()
    with pytest.raises(InputError, match="--crs"):
        read(tmp_path / "h.shp")


@pytest.mark.parametrize(("true", "declared"), [(2056, 4326), (4326, 2056), (4326, 3857), (21781, 2056), (2056, 25832)])
def test_coordinates_that_cannot_lie_in_the_declared_crs(tmp_path, true, declared):
    frame(crs=true, id=["a"]).set_crs(declared, allow_override=True).to_file(tmp_path / "h.gpkg")
    with pytest.raises(InputError, match=f"cannot lie in EPSG:{declared}.*--crs"):
        read(tmp_path / "h.gpkg")
    assert column(read(tmp_path / "h.gpkg", crs=str(true)), "footprint_m2") == pytest.approx([120], rel=1e-4)


def test_an_unknown_crs_is_named(tmp_path):
    with pytest.raises(InputError, match="'EPSG:99' is not a known"):
        read(write(tmp_path / "h.gpkg", id=["a"]), crs="EPSG:99")


@pytest.mark.parametrize(("crs", "declared"), [(3857, True), (4326, False), (2056, False)])
def test_streets_in_another_or_no_crs(tmp_path, crs, declared):
    streets = (
        write(tmp_path / "s.shp", STREET, crs, n=[1]) if declared else without_prj(tmp_path / "s.shp", STREET, crs)
    )
    district = read(write(tmp_path / "h.gpkg", id=["a", "b"]), streets=streets)
    assert column(district, "line_length_m") == pytest.approx([8, 8], abs=0.02)


def test_streets_elsewhere_are_named(tmp_path):
    streets = write(tmp_path / "s.gpkg", [shapely.LineString([(20_040, 0), (20_100, 0)])], n=[1])
    with pytest.raises(InputError, match=r"s\.gpkg is nowhere near the buildings.*20\.0 km"):
        read(write(tmp_path / "h.gpkg", id=["a", "b"]), streets=streets)


def test_a_building_in_the_ocean_is_skipped(tmp_path):
    buildings = frame([*row(3), box(0)], crs=4326, id=list("abcd"))
    buildings.loc[3, "geometry"] = shapely.box(0, 0, 1e-4, 1e-4)
    buildings.to_file(tmp_path / "h.geojson")
    district = read(tmp_path / "h.geojson")
    assert reasons(district) == {"d": "lies more than 50 km from the other buildings"}
    assert district.area_m2 == pytest.approx(70 * 12, rel=1e-3)
