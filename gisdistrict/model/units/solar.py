"""PV and solar collectors, which share the roof.

PV:         output <= yield size,                       roof = size / efficiency
collector:  sum over levels of flow / yield <= size,    roof = size
            yield = efficiency irradiance - loss (T_level - T_outside), where that is above 20 W/m²
"""

import numpy as np

from ...catalogue import Unit
from ..site import Site
from ..statement import Statement
from .common import deliver_heat, delivered, sized

LEAST_YIELD_KW_M2 = 0.02


def usable(unit: Unit, site: Site) -> bool:
    return True


def add(statement: Statement, unit: Unit, site: Site) -> None:
    (_add_pv if unit.output == "electricity" else _add_collector)(statement, unit, site)


def _add_pv(statement: Statement, unit: Unit, site: Site) -> None:
    part = sized(statement, unit, site, site.roof_m2 * unit.efficiency)
    sun = site.timeline.pv_kw_per_kwp
    sunny = tuple(np.flatnonzero(sun).tolist())
    part.var("output", part.steps, upper=np.where(sun > 0, np.inf, 0.0))
    part.param(sun=sun, roof_per_size=1 / unit.efficiency)
    part.rule("sun", lambda b, i: b.output[sunny[i]] <= b.sun[sunny[i]] * b.size, len(sunny))
    part.flow("electricity", lambda b, t: b.output[t])
    part.flow("available_kw", lambda b, t: b.sun[t] * b.size)
    part.term("roof_m2", lambda b: b.roof_per_size * b.size)


def _add_collector(statement: Statement, unit: Unit, site: Site) -> None:
    timeline = site.timeline
    yields = {
        level: (unit.efficiency * timeline.collector_w_m2 - unit.loss * np.maximum(sink - timeline.temperature_c, 0))
        / 1000
        for level, sink in site.sinks_c.items()
    }
    working = {level: gain >= LEAST_YIELD_KW_M2 for level, gain in yields.items()}
    # More area than makes the hungriest day's heat on the sunniest day could never be used in full.
    best_day_kwh_m2 = np.maximum(yields["hot_water"][:-2], 0).reshape(-1, 24).sum(axis=1).max()
    part = sized(statement, unit, site, min(site.roof_m2, site.period_kwh["heat"].max() / max(best_day_kwh_m2, 0.1)))
    levels = deliver_heat(part, site, unit.supply_c, working)
    part.param(**{f"{level}_area": working[level] / np.maximum(yields[level], LEAST_YIELD_KW_M2) for level in levels})
    sunny = tuple(np.flatnonzero(timeline.collector_w_m2).tolist())
    part.rule("area", lambda b, i: delivered(b, levels, sunny[i], "area") <= b.size, len(sunny))
    part.term("roof_m2", lambda b: b.size)
