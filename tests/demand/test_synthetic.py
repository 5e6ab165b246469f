"""The year that stands in when there is no weather file."""

import numpy as np
import pandas as pd
import pytest

from gisdistrict.demand.archetypes import table
from gisdistrict.demand.weather import load_weather
from gisdistrict.demand.weather.synthetic import site_at
from tests.demand.samples import by_day, demand_of, yearly

MONTH = pd.date_range("2023", periods=8760, freq="h").month


def test_every_station_gets_its_own_normals_back_with_the_sun_up_at_noon():
    for name, station in table("climates").iterrows():
        weather = load_weather(None, station["latitude"], station["longitude"])
        means = pd.DataFrame({"air": weather.temperature_c, "sun": weather.global_w_m2 * 0.024}).groupby(MONTH).mean()
        assert list(means["air"]) == pytest.approx(list(station.filter(regex="_c$"))), name
        assert list(means["sun"]) == pytest.approx(list(station.filter(like="kwh")), abs=0.011), name
        assert weather.global_w_m2.max() < 1250, name
        assert 11 <= weather.global_w_m2.reshape(365, 24).sum(axis=0).argmax() <= 13, name


def test_the_note_says_synthetic_and_how_far_the_station_is():
    weather = load_weather(None, 53.63 + 0.5, 9.99)
    assert "synthetic" in weather.notes[0].message
    assert "Hamburg, 56 km away" in weather.notes[0].message
    assert "Synthetic" in weather.description


def test_time_zones_follow_the_law_near_a_station_and_the_sun_far_from_one():
    places = {(43.0, -8.0): 1, (38.7, -9.1): 0, (28.0, 77.0): 5.5, (21.3, -157.9): -11}
    assert {place: site_at(*place).utc_offset_h for place in places} == places


def test_south_of_the_equator_winter_is_in_july_and_panels_face_north():
    demand = demand_of({}, place=(-37.8, 145.0), time={"typical_days": 365})
    timeline, electricity = demand.timeline, by_day(demand.buildings[0].electricity_kw).sum(axis=1)
    assert electricity[182:210].sum() > 1.2 * electricity[:28].sum()
    assert yearly(demand, timeline.collector_w_m2) > yearly(demand, timeline.irradiance_w_m2)


@pytest.mark.parametrize("days", [1, 10])
def test_the_polar_night_and_the_tropics_give_sound_figures(days):
    polar, tropical = (demand_of({}, place=place, time={"typical_days": days}) for place in ((70, 19), (1.3, 104)))
    assert 200 < polar.buildings[0].envelopes[0].space_heat_kwh / 200 < 350
    assert 500 < yearly(polar, polar.timeline.pv_kw_per_kwp) < 800
    (standing,) = tropical.buildings[0].envelopes
    assert standing.space_heat_kwh == 0
    assert np.all(standing.supply_c == 25)
