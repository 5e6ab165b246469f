import csv
import sqlite3
from contextlib import closing
from dataclasses import replace

import openpyxl
import pandas as pd
import pyogrio
import pytest

from gisdistrict.errors import InputError, Note
from gisdistrict.results.export import export_layers, export_tables
from tests.results.small_plan import bare, changed

pytestmark = pytest.mark.filterwarnings("error")


@pytest.fixture
def awkward(plan):
    more = {
        "Gebäudehöhe über": [1.5, 2, 3], "Gebäudehöhe unter": "ä" * 200, "=A1": ["a\x07b", "#N/A", "-12"],
        "key": [363100012345678901, 1, 2], "seen": pd.to_datetime(["2020-01-02 03:04+01:00", None, None]),
    }  # fmt: skip
    return replace(plan, attributes=plan.attributes.assign(**more))


@pytest.mark.parametrize("ending", ["gpkg", "geojson", "shp"])
def test_layers_keep_ids_text_and_place(awkward, tmp_path, ending):
    written = export_layers(awkward, tmp_path / f"out.{ending}")
    assert sorted(written) == sorted(tmp_path.iterdir())
    layer = pyogrio.read_dataframe(tmp_path / f"out.{ending}", layer=0)
    assert list(layer["id"]) == ["007", "=1+1", "NA"]
    assert (layer["name"][0], layer["totex"][2]) == ("<b>x</b>", 17100)
    assert layer.crs.to_epsg() == (4326 if ending == "geojson" else 2056)
    assert list(layer.to_crs(2056).area) == pytest.approx([100, 25, 200], rel=1e-4)


@pytest.mark.parametrize("ending", ["geojson", "shp"])
def test_pipes_of_an_earlier_export_do_not_stay(plan, tmp_path, ending):
    for each, pipes in ((plan, 2), (bare(plan), 0)):
        export_layers(each, tmp_path / f"out.{ending}")
        assert len(pyogrio.read_dataframe(tmp_path / f"out_layer_pipes.{ending}")) == pipes


def test_a_shapefiles_short_names_are_explained(awkward, tmp_path):
    export_layers(awkward, tmp_path / "out.shp")
    field = pd.read_csv(tmp_path / "out_layer_fields.csv", index_col="column")["field"]
    layer = pyogrio.read_dataframe(tmp_path / "out.shp")
    assert (layer[field["space_heat_planned_kwh"]][0], layer[field["Gebäudehöhe über"]][0]) == (26208, 1.5)


def test_a_workbook_holds_no_formula(awkward, tmp_path):
    export_tables(awkward, tmp_path / "out.xlsx")
    book = openpyxl.load_workbook(tmp_path / "out.xlsx")
    assert not {cell.data_type for sheet in book for row in sheet.iter_rows() for cell in row} & {"f", "e"}
    columns = {cells[0]: cells[1:] for cells in book["buildings"].iter_cols(values_only=True)}
    assert (columns["id"], columns["totex"]) == (("007", "=1+1", "NA"), (8000, 0, 17100))
    assert (columns["key"][0], columns["connected"][2]) == ("363100012345678901", True)


def test_csv_guards_formulas_but_not_numbers(awkward, tmp_path):
    export_tables(awkward, tmp_path / "out.csv")
    with (tmp_path / "out.csv").open(encoding="utf-8-sig", newline="") as file:
        rows = list(csv.DictReader(file))
    assert [row["id"] for row in rows] == ["007", "'=1+1", "NA"]
    assert (rows[0]["connect_gain"], rows[2]["'=A1"]) == ("-700.0", "-12")
    hours = pd.read_csv(tmp_path / "out_table_hours.csv")
    assert hours["electricity.pv_kw"] @ hours["weight_h"] == 182 * 8 + 183 * 24


def test_a_wrong_name_or_place_gets_a_message(plan, tmp_path):
    with pytest.raises(InputError, match=r"\.xlsx or \.csv"):
        export_tables(plan, tmp_path / "out.xls")
    (tmp_path / "file").touch()
    with pytest.raises(InputError, match="cannot be written"):
        export_layers(plan, tmp_path / "file" / "out.gpkg")


def test_an_export_beside_the_input_leaves_it_alone(plan, tmp_path):
    (tmp_path / "town_streets.geojson").write_text("mine")
    export_layers(plan, tmp_path / "town.geojson")
    assert (tmp_path / "town_streets.geojson").read_text() == "mine"


def test_edits_that_wait_in_an_open_geopackage_do_not_enter_its_replacement(plan, tmp_path):
    path, journal = tmp_path / "out.gpkg", tmp_path / "out.gpkg-wal"
    export_layers(plan, path)
    with closing(sqlite3.connect(path, isolation_level=None)) as qgis:
        qgis.execute("PRAGMA journal_mode = WAL")
        qgis.execute("DELETE FROM buildings WHERE id = 'NA'")
        waiting = journal.read_bytes()
    journal.write_bytes(waiting)
    export_layers(changed(plan, {"totex": 1.0}), path)
    assert list(pyogrio.read_dataframe(path, layer="buildings")["totex"]) == [1, 1, 1]


def test_a_workbook_keeps_every_id_of_a_long_note(plan, tmp_path):
    ids = tuple(f"building-{number}" for number in range(6000))
    export_tables(replace(plan, notes=(Note("Assumed.", ids), Note("Synthetic."))), tmp_path / "out.xlsx")
    notes = pd.read_excel(tmp_path / "out.xlsx", "notes")
    assert tuple(" ".join(notes["ids"].dropna()).split()) == ids
    assert list(notes["note"].unique()) == ["Assumed.", "Synthetic."]
