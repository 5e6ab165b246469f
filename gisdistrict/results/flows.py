"""Sums over a plan's time series: balances by step and by month, and the year's energy from source to use."""

from collections import defaultdict
from dataclasses import dataclass

import numpy as np
import pandas as pd

from .plan import DISTRICT, Plan
from .wording import item_label

CARRIERS = (
    "electricity", "space_heat", "hot_water", "cooling", "heat", "gas", "oil", "wood", "hydrogen", "petrol", "co2",
    "data",
)  # fmt: skip
MONTH_DAYS = (31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31)
TINY_KW = 1e-6


def carriers(plan: Plan, building: str | None = None) -> list[str]:
    """The carriers that flow in the district, or in one building."""
    index = plan.series.index
    if building is not None:
        index = index[index.get_level_values("site") == building]
    present = set(index.unique("quantity"))
    return [carrier for carrier in CARRIERS if carrier in present]


def balance(plan: Plan, carrier: str, site: str | None = None) -> pd.DataFrame:
    """A carrier's flows in kW, a row per item and a column per step: of one site, or of all together."""
    index = plan.series.index
    items = _district_items(plan) if site is None else index.get_level_values("item").where(index.isin([site], "site"))
    chosen = index.isin([carrier], "quantity") & items.notna()
    rows = plan.series[chosen].groupby(items[chosen], sort=False).sum()
    return rows[rows.abs().max(axis=1) > TINY_KW]


def month_weights_h(plan: Plan) -> pd.DataFrame:
    """The hours of each month (columns, 1 to 12) that each step (rows) stands for."""
    month = np.repeat(np.arange(1, 13), MONTH_DAYS)
    days = pd.crosstab(plan.calendar, month)
    return days.reindex(plan.steps["day"].to_numpy(), fill_value=0).reset_index(drop=True).astype(float)


def monthly_kwh(plan: Plan, carrier: str) -> pd.DataFrame:
    """The district's balance of a carrier, a row per item and a column per month. Stores show their net flow."""
    rows = balance(plan, carrier)
    return pd.DataFrame(rows.to_numpy() @ month_weights_h(plan).to_numpy(), rows.index, range(1, 13))


def net_import_kw(plan: Plan) -> np.ndarray:
    """The flow through the transformer in each step, positive into the district."""
    rows = balance(plan, "electricity", DISTRICT)
    return rows[rows.index.isin(["import", "export"])].to_numpy(float).sum(axis=0)


def yearly_kwh(plan: Plan) -> pd.DataFrame:
    """For each row of the series, with its keys as columns: the year's sum of its `inflow` and of its `outflow`."""
    values, weight_h = plan.series.to_numpy(float), plan.steps["weight_h"].to_numpy(float)
    inflow = np.maximum(values, 0) @ weight_h
    return plan.series.index.to_frame(index=False).assign(inflow=inflow, outflow=inflow - values @ weight_h)


@dataclass(frozen=True)
class Node:
    """A stop on the way of energy. Stages are 0 for sources, 1 the plant, 2 the buildings' units and 3 for uses."""

    stage: int
    label: str
    bought: bool = False


@dataclass(frozen=True)
class Link:
    """A year's energy from one node to another."""

    source: Node
    target: Node
    carrier: str
    kwh: float


AMBIENT, PLANT, LOSSES = Node(0, "Ambient heat"), Node(1, "Plant"), Node(3, "Losses")
SOLD = Node(3, "Sold")
_HEATERS = {"heat_pump": "Heat pumps", "converter": "Boilers, heaters", "exchanger": "Substations"}
_IMPORTS = {"electricity": "Power grid"}


def energy_links(plan: Plan) -> list[Link]:
    """The year's energy from its sources to its uses. As much leaves each unit as enters it.

    What is sold comes from the district's own production. Each other user of a carrier draws on all its suppliers
    in proportion. Cooling shows as the energy that it takes, and a store as its loss.
    """
    year = yearly_kwh(plan).assign(item=_district_items(plan))
    year = year[year["quantity"].isin(set(CARRIERS) - {"co2", "data", "cooling"})]
    net_kwh = (year["inflow"] - year["outflow"]).groupby([year["quantity"], year["item"]]).sum()
    links = []
    for carrier, items in net_kwh.groupby(level=0):
        nodes: dict[Node, float] = defaultdict(float)
        for (_, item), kwh in items.items():
            nodes[_node(plan, item, str(carrier), kwh > 0)] += kwh
        links += _share_out(str(carrier), nodes)

    surplus_kwh: dict[Node, float] = defaultdict(float)
    for link in links:
        surplus_kwh[link.target] += link.kwh
        surplus_kwh[link.source] -= link.kwh
    for node, kwh in surplus_kwh.items():
        if node.stage in (1, 2):
            links.append(Link(node, LOSSES, "loss", kwh) if kwh > 0 else Link(AMBIENT, node, "ambient", -kwh))
    return [link for link in links if link.kwh > 1e-3]


def _district_items(plan: Plan) -> pd.Index:
    """Each series' item in a balance of the whole district. Missing where a flow only passes between sites.

    Oil and wood reach the buildings without passing through the district's balances, and are bought there.
    """
    items, quantities = (plan.series.index.get_level_values(level) for level in ("item", "quantity"))
    shared = quantities.isin([*quantities[items == "buildings"], "heat"])
    return items.where(items != "grid", "import").where(~(shared & items.isin(["grid", "buildings"])))


def _node(plan: Plan, item: str, carrier: str, supplies: bool) -> Node:
    catalogue = plan.catalogue
    label, unit = item_label(catalogue, item), catalogue.units.get(item)
    if unit is None:
        if supplies:
            bought = item == "import" or item in catalogue.carriers
            return Node(0, _IMPORTS.get(carrier, item_label(catalogue, carrier)) if item == "import" else label, bought)
        if item in catalogue.modes:
            return Node(3, "Travel")
        own = "Appliances" if carrier == "electricity" else item_label(catalogue, carrier)
        return {"demand": Node(3, own), "export": SOLD, "pipes": LOSSES}.get(item, Node(3, label))
    if unit.output == "cooling" or (supplies and carrier == "heat" and unit.scale == "building"):
        return Node(0, "Heat from cooling") if supplies else Node(3, "Cooling")
    if unit.kind in ("solar", "source"):
        return Node(0, label) if supplies else LOSSES
    if unit.scale == "district":
        return PLANT
    if unit.kind == "store" and not supplies:
        return LOSSES
    return Node(2, _HEATERS.get(unit.kind, label) if unit.output == "heat" else label)


def _share_out(carrier: str, net_kwh: dict[Node, float]) -> list[Link]:
    supply = {node: kwh for node, kwh in net_kwh.items() if kwh > 0}
    use = {node: -kwh for node, kwh in net_kwh.items() if kwh < 0}
    own = {node: kwh for node, kwh in supply.items() if not node.bought}
    links = []
    if SOLD in use and sum(own.values()) >= use[SOLD]:
        share = use.pop(SOLD) / sum(own.values())
        links = [Link(node, SOLD, carrier, kwh * share) for node, kwh in own.items()]
        supply |= {node: kwh * (1 - share) for node, kwh in own.items()}
    total = sum(supply.values())
    if total > 0:
        links += [Link(a, b, carrier, given * taken / total) for a, given in supply.items() for b, taken in use.items()]
    return links
