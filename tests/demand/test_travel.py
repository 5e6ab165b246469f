"""Travel demand, and when cars are plugged in."""

import numpy as np
import pytest

from tests.demand.samples import by_day, demand_of

ON = {"enabled": True}


def test_there_is_no_travel_unless_asked_for():
    assert demand_of({}).travel is None


@pytest.mark.parametrize("days", [1, 10, 365])
@pytest.mark.parametrize("pooling", [True, False])
def test_every_day_has_its_distance_and_cars_that_drive_are_not_plugged_in(days, pooling):
    travel = demand_of({}, {}, {}, mobility=ON, time={"typical_days": days}, pooling={"enabled": pooling}).travel
    assert travel.population == pytest.approx(3 * 200 / 60)
    distance_km = sum(travel.distance_km.values())
    assert by_day(distance_km).sum(axis=1) == pytest.approx(10 * 36.8)
    assert not distance_km[-2:].any()
    assert by_day(travel.arrival_share).sum(axis=1) == pytest.approx(1)
    assert np.all((travel.plugged_share > 0.3) & (travel.plugged_share <= 0.97))
    driving_share = distance_km / (10 * 36.8) * 2  # of cars that are on the road for two hours a day
    assert np.all(driving_share < 1 - travel.plugged_share)


def test_commuters_leave_early_and_come_home_in_the_evening():
    travel = demand_of({}, mobility=ON, time={"typical_days": 365}).travel
    friday, saturday = by_day(travel.plugged_share)[4:6]
    assert friday[2] > 0.95
    assert friday[12] < 0.35 < 0.5 < saturday[12]
    assert by_day(travel.arrival_share)[4].argmax() == 17
    assert by_day(travel.distance_km["long"])[4].argmax() == 7


def test_pooling_flattens_the_rush_hour():
    plain, pooled = (demand_of(*[{}] * 50, mobility=ON, pooling={"enabled": on}).travel for on in (False, True))
    assert pooled.distance_km["long"].max() < 0.9 * plain.distance_km["long"].max()


def test_a_district_without_dwellings_needs_a_population():
    office = {"use_shares": {"office": 1.0}}
    assert "mobility.population" in demand_of(office, mobility=ON).notes[-1].message
    travel = demand_of(office, mobility={**ON, "population": 40}, trips={"short": {"km_per_day": 2.0}}).travel
    assert by_day(travel.distance_km["short"]).sum(axis=1) == pytest.approx(80)
