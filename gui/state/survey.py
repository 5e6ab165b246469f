"""The district before any solve: what the files give, and the heat that the buildings need as they stand."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path

from gisdistrict.catalogue import Catalogue
from gisdistrict.demand import Demand, build_demand
from gisdistrict.errors import Note
from gisdistrict.gis import District, Inputs, read_district
from gisdistrict.scenario import Scenario

from .scene import Scene
from .sheet import Sheet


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

    def space_heat_kwh(self, ids: frozenset[str] | None = None) -> float | None:
        """Today's yearly need of these buildings, or of all. None until it is known, or if one is not planned."""
        if self.demand is None or (ids and self.inputs.ids is not None and not ids <= set(self.inputs.ids)):
            return None
        return sum(each.envelopes[0].space_heat_kwh for each in self.demand.buildings if ids is None or each.id in ids)


def demand_basis(scenario: Scenario) -> tuple[object, ...]:
    """The settings on which today's heat demand depends."""
    return scenario.seed, scenario.time, scenario.comfort, scenario.pooling


def take_survey(inputs: Inputs, scenario: Scenario, earlier: Survey | None = None) -> Iterator[Survey]:
    """First without the demand and then with it. What `earlier` already knows is not worked out again."""
    if earlier and earlier.inputs == inputs:
        survey = earlier
    else:
        everything = replace(inputs, ids=None)
        same_file = earlier and replace(earlier.inputs, ids=None) == everything
        whole = earlier.whole if earlier and same_file else read_district(everything)
        chosen = whole if inputs.ids is None else read_district(inputs)
        survey = Survey(inputs, whole, chosen, Scene.of_district(whole, chosen))
        yield _ready(survey)
    if survey.demand_basis != demand_basis(scenario):
        weather = Path(inputs.weather) if inputs.weather else None
        demand = build_demand(survey.chosen, weather, scenario, Catalogue.of(scenario))
        yield _ready(replace(survey, demand=demand, demand_basis=demand_basis(scenario)))


def _ready(survey: Survey) -> Survey:
    """Have the sheet made here, on the thread that reads."""
    _ = survey.sheet
    return survey
