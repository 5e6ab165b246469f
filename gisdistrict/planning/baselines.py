"""What a plan is measured against: the district as it stands, and every building optimising alone."""

from dataclasses import replace

import numpy as np

from ..engine.highs import HaltError, Solver
from ..engine.pricing import Request, price
from ..engine.search import FEASIBLE, Search
from ..errors import Note
from ..model.building import Building
from ..model.compiler import Compiled
from ..model.grid import NETWORKED, options, steps_for
from ..model.mobility import add_mobility
from ..model.money import Outlay
from ..model.problem import Model
from ..model.statement import Statement
from ..model.trade import add_delivery
from ..results.assemble import totals_of
from ..results.assemble_sites import building_tables
from ..results.plan import Totals


def baselines(model: Model, search: Search, notes: list[Note]) -> dict[str, Totals]:
    services = _services(model, search, notes)
    if services is None:
        return {}
    equipment = sum((today.equipment for today in model.hub.today), Outlay())
    opex, gwp_kg = np.sum([(today.opex, today.gwp_kg) for today in model.hub.today], axis=0)
    found = {"today": _sum(_totals(Outlay(equipment.investment, 0.0, equipment.capex, gwp_kg), opex), services)}
    if model.hub.scenario.baseline.alone and (alone := _alone(model, search, notes)):
        found["alone"] = _sum(alone, services)
    return found


def _totals(outlay: Outlay, opex: float = 0.0) -> Totals:
    capex, gwp_kg, investment = float(outlay.capex), float(outlay.gwp_kg), float(outlay.investment)
    return Totals(totex=capex + opex, opex=opex, capex=capex, gwp_kg=gwp_kg, investment=investment)


def _sum(one: Totals, other: Totals) -> Totals:
    return Totals(**{name: value + getattr(other, name) for name, value in one.model_dump().items()})


def _services(model: Model, search: Search, notes: list[Note]) -> Totals | None:
    """Travel and computing, where the plan covers them. Today, computing is bought and no car is electric."""
    hub, setting = model.hub, model.setting
    weight_h, found = setting.timeline.weight_h, _totals(Outlay())
    if model.compiled.statement.has("data"):
        opex, gwp_kg = setting.tariffs["data"].value(hub.data_kw(), weight_h)
        found = _totals(Outlay(gwp_kg=gwp_kg), opex)
    if hub.travel is None:
        return found
    statement = Statement(setting.timeline.steps)
    modes = [mode for mode in hub.modes if not mode.battery_kwh]
    add_mobility(statement, modes, hub.travel, setting.timeline, setting.economics, "uncontrolled")
    for carrier in ("electricity", "petrol"):
        add_delivery(statement, setting.tariffs[carrier], weight_h)
    compiled = Compiled(statement)
    capex, running, violation = map(compiled.total, ("capex", "opex", "violation"))
    solver = Solver().load(compiled.program(), capex + running + 1e3 * hub.usual["totex"] * violation)
    if not solver.solve() or violation @ solver.values > FEASIBLE:
        notes.append(Note("There is no comparison with today, since travel cannot be served without electric cars."))
        return None
    notes.append(Note("Today's travel is taken as the cheapest mix of the modes without electric cars."))
    point = solver.values
    fleet = Outlay(*(compiled.total(account) @ point for account in Outlay().figures()))
    return _sum(found, _totals(fleet, float(running @ point)))


def _alone(model: Model, search: Search, notes: list[Note]) -> Totals | None:
    """Each building at its own least cost, with no heat network and no limit; then the interfaces that they need."""
    setting = model.setting
    buildings = [_by_itself(building) for building in model.buildings]
    requests = [Request(b, 1e-3 * today.totex, 0.0) for b, today in zip(buildings, model.hub.today, strict=True)]
    prices = model.account_prices("totex")
    try:
        priced = search.in_chunks("Planning each building alone", price, requests, search.order, prices)
    except HaltError:
        priced = []
    if not priced or not all(one.columns for one in priced):
        why = "some cannot be served without the heat network" if priced else "the run was cut short"
        notes.append(Note(f"There is no comparison with buildings that optimise alone, since {why}."))
        return None
    tables = [building_tables(building, one.columns[0]) for building, one in zip(buildings, priced, strict=True)]
    upgrades = Outlay()
    for carrier in NETWORKED:
        peak_kw = np.abs(np.sum([one.flow("grid", carrier, setting.timeline.steps) for one in tables], axis=0)).max()
        steps = steps_for(setting.grid_steps, carrier, "interface")
        upgrades += options(steps, model.hub.interfaces_kw[carrier], peak_kw, setting.economics)[-1].cost
    return _sum(totals_of(tables), _totals(upgrades))


def _by_itself(building: Building) -> Building:
    return replace(building, alone=True, freedom=replace(building.freedom, connect=False), pipe_estimate=Outlay())
