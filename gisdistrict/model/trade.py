"""Buying and selling carriers at their tariffs."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from ..catalogue import Carrier, nearest
from ..demand.records import Demand
from ..errors import InputError
from ..program import Array
from ..scenario import Economics
from .statement import Part, Statement, dot, total

FIGURES = ("import_price", "export_price", "import_gwp_kg", "export_gwp_kg")


@dataclass(frozen=True)
class Tariff:
    """A carrier's figures per step. The import price includes the carbon price. It enters the balance of `feeds`."""

    name: str
    feeds: str
    sells: bool
    import_price: Array
    export_price: Array
    import_gwp_kg: Array
    export_gwp_kg: Array

    def value(self, net_import_kw: Array, weight_h: Array) -> tuple[float, float]:
        """The yearly cost and emissions of a net import."""
        bought, sold = np.maximum(net_import_kw, 0) * weight_h, np.maximum(-net_import_kw, 0) * weight_h
        return (
            float(bought @ self.import_price - sold @ self.export_price),
            float(bought @ self.import_gwp_kg - sold @ self.export_gwp_kg),
        )


def tariffs_of(carriers: Mapping[str, Carrier], demand: Demand, economics: Economics) -> dict[str, Tariff]:
    """The tariffs of all carriers, enabled or not."""
    found = {}
    for name, carrier in carriers.items():
        if carrier.enabled and carrier.feeds not in (None, *(known := [*carriers, "heat"])):
            hint = nearest(str(carrier.feeds), known)
            raise InputError(f"carriers.{name}.feeds: there is no carrier '{carrier.feeds}'. {hint}")
        hourly = demand.hourly.get(name, {})
        sells = carrier.export_price is not None or "export_price" in hourly
        series = {
            figure: hourly.get(figure, np.full(demand.timeline.steps, getattr(carrier, figure) or 0.0))
            for figure in FIGURES
        }
        if "import_gwp_kg" in hourly and "export_gwp_kg" not in hourly:
            series["export_gwp_kg"] = np.minimum(series["export_gwp_kg"], series["import_gwp_kg"])
        series["import_price"] = series["import_price"] + economics.carbon_price / 1000 * series["import_gwp_kg"]
        for figure in ("price", "gwp_kg"):
            if sells and (series[f"export_{figure}"] > series[f"import_{figure}"] + 1e-12)[:-2].any():
                raise InputError(
                    f"carriers.{name}.export_{figure} is above import_{figure}, at least in some hours, so buying only "
                    f"to sell again would pay. Lower carriers.{name}.export_{figure}, or raise the other."
                )
        found[name] = Tariff(name, carrier.feeds or name, sells, **series)
    return found


def add_trade(statement: Statement, tariff: Tariff, weight_h: Array) -> None:
    """Import and export as decisions: opex = sum of weight (import price x import - export price x export)."""
    part = _priced(statement, tariff, weight_h)
    part.var("bought", part.steps)
    part.flow(tariff.feeds, lambda b, t: b.bought[t])
    part.flow(f"{tariff.feeds}_import_kw", lambda b, t: b.bought[t])
    part.term("opex", lambda b: dot(b.buying_cost, b.bought))
    part.term("gwp_kg", lambda b: dot(b.buying_gwp, b.bought))
    if tariff.sells:
        part.var("sold", part.steps)
        part.param(selling_cost=-weight_h * tariff.export_price, selling_gwp=-weight_h * tariff.export_gwp_kg)
        part.flow(tariff.feeds, lambda b, t: -b.sold[t])
        part.flow(f"{tariff.feeds}_export_kw", lambda b, t: b.sold[t])
        part.term("opex", lambda b: dot(b.selling_cost, b.sold))
        part.term("gwp_kg", lambda b: dot(b.selling_gwp, b.sold))


def add_delivery(statement: Statement, tariff: Tariff, weight_h: Array) -> None:
    """Buy exactly what the parts so far burn. This closes the carrier's balance without a row."""
    part = _priced(statement, tariff, weight_h)
    carrier = tariff.feeds
    part.term("opex", lambda b: -sum(b.buying_cost[t] * total(b, carrier, t) for t in range(b.steps)))
    part.term("gwp_kg", lambda b: -sum(b.buying_gwp[t] * total(b, carrier, t) for t in range(b.steps)))


def _priced(statement: Statement, tariff: Tariff, weight_h: Array) -> Part:
    part = statement.part(tariff.name, "energy")
    part.param(buying_cost=weight_h * tariff.import_price, buying_gwp=weight_h * tariff.import_gwp_kg)
    return part
