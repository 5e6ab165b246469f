"""Which hub design the next pricing pass is for.

Prices that balance a hub design leave no profit to anything that it builds. Their cut therefore also holds for every
design that builds less, at the fixed costs saved. So a pass is aimed not at one design, but at the most generous one
that can still lift the bound far enough.
"""

from collections import Counter

import numpy as np

from ..program import Array, Program
from .bounds import Bound
from .master import Master, major
from .search import Search

ROOM = 0.35


def design_of(hub: Program, values: Array) -> Array:
    return np.round(values[major(hub)])


def _urgent(hub: Program) -> Array:
    """1 for the major integers that build something, and NaN for the others."""
    return np.where(hub.urgency[hub.urgency >= 0] > 0, hub.upper[major(hub)], np.nan)


def urgent_part(hub: Program, values: Array) -> Array:
    """A design that builds what these values do, and leaves the other major integers free."""
    return design_of(hub, values) * _urgent(hub)


def first_aim(search: Search, master: Master) -> Array | None:
    """Nothing, if the hub's relaxation looks tight enough by itself; else the design that builds everything."""
    everything = _urgent(search.view.hub)
    relaxed = master.relax()
    shares = master.solver.values[major(search.view.hub)] * everything
    roundings = (np.round(shares), np.ceil(shares - 1e-6), 0 * shares, (shares == np.nanmax([0, *shares])) * everything)
    loose = min(master.relax(rounded) for rounded in roundings) - relaxed > search.allowance / 2
    return everything if loose else None


def aim(search: Search, master: Master, bound: Bound, tries: Counter[bytes]) -> Array | None:
    """The design for the next prices. None relaxes the hub, which serves all designs where fixed costs are small.

    `tries` counts how often each design has been the weakest. The more often, the narrower the aim.
    """
    assert search.best is not None
    hub, goal = search.view.hub, search.best.value - search.allowance
    if not search.feasible:
        return None
    if bound.weakest is None:
        return first_aim(search, master)
    needed, exact = goal - bound.value, design_of(hub, bound.weakest)
    if master.relax() >= goal + ROOM * search.allowance:
        return None
    design, everything = urgent_part(hub, bound.weakest), _urgent(hub)
    tries[key := (design > 0).tobytes()] += 1
    if tries[key] % 3 == 0 or master.relax(design) - bound.value <= max(needed, search.allowance / 2) / 2:
        return exact
    if tries[key] > 1:
        return design
    fixed_costs, waived = search.cost[major(hub)], 0.0
    for index in sorted(np.flatnonzero(design < everything), key=fixed_costs.__getitem__):
        wider = np.where(np.arange(len(design)) == index, 1.0, design)
        if master.relax(wider) - waived - fixed_costs[index] >= goal + ROOM * search.allowance:
            design, waived = wider, waived + fixed_costs[index]
    return design


def spare(search: Search, master: Master, design: Array | None, bound: Bound) -> float:
    """By how much the weakest design should clear the target at this aim's prices, beyond an allowance for error."""
    assert search.best is not None
    if design is None or bound.weakest is None or not search.feasible:
        return 0.0
    hub = search.view.hub
    waived = np.nansum(search.cost[major(hub)] * (design - design_of(hub, bound.weakest)))
    return float(
        np.clip(master.relax(design) - waived - search.best.value - search.allowance, 0, 0.03 * search.divisor)
    )
