"""A unit in a cell or in a column's name is converted, or the figure is left out. It is never passed over silently."""

import math

import pytest

from gisdistrict.errors import InputError
from tests.gis.files import column, notes, tabled


def test_units_that_are_spelt_out(tmp_path):
    district = tabled(
        tmp_path,
        space_heat=["31.5 MWh per year", "31.5 MWh p.a.", "31500 kWh pro Jahr", "100000 kBtu"],
        floor_area=["2500 square feet", "2500 sq. ft.", "232.26 m² BGF", "2500 ft"],
    )
    assert column(district, "given_space_heat_kwh") == pytest.approx([31500, 31500, 31500, 29307.1])
    assert column(district, "floor_area_m2") == pytest.approx([232.26] * 4, rel=1e-4)
    assert "no known unit" not in notes(district)


@pytest.mark.parametrize(
    "cell", ["2500 m³", "3000 l", "3000 Liter Öl", "25 kW", "120 kWh/m²a", "2000 kWh/month", "90 m²"]
)
def test_what_is_no_yearly_energy_is_left_out(tmp_path, cell):
    district = tabled(tmp_path, space_heat=[cell, "20000"])
    assert column(district, "given_space_heat_kwh") == pytest.approx([math.nan, 20000], nan_ok=True)
    assert f"Not understood as space heat in 'space_heat', and left out: '{cell}'" in notes(district)


def test_an_unknown_word_is_told(tmp_path):
    district = tabled(tmp_path, space_heat=["20000 estimated", "20000"], floors=["2 storeys", "2"])
    assert column(district, "given_space_heat_kwh") == [20000, 20000]
    assert "passed over: '20000 estimated' (1 building: a)" in notes(district)
    assert "storeys" not in notes(district)


@pytest.mark.parametrize("name", ["area_sq_ft", "area (square feet)", "area_ft", "area_sqft"])
def test_square_feet_in_a_name(tmp_path, name):
    district = tabled(tmp_path, options={"columns": {"floor_area": name}}, **{name: [2500]})
    assert column(district, "floor_area_m2") == pytest.approx([232.26], rel=1e-4)


@pytest.mark.parametrize("name", ["heat_kwh_m2", "heat_demand_m2"])
def test_a_column_per_square_metre_is_no_total(tmp_path, name):
    assert "space_heat" not in tabled(tmp_path, **{name: [120]}).columns
    with pytest.raises(InputError, match="per square metre"):
        tabled(tmp_path, options={"columns": {"space_heat": name}}, **{name: [120]})


def test_unbelievable_totals_draw_a_warning(tmp_path):
    district = tabled(tmp_path, electricity=[4.5, 4500], hot_water=[3, 3000], solar_roof=[600, 60])
    warned = {note.message.split(" is ")[0]: note.ids for note in district.notes if note.ids}
    assert warned == dict.fromkeys(("The given electricity", "The given hot water", "The given solar roof"), ("a",))
