"""What all kinds of unit share: the decision to build, the size, the accounts, and heat by temperature level."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from ...catalogue import Unit
from ..money import Outlay, charge, outlay
from ..site import Site
from ..statement import Equation, Part, Statement, period


def needs_network(unit: Unit) -> bool:
    return unit.kind == "exchanger" or unit.ambient == "network"


def prices(unit: Unit, site: Site, first_year: float = 0.0) -> tuple[Outlay, Outlay]:
    """The fixed outlay and that per size, for a unit first bought in `first_year`. Boreholes are paid once."""
    economics, life = site.economics, unit.lifetime_years
    boreholes = outlay(economics, unit.borehole_cost * (first_year == 0), 0.0, economics.horizon_years)
    return (
        outlay(economics, unit.fixed_cost, unit.fixed_gwp_kg, life, first_year),
        outlay(economics, unit.size_cost, unit.size_gwp_kg, life, first_year) + boreholes,
    )


def sized(statement: Statement, unit: Unit, site: Site, largest: float, **extra: Outlay) -> Part:
    """A part for the unit, with

        min_size built <= size <= largest built,    size = kept + added,    kept <= the size that stands.

    What is kept, and the fixed cost of a unit that stands, are first paid when its life ends.
    """
    part = statement.part(unit.name, "unit")
    standing = site.standing_kw.get(unit.name, 0.0)
    if unit.max_size is not None:
        largest = unit.max_size if site.is_plant else min(largest, unit.max_size)
    largest = max(largest, unit.min_size)
    later_fixed, later_size = prices(unit, site, site.remaining_years if standing else 0.0)
    now_size = prices(unit, site)[1] if standing else later_size

    allowed = unit.name not in site.forbidden and largest > 0
    part.binary("built", urgency=1 + float(later_fixed.capex), lower=unit.name == site.required, upper=allowed)
    part.var("size")
    part.var("kept", upper=standing)
    part.var("added")
    part.param(smallest=unit.min_size, largest=largest)
    part.rule("split", lambda b: b.size == b.kept + b.added)
    part.rule("smallest", lambda b: b.size >= b.smallest * b.built)
    part.rule("largest", lambda b: b.size <= b.largest * b.built)
    part.term("size", lambda b: b.size)
    part.term("kept", lambda b: b.kept)
    part.term("built", lambda b: b.built)
    if needs_network(unit):
        part.term("on_network", lambda b: b.built)
        part.rule("network", lambda b: b.built <= b.model().part[0].connected)
    charge(part, built=later_fixed, kept=later_size, added=now_size, **extra)
    return part


def deliver_heat(part: Part, site: Site, supply_c: float, working: Mapping[str, Any] | None = None) -> tuple[str, ...]:
    """Give a part a flow into each heat balance, and return their names. Heat never runs uphill from `supply_c`.

    No unit delivers more in a period than the site can use, and none unless it is built. This keeps heat from being
    dumped, and makes the relaxation far tighter.
    """
    levels = tuple(site.sinks_c)
    for level in levels:
        can_flow = (site.sinks_c[level] <= supply_c) & (working[level] if working else True)
        part.var(level, part.steps, upper=np.where(can_flow, np.inf, 0.0))
        part.flow(level, _series(level))
    if site.is_plant:
        part.term("plant_units", lambda b: b.built)
    if "heat" in site.period_kwh:
        _limit_periods(part, site, "heat", levels)
    return levels


def deliver_cooling(part: Part, site: Site) -> None:
    """Give a part the variable `cooling`. At the plant, that is heat taken out of the network."""
    part.var("cooling", part.steps)
    if site.is_plant:
        part.flow("heat", lambda b, t: -b.cooling[t])
        part.term("plant_units", lambda b: b.built)
    else:
        part.flow("cooling", lambda b, t: b.cooling[t])
        _limit_periods(part, site, "cooling", ("cooling",))


def delivered(block: Any, levels: tuple[str, ...], step: int, weight: str = "") -> Any:
    """The sum of a unit's flows into these levels, each times the parameter `<level>_<weight>` if one is named."""
    if weight:
        return sum(block.component(f"{level}_{weight}")[step] * block.component(level)[step] for level in levels)
    return sum(block.component(level)[step] for level in levels)


def _series(name: str) -> Equation:
    return lambda b, t: b.component(name)[t]


def _limit_periods(part: Part, site: Site, service: str, levels: tuple[str, ...]) -> None:
    limit = f"most_{service}_kwh"
    part.param(**{limit: site.period_kwh[service]})
    part.rule(
        limit,
        lambda b, p: sum(delivered(b, levels, t) for t in period(b, p)) <= b.component(limit)[p] * b.built,
        len(site.period_kwh[service]),
    )
