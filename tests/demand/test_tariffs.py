"""Hourly prices and emission factors."""

import numpy as np
import pandas as pd
import pytest

from gisdistrict.errors import InputError
from tests.demand.samples import by_day, demand_of, write, yearly

TIME = pd.date_range("2023", periods=8760, freq="h")
DAY_AND_NIGHT = np.where((TIME.hour >= 7) & (TIME.hour < 20), 0.4, 0.2)


def priced(tmp_path, columns, **settings):
    path = write(tmp_path / "tariff.csv", pd.DataFrame(columns))
    return demand_of({}, carriers={"electricity": {"hourly_csv": str(path)}}, **settings)


def test_hours_keep_their_place_and_the_year_its_mean(tmp_path):
    factor = np.linspace(0.2, 0.5, 8760)
    demand = priced(
        tmp_path, {"Import price (EUR/kWh)": DAY_AND_NIGHT, "import_gwp_kg": factor}, economics={"exchange_rate": 0.9}
    )
    figures = demand.hourly["electricity"]
    assert set(figures) == {"import_price", "import_gwp_kg"}
    assert by_day(figures["import_price"]) == pytest.approx(np.tile(DAY_AND_NIGHT[:24], (10, 1)))
    assert yearly(demand, figures["import_gwp_kg"]) == pytest.approx(factor.sum())
    assert figures["import_gwp_kg"][-2:] == pytest.approx([0.35, 0.35])


def test_utc_stamps_become_local_hours(tmp_path):
    demand = priced(tmp_path, {"time": TIME.tz_localize("Etc/GMT-1").tz_convert("UTC"), "import_price": DAY_AND_NIGHT})
    assert demand.hourly["electricity"]["import_price"][:24] == pytest.approx(DAY_AND_NIGHT[:24])


def test_a_zone_in_the_header_is_not_taken_for_utc(tmp_path):
    demand = priced(tmp_path, {"time (UTC+1)": TIME, "import_price": DAY_AND_NIGHT})
    assert demand.hourly["electricity"]["import_price"][:24] == pytest.approx(DAY_AND_NIGHT[:24])


def test_a_missing_first_hour_does_not_move_the_others(tmp_path):
    demand = priced(tmp_path, {"time": TIME[1:], "import_price": DAY_AND_NIGHT[1:]})
    assert demand.hourly["electricity"]["import_price"][:24] == pytest.approx(DAY_AND_NIGHT[:24])


@pytest.mark.parametrize(
    "stamps", [TIME, TIME.tz_localize("Etc/GMT-1"), TIME.strftime("%b %d, %Y %H:%M"), 44927 + np.arange(8760) / 24]
)
def test_a_weekend_rate_lands_on_the_planned_weekends(tmp_path, stamps):
    columns = {"time": stamps, "import_price": np.where(TIME.day_of_week >= 5, 0.2, 0.4)}
    demand = priced(tmp_path, columns, time={"typical_days": 365})
    daily = by_day(demand.hourly["electricity"]["import_price"]).mean(axis=1)
    assert daily[:-3] == pytest.approx(np.where(demand.timeline.weekend, 0.2, 0.4)[:-3])
    assert "1 day(s) earlier" in demand.notes[-1].message


def test_selling_never_pays_more_than_buying_costs(tmp_path):
    demand = priced(tmp_path, {"import_price": DAY_AND_NIGHT - 0.25})
    figures = demand.hourly["electricity"]
    assert figures["export_price"] == pytest.approx(figures["import_price"])
    assert "export_price was lowered" in demand.notes[-1].message


def test_prices_per_megawatt_hour_draw_a_warning(tmp_path):
    assert "per kWh" in priced(tmp_path, {"import_price": DAY_AND_NIGHT * 1000}).notes[-1].message


@pytest.mark.parametrize(
    ("columns", "message"),
    [
        ({"price": DAY_AND_NIGHT}, "Name at least one of: import_price"),
        ({"import_price": DAY_AND_NIGHT, "export_prise": 0.1}, "Did you mean 'export_price'"),
        ({"import_price": DAY_AND_NIGHT[:24]}, "24 rows"),
    ],
)
def test_a_faulty_table_is_named(tmp_path, columns, message):
    with pytest.raises(InputError, match=rf"tariff\.csv.*{message}"):
        priced(tmp_path, columns)


def test_a_missing_file_names_its_key_unless_the_carrier_is_off(tmp_path):
    gas = {"hourly_csv": str(tmp_path / "absent.csv")}
    with pytest.raises(InputError, match=r"carriers\.gas\.hourly_csv"):
        demand_of({}, carriers={"gas": gas})
    assert demand_of({}, carriers={"gas": {**gas, "enabled": False}}).hourly == {}
