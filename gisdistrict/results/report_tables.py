"""The report's tables, as text."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from ..scenario import Rule
from .breakdown import GROUPS, RUNNING, account_label
from .choices import CLOSE_CALL, SOURCES, margin, pv_kwp
from .comparison import flat_settings
from .headlines import size_unit, sized
from .indicators import INDICATORS, district_indicators
from .plan import DISTRICT, Plan
from .wording import BASELINES, PACKAGES, amount, exact, item_label, objective_unit, percent, rule_demands, some


@dataclass(frozen=True)
class Table:
    """`numbers` are the columns to set flush right. `total` makes the last row a sum."""

    head: Sequence[str]
    rows: Sequence[Sequence[str]]
    numbers: Iterable[int] = ()
    total: bool = False


def baselines(plan: Plan) -> Table:
    summary, money = plan.summary, plan.summary.currency
    cases = {BASELINES.get(name, name): each for name, each in summary.baselines.items()} | {"This plan": summary}
    figures = {
        f"Energy, net of sales, {money} a year": ("opex", 1),
        f"Investment and replacements, annualised, {money} a year": ("capex", 1),
        f"Total cost, {money} a year": ("totex", 1),
        "Emissions, t CO₂-eq a year": ("gwp_kg", 1000),
        f"Investment due at once, {money}": ("investment", 1),
    }
    rows = [
        [label, *(amount(getattr(each, key) / scale) for each in cases.values())]
        for label, (key, scale) in figures.items()
    ]
    return Table(["", *cases], rows, range(1, len(cases) + 1))


def heating(plan: Plan) -> Table:
    heated = _heated(plan)
    rows = []
    for name in dict.fromkeys([*heated["heating"].value_counts().index, *heated["heating_today"]]):
        row = [item_label(plan.catalogue, name) if name != "none" else "No heat needed"]
        for column in ("heating_today", "heating"):
            chosen = heated[column] == name
            row += [f"{chosen.sum():,}", _area_share(heated, chosen)]
        rows.append(row)
    return Table(["Main heating", "Buildings today", "Floor area", "In the plan", "Floor area"], rows, range(1, 5))


def investments(plan: Plan) -> Table:
    money, accounts = plan.summary.currency, plan.accounts
    works = accounts[
        ~accounts["category"].isin(RUNNING) & (accounts["investment"].abs() + accounts["capex"].abs() > 0.5)
    ]
    units = plan.units.groupby("unit")[["size", "kept"]].sum()
    item = works["item"].where(~works["category"].isin(["pipe", "line", "interface"]), "")
    rows = []
    for (category, name), part in sorted(works.groupby(["category", item]), key=lambda g: -g[1]["investment"].sum()):
        label, size = ": ".join(filter(None, [GROUPS.get(category), name and account_label(plan, name)])), ""
        if category in ("unit", "vehicle") and name in units.index:
            kept = f" ({amount(units['kept'][name])} kept)" if units["kept"][name] > 0 else ""
            size = sized(plan, name, units["size"][name]) + kept
        elif category == "pipe":
            size = f"{amount(plan.summary.heat_network.length_m)} m"
        places = part["site"][part["site"] != DISTRICT].nunique()
        sums = [amount(part[column].sum()) for column in ("investment", "capex")]
        rows.append([label, f"{places:,}" if places else "" if category == "vehicle" else "shared", size, *sums])
    rows.append(["Total", "", "", amount(plan.summary.investment), amount(plan.summary.capex)])
    return Table(["", "Buildings", "Size", f"At once, {money}", f"Annualised, {money}"], rows, range(1, 5), total=True)


def pipes(plan: Plan) -> Table:
    sums = plan.pipes.groupby("dn")[["length_m", "loss_kw", "investment"]].sum()
    rows = [[f"DN {dn}", *map(amount, row)] for dn, row in zip(sums.index, sums.to_numpy(), strict=True)]
    rows.append(["Total", *map(amount, sums.sum())])
    return Table(["Pipe", "Trench, m", "Heat loss, kW", f"Investment, {plan.summary.currency}"], rows, (1, 2, 3), True)


def plant(plan: Plan) -> str:
    """The district's own equipment in one line."""
    units = plan.units[(plan.units["site"] == DISTRICT) & plan.units["unit"].isin(list(plan.catalogue.units))]
    sizes = zip(units["unit"], units["size"], strict=True)
    return "; ".join(f"{item_label(plan.catalogue, name)}, {sized(plan, name, size)}" for name, size in sizes)


def indicators(plan: Plan) -> Table:
    values = {key: value for key, value in district_indicators(plan).items() if value}
    currency = plan.summary.currency
    return Table([], [[INDICATORS[k].label, INDICATORS[k].show(v, currency)] for k, v in values.items()], (1,))


def close_calls(plan: Plan) -> Table:
    """The buildings whose runner-up is within `CLOSE_CALL`, the largest first."""
    close = plan.buildings[margin(plan) < CLOSE_CALL].sort_values("floor_area_m2", ascending=False)
    rows = [
        [row.id, amount(row.floor_area_m2), _design(plan, row.heating, row.renovation), row.runner_up,
         amount(round(row.runner_up_extra))]
        for row in close.itertuples()
    ]  # fmt: skip
    extra = f"Adds, {objective_unit(plan.summary)} a year"
    return Table(["Building", "Area, m²", "In the plan", "Runner-up", extra], rows, (1, 4))


def data_quality(plan: Plan) -> Table:
    heated = _heated(plan)
    rows = [
        [label, *(_area_share(heated, heated[column] == source) for source in ("given", "derived", "assumed"))]
        for column, label in SOURCES.items()
    ]
    return Table(["Share of the heated floor area", "From the file", "Derived", "Assumed"], rows, (1, 2, 3))


def tariffs(plan: Plan) -> Table:
    """The carriers in use, today or in the plan, with their figures as the plan used them."""
    catalogue, weight_h = plan.catalogue, plan.steps["weight_h"].to_numpy(float)
    today = [catalogue.units[name] for name in set(plan.buildings["heating_today"]) & set(catalogue.units)]
    fuels_today = {"district_heat" if unit.kind == "exchanger" else unit.input for unit in today}
    used = {"electricity", *plan.accounts["item"][plan.accounts["category"] == "energy"], *fuels_today}
    rows = []
    for name, carrier in catalogue.carriers.items():
        if name in used:
            cells = []
            for figure in ("import_price", "export_price", "import_gwp_kg"):
                values = np.asarray(plan.steps.get(f"{name}.{figure}", getattr(carrier, figure)), float)
                values = np.broadcast_to(values, weight_h.shape)
                mean = " (mean)" if np.ptp(values[weight_h > 0]) > 1e-9 else ""
                sold = figure != "export_price" or carrier.export_price is not None or mean
                cells.append(amount(np.average(values, weights=weight_h) if sold else None) + mean)
            rows.append([carrier.label or name, *cells, carrier.source])
    money = plan.summary.currency
    return Table(["Per kWh", f"Bought, {money}", f"Sold, {money}", "kg CO₂-eq", "Source"], rows, (1, 2, 3))


def equipment(plan: Plan) -> Table:
    money, chosen = plan.summary.currency, set(plan.units["unit"])
    rows = [
        [account_label(plan, name), amount(unit.fixed_cost, 6),
         f"{amount(unit.size_cost + unit.borehole_cost, 6)} per {size_unit(plan, name).removesuffix('s')}"
         + (f" + {amount(unit.power_cost, 6)} per kW" if unit.power_cost else ""),
         amount(unit.lifetime_years), unit.source]
        for name, unit in plan.catalogue.units.items() if name in chosen
    ]  # fmt: skip
    if plan.summary.heat_network.connected:
        network = plan.catalogue.networks[plan.summary.heat_network.kind]
        per_m = plan.summary.heat_network.investment / max(plan.summary.heat_network.length_m, 1e-9)
        rows.append([GROUPS["pipe"], "", f"{amount(per_m)} per m", amount(network.lifetime_years), network.source])
    return Table(["Equipment", f"Fixed, {money}", f"By size, {money}", "Life, years", "Source"], rows, (1, 2, 3))


def settings(plan: Plan) -> Table:
    """The settings that differ from the defaults and bear on the result. Rules have their own table."""
    changed = plan.scenario.model_dump(exclude_defaults=True, exclude={"rules", "solver"})
    rows = []
    for key, value in flat_settings(changed):
        section, _, name = key.rpartition(".")
        owner = getattr(plan.scenario, section, None) if section else plan.scenario
        field = getattr(type(owner), "model_fields", {}).get(name)
        rows.append([key, _setting(key, value), field.description.replace("`", "") if field else ""])
    return Table(["Setting", "Value", "Meaning"], rows)


def rules(plan: Plan) -> Table:
    rows = [
        [rule.name or f"Rule {number}", _selection(rule), ", ".join(rule_demands(plan.catalogue, rule))]
        for number, rule in enumerate(plan.scenario.rules, 1)
    ]
    return Table(["Planner's rule", "Holds for", "Asks for"], rows)


def buildings(plan: Plan) -> Table:
    money, heated = plan.summary.currency, _heated(plan).join(pv_kwp(plan).rename("kwp"), on="id")
    labels = {name: item_label(plan.catalogue, name) for name in set(heated["heating"])}
    rows = [
        [row.id, amount(row.floor_area_m2), labels[row.heating], "" if row.renovation == "none" else
         PACKAGES[row.renovation], amount(row.kwp) if row.kwp > 1e-6 else "", amount(row.investment),
         amount(round(row.totex_today)), amount(round(row.totex)) + (" *" if row.connected else "")]
        for row in heated.itertuples()
    ]  # fmt: skip
    head = ["Building", "Area, m²", "Heating", "Renovation", "PV, kWp", f"Investment, {money}"]
    return Table([*head, f"Today, {money} a year", f"Plan, {money} a year"], rows, (1, 4, 5, 6, 7))


def _heated(plan: Plan) -> pd.DataFrame:
    return plan.buildings[plan.buildings["heated"].to_numpy(bool)]


def _area_share(heated: pd.DataFrame, chosen: pd.Series) -> str:
    return percent(heated["floor_area_m2"][chosen].sum() / max(heated["floor_area_m2"].sum(), 1e-9))


def _design(plan: Plan, heating: str, package: str) -> str:
    return item_label(plan.catalogue, heating) + ("" if package == "none" else f", {PACKAGES[package].lower()}")


def _setting(key: str, value: object) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, int | float):
        return exact(value)
    # A report is passed on, and the folders of its author's computer are no one else's business.
    return str(value).replace("\\", "/").rpartition("/")[2] if key.endswith(".hourly_csv") else str(value)


def _selection(rule: Rule) -> str:
    parts = [
        rule.ids and some(rule.ids, 8),
        rule.column and f"column {rule.column}" + (f" = {', '.join(rule.values)}" if rule.values else ""),
        rule.zone and "a zone on the map",
    ]
    return "; ".join(part for part in parts if part) or "every building"
