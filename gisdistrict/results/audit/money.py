"""Every account, recomputed from sizes, flows and the catalogues."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from ...scenario import Economics
from .balances import traded
from .findings import Findings
from .grid import links
from .ledger import DELIVERED, SHARED, Array, Ledger, Sites
from .pipes import of_size

COLUMNS = ["investment", "embodied_kg", "capex", "opex", "gwp_kg"]
Entry = tuple[str, str, Sites, Array]


def annuity(interest: float, years: float) -> float:
    """The yearly payment that pays off one unit of money."""
    return 1 / sum((1 + interest) ** -year for year in range(1, int(years) + 1))


def purchase(economics: Economics, price: Any, gwp_kg: Any, life: float, first: float = 0.0) -> Array:
    """The `COLUMNS` of something first bought in year `first`, and again whenever its life ends."""
    horizon, discount = economics.horizon_years, 1 / (1 + economics.interest)
    years = np.arange(first, horizon - 1e-9, life)
    present = (discount**years).sum()
    if economics.residual_value and len(years):
        present -= (years[-1] + life - horizon) / life * discount**horizon
    price, gwp_kg = np.broadcast_arrays(price, gwp_kg)
    capex = price * present * annuity(economics.interest, horizon)
    yearly_kg = gwp_kg / life * max(1 - first / horizon, 0)
    return np.column_stack([price * (first == 0), gwp_kg * (first == 0), capex, 0 * price, yearly_kg])


def check(ledger: Ledger, found: Findings) -> None:
    entries = [entry for part in (_units, _renovation, _grid, _pipes, _travel, _bills) for entry in part(ledger)]
    keys = ["site", "category", "item"]
    categories, items, sites, figures = zip(*entries, strict=True)
    counts = list(map(len, sites))
    due = pd.DataFrame(np.vstack(figures), columns=COLUMNS).assign(
        site=ledger.names[np.concatenate(sites)], category=np.repeat(categories, counts), item=np.repeat(items, counts)
    )
    accounts = ledger.plan.accounts
    energy = accounts["category"] == "energy"
    shared_out = energy & ((accounts["site"] == ledger.names[-1]) | (accounts["item"] == "heat"))
    booked = accounts[~shared_out].replace({"category": {"fare": "vehicle"}})
    booked = booked.assign(item=booked["item"].mask(booked["category"] == "pipe", "pipes"))
    booked, due = booked.groupby(keys)[COLUMNS].sum().align(due.groupby(keys).sum(), fill_value=0.0)
    names = [f"{site}, {category} {item}" for site, category, item in booked.index]
    for column in COLUMNS:
        found.equal("accounts", column, names, booked[column], due[column])

    _check_tariffs(ledger, found)
    _check_energy(ledger, found, accounts[energy])
    _check_layers(ledger, found, entries)


def _units(ledger: Ledger) -> Iterator[Entry]:
    economics, remaining = ledger.scenario.economics, ledger.scenario.existing.remaining_years
    for name, unit in ledger.catalogue.units.items():
        sites, life = ledger.owners(name), unit.lifetime_years
        if not len(sites):
            continue
        size, kept, power_kw = (ledger.sized(name, column)[sites] for column in ("size", "kept", "power_kw"))
        old, new = standing_kw(ledger, name)[sites] > 0, size - kept
        price = unit.fixed_cost * ~old + unit.size_cost * new + unit.power_cost * power_kw
        figures = purchase(economics, price, unit.fixed_gwp_kg * ~old + unit.size_gwp_kg * new, life)
        price = unit.fixed_cost * old + unit.size_cost * kept
        figures += purchase(economics, price, unit.fixed_gwp_kg * old + unit.size_gwp_kg * kept, life, remaining)
        figures += purchase(economics, unit.borehole_cost * new, 0.0, economics.horizon_years)
        yield "unit", name, sites, figures


def standing_kw(ledger: Ledger, name: str) -> Array:
    """The size of a unit that stands already, at every site."""
    stands = ledger.heated["heating_today"].to_numpy() == name
    return np.append(ledger.physics("standing_kw", ledger.buildings)[:, 0] * stands, 0.0)


def _renovation(ledger: Ledger) -> Iterator[Entry]:
    economics = ledger.scenario.economics
    life = economics.envelope_life_years
    for package, sites in ledger.heated.groupby("renovation").indices.items():
        price, kg = (ledger.physics(name, sites)[:, 0] for name in ("renovation_investment", "renovation_gwp_kg"))
        capex = price * annuity(economics.interest, life)
        yield "renovation", package, sites, np.column_stack([price, kg, capex, 0 * price, kg / life])


def _grid(ledger: Ledger) -> Iterator[Entry]:
    for link in links(ledger):
        figures = np.zeros((len(link.sites), len(COLUMNS)))
        for step, count in link.purchases(ledger.catalogue):
            extent = step.capacity_kw if link.length_m is None else link.length_m
            price, kg = step.fixed_cost + step.size_cost * extent, step.fixed_gwp_kg + step.size_gwp_kg * extent
            figures += purchase(ledger.scenario.economics, count * price, count * kg, step.lifetime_years)
        yield link.place, f"{link.carrier}_{link.place}", link.sites, figures


def _pipes(ledger: Ledger) -> Iterator[Entry]:
    if network := ledger.network:
        pipes, diameter_m = ledger.plan.pipes, of_size(ledger, "diameter_m")
        price = pipes["length_m"] * (network.trench_cost + network.diameter_cost * diameter_m)
        kg = pipes["length_m"] * (network.trench_gwp_kg + network.diameter_gwp_kg * diameter_m)
        routed = ledger.scenario.heat_network.layout == "routed"
        payers = ledger.plant.repeat(len(pipes)) if routed else ledger.index.get_indexer(pipes["building"])
        yield "pipe", "pipes", payers, purchase(ledger.scenario.economics, price, kg, network.lifetime_years)


def _travel(ledger: Ledger) -> Iterator[Entry]:
    for name, mode in ledger.catalogue.modes.items():
        vehicles = ledger.sized(name)[ledger.plant]
        price, kg = vehicles * (mode.vehicle_cost + mode.charger_cost), vehicles * mode.vehicle_gwp_kg
        km = sum(
            ledger.series(name, f"{trip}_km", ledger.plant)[0] @ ledger.weight_h for trip in ledger.catalogue.trips
        )
        running = np.array([0, 0, 0, km * mode.fare_per_km, km * mode.gwp_kg_per_km])
        yield (
            "vehicle",
            name,
            ledger.plant,
            purchase(ledger.scenario.economics, price, kg, mode.lifetime_years) + running,
        )


def _bills(ledger: Ledger) -> Iterator[Entry]:
    """Each building at the tariffs, as if it traded alone."""
    for carrier in DELIVERED:
        if carrier in ledger.catalogue.carriers:
            yield "energy", carrier, ledger.buildings, _bill(ledger, carrier)


def _bill(ledger: Ledger, carrier: str) -> Array:
    kw = ledger.series("grid", carrier, ledger.buildings)
    return _worth(ledger, carrier, np.maximum(kw, 0), np.maximum(-kw, 0))


def _worth(ledger: Ledger, carrier: str, bought_kw: Array, sold_kw: Array) -> Array:
    figures = np.zeros((len(bought_kw), len(COLUMNS)))
    for column, figure in ((3, "price"), (4, "gwp_kg")):
        paid, earned = (ledger.step(f"{carrier}.{way}_{figure}") * ledger.weight_h for way in ("import", "export"))
        figures[:, column] = bought_kw @ paid - sold_kw @ earned
    return figures


def _check_tariffs(ledger: Ledger, found: Findings) -> None:
    """Per MWh, so that the absolute tolerance is far below any price."""
    for name, row in ledger.catalogue.carriers.items():
        if row.hourly_csv is not None:
            continue
        due = {"import_price": row.import_price + ledger.scenario.economics.carbon_price * row.import_gwp_kg / 1000}
        due["import_gwp_kg"] = row.import_gwp_kg
        if row.export_price is not None:
            due |= {"export_price": row.export_price, "export_gwp_kg": row.export_gwp_kg}
        for figure, value in due.items():
            found.equal("tariff", f"{figure} per MWh", [name], [1000 * ledger.step(f"{name}.{figure}")], 1000 * value)


def _check_energy(ledger: Ledger, found: Findings, accounts: pd.DataFrame) -> None:
    """However the bills are shared out, they add up to what crosses the district's edge."""
    due = {name: _worth(ledger, name, *traded(ledger, name))[0] for name in ledger.catalogue.carriers}
    for name in set(DELIVERED) - set(SHARED):
        due[name] = due[name] + _bill(ledger, name).sum(axis=0)
    table = pd.DataFrame.from_dict(due, orient="index", columns=COLUMNS)
    booked, table = accounts.groupby("item")[COLUMNS].sum().align(table, fill_value=0.0)
    for column in COLUMNS:
        found.equal("accounts", column, [f"all {name}" for name in booked.index], booked[column], table[column])

    heat = accounts[accounts["item"] == "heat"].set_index("site")[["opex", "gwp_kg"]]
    names = ledger.names[ledger.buildings]
    used_kwh = np.abs(ledger.series("grid", "heat", ledger.buildings)) @ ledger.weight_h
    for column, paid in heat.reindex(names, fill_value=0.0).items():
        share = used_kwh / (used_kwh.sum() or 1)
        found.equal("accounts", f"the {column} of network heat, shared by kWh,", names, paid, paid.sum() * share)


def _check_layers(ledger: Ledger, found: Findings, entries: list[Entry]) -> None:
    pipes, lines = ledger.plan.pipes, ledger.plan.lines
    for category, item, _, figures in entries:
        if category == "pipe":
            found.equal("map", "investment", [f"pipe {key}" for key in pipes["id"]], pipes["investment"], figures[:, 0])
        if category == "line":
            drawn = lines[lines["carrier"] + "_line" == item]
            rows = ledger.index.get_indexer(drawn["building"])
            found.equal("map", f"the {item}'s investment", ledger.names[rows], drawn["investment"], figures[rows, 0])
