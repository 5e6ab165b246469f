"""A real plan in format 1, which every version must open. Mend the reader, never the folder.

It was saved, and its map and report then removed, with:

    gisdistrict plan data/sample/buildings.geojson --streets data/sample/streets.geojson
        --where "id in ('B01','B15','B17')" --set time.typical_days=2 --set heat_network.layout=routed
        --set rules.1.ids=B01 --set rules.1.connect=true --set baseline.alone=true --out FOLDER
"""

import json
from pathlib import Path

import pytest
from pytest import approx

import gisdistrict
from gisdistrict.results import flows, load_plan, save_plan
from gisdistrict.results.indicators import district_indicators
from gisdistrict_data import FOLDER as DATA
from tests.results.test_folder import assert_same

FOLDER = Path(__file__).parent / "fixtures" / "plan-format-1"


@pytest.fixture(scope="module")
def old():
    return load_plan(FOLDER)


def test_it_opens_whole(old):
    written = json.loads((FOLDER / "summary.json").read_text("utf-8"))
    assert (old.summary.format_version, old.summary.totex) == (1, written["totex"])
    assert set(old.summary.baselines) == {"today", "alone"}
    assert list(old.buildings["id"]) == list(old.attributes["id"]) == ["B01", "B15", "B17"]
    assert (old.buildings.crs.to_epsg(), old.attributes["name"][0]) == (4326, "Hauptgasse 1")
    assert (old.scenario.rules[0].ids, old.scenario.time.typical_days) == (("B01",), 2)
    assert old.catalogue.carriers["gas"].import_price == 0.14
    assert (old.series.shape[1], len(old.prices), len(old.calendar), old.steps["weight_h"].sum()) == (50, 50, 365, 8760)
    assert all(
        map(len, (old.units, old.physics, old.convergence, old.lines, old.sites, old.streets, old.notes, old.pool))
    )


def test_its_figures_agree_with_each_other(old):
    assert old.accounts[["capex", "opex"]].to_numpy().sum() == approx(old.summary.totex, rel=1e-9)
    assert old.pipes["length_m"].sum() == approx(old.summary.heat_network.length_m)
    for carrier in flows.carriers(old):
        assert flows.balance(old, carrier).sum().to_numpy() == approx(0, abs=1e-5)
    saved = json.loads((FOLDER / "indicators.json").read_text("utf-8"))
    assert district_indicators(old)["self_sufficiency"] == approx(saved["self_sufficiency"])


@pytest.mark.filterwarnings("error")
def test_it_can_be_drawn_and_saved_again(old, tmp_path):
    save_plan(old, tmp_path)
    assert_same(load_plan(tmp_path), old)
    assert "Each building alone" in (tmp_path / "report.html").read_text("utf-8")


def test_it_starts_a_new_search(old):
    sample = gisdistrict.Inputs(buildings=DATA / "sample" / "buildings.geojson", ids=tuple(old.buildings["id"]))
    phases = []
    found = gisdistrict.plan(sample, old.scenario, warm=old, progress=lambda event: phases.append(event.phase))
    assert phases[phases.index("Found a better plan") - 1] == "Checking the saved plan"
    assert (found.summary.solver.status, found.faults) == ("optimal", ())
