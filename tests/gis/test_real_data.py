"""The public data sets, against the figures that their publishers or other models give."""

import pytest

from gisdistrict.gis import route_tree, site
from tests.gis.files import read
from tests.gis.test_topology import assert_sound

pytestmark = pytest.mark.real_data

SETS = {
    "reho-sion": ("buildings.csv", None, 40, {"floor_area_m2": 28_810, "given_space_heat_kwh": 2_439_000}),
    "cea-zug": ("zone.shp", "streets.shp", 15, {"heated": 15}),
    "momepy-bubenec": ("bubenec.gpkg", "bubenec.gpkg", 144, {"footprint_m2": 43_151}),
    "osm-heide": ("heide_buildings.geojson", "heide_streets.geojson", 155, {"footprint_m2": 20_478}),
    "nrw-aachen": (
        "Aachen_Buildings.shp",
        "Aachen_Streets.shp",
        299,
        {"given_space_heat_kwh": 2_663_000, "heated": 156},
    ),
    "osm-zittau": ("OSM_Gebäude.geojson", "Straßen Zittau.geojson", 880, {}),
    "bag-amsterdam": ("pandactueelbestaand.gpkg", None, 1484, {}),
    "bdtopo-olemps": ("BATIMENT.shp", "TRONCON_DE_ROUTE.shp", 2273, {}),
    "bdnb-perigueux": ("bdnb_perigeux8.shp", None, 10_381, {}),
}


@pytest.mark.parametrize("name", SETS)
def test_public_set(real_data, name):
    buildings, streets, features, totals = SETS[name]
    folder = real_data / name
    options = {"reho-sion": {"crs": "EPSG:2056"}, "cea-zug": {"join": (folder / "typology.dbf",)}}.get(name, {})
    district = read(folder / buildings, streets=streets and folder / streets, **options)
    table = district.buildings
    assert district.features == features == len(table) + len(district.skipped)
    assert {key: table[key].sum() for key in totals} == pytest.approx(totals, rel=0.002)
    assert table.union_all().area == pytest.approx(table["footprint_m2"].sum(), rel=1e-4)
    assert 1.2 < table["floor_area_m2"].sum() / table["footprint_m2"].sum() < 4.5
    assert table["year"].between(1200, 2030).all()
    assert 0.4 < district.shape_factor < 1.3
    assert_sound(district, route_tree(district, site(district, None, {})))
