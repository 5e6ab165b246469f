"""The rows that one building, or the district's plant, adds to a plan's tables."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from ..engine.columns import Column
from ..model.building import Building
from ..model.compiler import Compiled
from ..model.district import BALANCED
from ..model.reading import Reading
from ..model.rules import PACKAGES
from ..model.setting import Setting
from ..program import Array
from .plan import DISTRICT

CARRIERS = frozenset({*BALANCED, "space_heat", "hot_water", "cooling"})
DELIVERED = ("electricity", "gas", "hydrogen", "oil", "wood", "heat")
STATES = frozenset(
    {"level_kwh", "swing_kwh", "charge_kw", "discharge_kw", "available_kw", "reversed_kw", "plugged_kwh", "away_kwh",
     "plugged_share", "temperature_c", "gains_kw", "vented_kw", "supply_c"}
)  # fmt: skip
ACCOUNTS = ("investment", "embodied_kg", "capex", "opex", "gwp_kg")
OWNED = ("unit", "renovation", "pipe", "line", "interface", "vehicle", "fare")


@dataclass
class SiteTables:
    """`series` is by item and quantity, `accounts` by category and item in the order of `ACCOUNTS`, and `units` holds
    size, kept size and power."""

    name: str
    reading: Reading
    series: dict[tuple[str, str], Array] = field(default_factory=dict)
    accounts: dict[tuple[str, str], Array] = field(default_factory=dict)
    units: dict[str, tuple[float, float, float]] = field(default_factory=dict)
    physics: dict[str, float] = field(default_factory=dict)

    def __post_init__(self) -> None:
        reading = self.reading
        for (part, name), values in reading.terms.items():
            equipment = reading.categories[part] in OWNED
            if (equipment or part in ("room", "demand")) and (name in CARRIERS | STATES or name.endswith("_km")):
                self.series["demand" if part == "room" and name in CARRIERS else part, name] = values
        for part, category in reading.categories.items():
            figures = np.array([reading.scalar(part, account) for account in ACCOUNTS])
            if category in OWNED and figures.any():
                self.accounts[category, part] = figures
            if reading.scalar(part, "built") or reading.scalar(part, "size"):
                self.units[part] = tuple(reading.scalar(part, name) for name in ("size", "kept", "power_kw"))  # type: ignore[assignment]

    def flow(self, item: str, quantity: str, steps: int) -> Array:
        return self.series.get((item, quantity), np.zeros(steps))

    def add_energy(self, carrier: str, opex: float, gwp_kg: float) -> None:
        if opex or gwp_kg:
            self.accounts["energy", carrier] = self.accounts.get(("energy", carrier), 0.0) + np.array(
                [0, 0, 0, opex, gwp_kg]
            )

    def totals(self) -> dict[str, float]:
        return dict(zip(ACCOUNTS, sum(self.accounts.values(), np.zeros(len(ACCOUNTS))).tolist(), strict=True))

    def heat_kwh(self, weight_h: Array) -> dict[str, float]:
        """The yearly heat from each unit of a building."""
        steps = len(weight_h)
        return {
            unit: float((self.flow(unit, "space_heat", steps) + self.flow(unit, "hot_water", steps)) @ weight_h)
            for unit in self.units
        }

    def heating(self, weight_h: Array) -> str:
        heat_kwh = self.heat_kwh(weight_h)
        return max(heat_kwh, key=heat_kwh.__getitem__) if any(kwh > 0 for kwh in heat_kwh.values()) else "none"


def building_tables(building: Building, column: Column) -> SiteTables:
    variant = column.design.variant
    compiled = Compiled(building.statement(variant))
    setting, demand, envelope = building.setting, building.demand, building.envelope(variant)
    tables = SiteTables(demand.id, Reading.of(compiled, column.point(compiled.width)))
    if ("renovation", "envelope") in tables.accounts:
        tables.accounts["renovation", PACKAGES[variant]] = tables.accounts.pop(("renovation", "envelope"))
    for carrier in DELIVERED:
        if flows := [values for (_, quantity), values in tables.series.items() if quantity == carrier]:
            drawn = tables.series["grid", carrier] = -np.sum(flows, axis=0)
            if carrier != "heat":
                tables.add_energy(carrier, *setting.tariffs[carrier].value(drawn, setting.timeline.weight_h))
    tables.physics = {
        "capacity_kwh_per_k": demand.capacity_kwh_per_k,
        "loss_kw_per_k": envelope.loss_kw_per_k,
        "window_kw_per_k": demand.window_kw_per_k,
        "cooled": float(demand.cooled),
        "solar_roof_m2": demand.solar_roof_m2,
        "standing_kw": sum(building.standing_kw.values()),
        "renovation_investment": envelope.investment,
        "renovation_gwp_kg": envelope.gwp_kg,
        **{f"renovated_{element}_m2": area for element, area in envelope.areas_m2.items()},
    }
    return tables


def district_tables(
    setting: Setting, reading: Reading, buildings: list[SiteTables], existing_kw: Mapping[str, float]
) -> SiteTables:
    """The plant's rows. Also shares the heat network's running cost out to the buildings."""
    weight_h, steps = setting.timeline.weight_h, setting.timeline.steps
    tables = SiteTables(DISTRICT, reading)
    for carrier in setting.shared:
        tables.series["buildings", carrier] = -np.sum([one.flow("grid", carrier, steps) for one in buildings], axis=0)
    if setting.network:
        tables.series["pipes", "heat"] = reading.terms["network", "heat"]
        tables.series["pumps", "electricity"] = -np.sum(
            [b.reading.terms["service", "pumping_kw"] for b in buildings], 0
        )
        _share_heat_cost(setting, tables, buildings)

    for name, tariff in setting.tariffs.items():
        if (name, tariff.feeds) in reading.terms:
            net = reading.terms[name, tariff.feeds]
            tables.series["import" if name == tariff.feeds else name, tariff.feeds] = np.maximum(net, 0)
            if tariff.sells:
                tables.series["export" if name == tariff.feeds else f"{name}_export", tariff.feeds] = np.minimum(net, 0)
            tables.add_energy(name, *tariff.value(net, weight_h))
    for carrier in setting.shared:
        paid = [one.accounts["energy", carrier] for one in buildings if ("energy", carrier) in one.accounts]
        tables.add_energy(carrier, *-sum(paid, np.zeros(len(ACCOUNTS)))[-2:])

    for carrier, kw in existing_kw.items():
        tables.physics[f"{carrier}_interface_existing_kw"] = kw
        chosen = (f"{carrier}_interface", "capacity_kw")
        tables.physics[f"{carrier}_interface_kw"] = round(reading.scalar(*chosen), 6) if chosen in reading.terms else kw
    return tables


def _share_heat_cost(setting: Setting, plant: SiteTables, buildings: list[SiteTables]) -> None:
    """What the pumps and the units on the network consume, less what those make besides, at the import tariffs."""
    weight_h, steps = setting.timeline.weight_h, setting.timeline.steps
    on_network = {"pumps", *(unit for unit in plant.units if plant.flow(unit, "heat", steps).any())}
    running = np.zeros(2)
    for (item, carrier), flow in plant.series.items():
        if item in on_network and carrier in setting.tariffs:
            tariff = setting.tariffs[carrier]
            running -= np.array([tariff.import_price, tariff.import_gwp_kg]) @ (flow * weight_h)
    used_kwh = np.array([np.abs(one.flow("grid", "heat", steps)) @ weight_h for one in buildings])
    for one, kwh in zip(buildings, used_kwh, strict=True):
        if kwh > 0:
            one.add_energy("heat", *(running * kwh / used_kwh.sum()))
