"""The Dantzig-Wolfe decomposition.

1. Initiation. A sketch of a few mean blocks gives prices, and its designs give a first plan.
2. Iteration. An exact pricing pass adds columns and a cut. The master chooses designs, and joint LPs tune them. The
   next prices come from the hub design for which the cuts prove least.
3. Finalisation. The best integer selection is the plan. One exists from the first phase on, so the search can end at
   any time.
"""

from collections import Counter
from collections.abc import Sequence

import numpy as np

from ..program import Array, Block
from .aiming import aim, design_of, spare, urgent_part
from .bounds import Bound
from .branching import branch, halves
from .equilibrium import equilibrium
from .initiation import initiate
from .master import Master, with_design
from .search import Search
from .view import Mix

PATIENCE = 4
LEAST_PROGRESS = 0.03
TUNE_WITHIN = 1.6
STALE_GAP = 0.05


def decompose(search: Search, max_iterations: int) -> str:
    """Search until the gap is proven. Returns the status."""
    last = search.iterations + max_iterations
    _start(search)
    status, parts = _iterate(search, last, priced_already=False)
    return branch(search, parts, lambda: _iterate(search, last, priced_already=True)) if parts else status


def _iterate(search: Search, last: int, *, priced_already: bool) -> tuple[str, list[Sequence[Block]]]:
    """Passes until the gap is proven, or no prices can raise the bound. Returns the status and any branches."""
    tries: Counter[bytes] = Counter()
    gaps: list[float] = []
    spent = _advance(search, tries) if priced_already else None
    while not search.proven:
        if search.iterations >= last:
            return "iteration_limit", []
        stalled = len(gaps) > PATIENCE and gaps[-1] > (1 - LEAST_PROGRESS) * gaps[-1 - PATIENCE]
        if spent is not None or stalled:
            parts = halves(search, spent or search.master().mix())
            if parts or stalled:
                return "stalled", parts
        assert search.prices is not None
        search.price_all(search.prices)
        search.keep(search)
        spent = _advance(search, tries)
        search.keep(search)
        if search.undercut and search.stiffen():
            gaps.clear()
        gaps.append(search.gap)
    return "optimal", []


def _start(search: Search) -> None:
    """Prices and a plan: from what an earlier search left, else from a sketch."""
    unpriced = search.prices is None
    if search.best is not None:
        _advance(search, Counter())
    if (unpriced or not search.feasible) and not search.proven:
        count = len(search.order)
        search.prices = initiate(search, min(count, int(np.clip(round(count**0.5), 6, 12))))


def _advance(search: Search, tries: Counter[bytes]) -> Mix | None:
    """From new columns to a better bound and plan, and to the prices of the next pass.

    Returns the master's mix if the bound has nearly reached it, and it is still too far below the plan.
    """
    bound = search.prove() if search.cuts else Bound(-np.inf, None)
    if search.proven:
        return None
    master = search.master()
    if search.iterations <= 1 or not search.feasible:
        _improve(search, master, None)
    if search.proven or search.best is None:
        return None

    if not search.iterations and search.gap > STALE_GAP:
        bound = Bound(bound.value, None)  # Cuts from other tariffs say nothing of where the bound will be weak.
    design = aim(search, master, bound, tries)
    search.spare = spare(search, master, design, bound)
    hub = with_design(search.view.hub, design)
    known = [search.best_cut(hub)[0], search.cuts[-1].prices] if search.cuts else [search.problem.seed if search.prices is None else search.prices]
    found = equilibrium(search, search.pool, master, design, known, lambda: search.iterations > 1 and _improve(search, master, None))
    master = search.master()
    weakest = None if bound.weakest is None else design_of(search.view.hub, bound.weakest)
    reachable = np.inf if weakest is None else master.relax(weakest)
    mix = master.mix() if np.isfinite(reachable) else None
    if found is not None:
        search.prices = found[0]
    if min(reachable, master.relax(design)) < search.best.value - 0.3*search.allowance:
        _improve(search, master, None if design is None or bound.weakest is None else urgent_part(search.view.hub, bound.weakest))
    beyond_reach = search.best.value - search.allowance - reachable
    return mix if beyond_reach > max(reachable - bound.value - search.allowance / 2, 0.0) else None


def _improve(search: Search, master: Master, design: Array | None) -> None:
    """Choose designs, and tune them if that may be what closes the gap."""
    before = search.best.value if search.best else np.inf
    chosen = search.select(master, design)
    # Tuning gains a part of what choosing just did. It is worth its time only near the bound.
    promising = chosen is not None and before - chosen.value > 0.1 * search.allowance
    within_reach = search.gap * search.divisor < TUNE_WITHIN * search.allowance or not search.feasible
    if chosen is not None and not search.proven and within_reach and (promising or search.iterations % 3 == 0):
        search.tune(chosen.columns, with_design(search.view.hub, design_of(search.view.hub, chosen.hub)))
        search.select(search.master(), design_of(search.view.hub, chosen.hub))
