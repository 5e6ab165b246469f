"""The district before any solve: what the files give, and the heat that the buildings need as they stand."""

import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path

import geopandas as gpd

from gisdistrict.catalogue import Catalogue
from gisdistrict.demand import Demand, build_demand
from gisdistrict.errors import Note
from gisdistrict.gis import District, Inputs, read_district
from gisdistrict.gis.coordinates import parse_crs, settle_crs
from gisdistrict.gis.layers import BUILDINGS, read_layer
from gisdistrict.gis.log import Log
from gisdistrict.gis.schemas import Schemas
from gisdistrict.results.plan import Plan
from gisdistrict.scenario import Scenario

from .scene import Frame, Scene
from .sheet import Picture, Sheet

SKETCH_FROM = 1500
DRAWING_S = 2e-5
Prepare = Callable[[Scene], object]
"""Lets a view do its own slow work on a scene while that is still on the thread that reads."""


@dataclass(frozen=True, eq=False)
class Survey:
    """`whole` has every building of the file, and `chosen` those to be planned. `demand` comes last."""

    inputs: Inputs
    whole: District
    chosen: District
    scene: Scene
    demand: Demand | None = None
    demand_basis: tuple[object, ...] = ()

    @cached_property
    def sheet(self) -> Sheet:
        return Sheet.of_district(self.scene, self.whole, self.chosen, self.demand)

    @property
    def notes(self) -> tuple[Note, ...]:
        return (*self.chosen.notes, *(self.demand.notes if self.demand else ()))

    def contradicts(self, plan: Plan) -> bool:
        """Whether the plan has other buildings, floor areas or weather."""
        ours, theirs = (table.set_index("id")["floor_area_m2"] for table in (self.chosen.buildings, plan.buildings))
        same_buildings = (ours - theirs).abs().lt(0.5).all()
        return not same_buildings or (self.demand is not None and self.demand.weather != plan.summary.weather)

    def space_heat_kwh(self, ids: frozenset[str] | None = None) -> float | None:
        """Today's yearly need of these buildings, or of all. None until it is known, or if one is not planned."""
        if self.demand is None or (ids and self.inputs.ids is not None and not ids <= set(self.inputs.ids)):
            return None
        return sum(each.envelopes[0].space_heat_kwh for each in self.demand.buildings if ids is None or each.id in ids)


def demand_basis(scenario: Scenario) -> tuple[object, ...]:
    """The settings on which today's heat demand depends."""
    return scenario.seed, scenario.time, scenario.comfort, scenario.pooling


def take_survey(
    inputs: Inputs, scenario: Scenario, earlier: Survey | None, prepare: Prepare
) -> Iterator[Survey | Picture]:
    """The survey without the demand and then with it; for a large file, a picture of its bare shapes before those.

    What `earlier` already knows is not worked out again. After each stage there is a pause in which to draw it.
    """
    for found in _stages(inputs, scenario, earlier):
        prepare(found.sheet.scene)
        yield found
        time.sleep(len(found.scene.ids) * DRAWING_S)


def _stages(inputs: Inputs, scenario: Scenario, earlier: Survey | None) -> Iterator[Survey | Picture]:
    if earlier and earlier.inputs == inputs:
        survey = earlier
    else:
        if earlier is None and (sketch := _sketch(inputs)):
            yield sketch
        everything = replace(inputs, ids=None)
        same_file = earlier and replace(earlier.inputs, ids=None) == everything
        whole = earlier.whole if earlier and same_file else read_district(everything)
        chosen = whole if inputs.ids is None else read_district(inputs)
        survey = Survey(inputs, whole, chosen, Scene.of_district(whole, chosen))
        yield survey
    if survey.demand_basis != demand_basis(scenario):
        weather = Path(inputs.weather) if inputs.weather else None
        demand = build_demand(survey.chosen, weather, scenario, Catalogue.of(scenario))
        yield replace(survey, demand=demand, demand_basis=demand_basis(scenario))


def _sketch(inputs: Inputs) -> Picture | None:
    if inputs.where or inputs.boundary:
        return None
    layer = read_layer(inputs.buildings, BUILDINGS, inputs.layer, Schemas(inputs.schemas), Log())
    shapes = gpd.GeoSeries(layer.shapes, crs=settle_crs(layer, parse_crs(inputs.crs), Log()))
    shapes = shapes[shapes.geom_type.isin(["Polygon", "MultiPolygon"]) & ~shapes.is_empty]
    if len(shapes) < SKETCH_FROM:
        return None
    frame = Frame.around(shapes)
    ids = tuple(f"Feature {number}" for number in range(1, len(shapes) + 1))
    return Sheet.of_shapes(Scene(frame=frame, ids=ids, footprints=frame.project(shapes, shapes.crs))).picture("")
