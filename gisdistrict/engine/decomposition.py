"""The Dantzig-Wolfe decomposition.

1. Initiation. A sketch of a few mean blocks gives prices, and its designs give a first plan.
2. Iteration. An exact pricing pass adds columns and a cut. The master chooses designs, and joint LPs tune them. The
   next prices come from the hub design for which the cuts prove least.
3. Finalisation. The best integer selection is the plan. One exists from the first phase on, so the search can end at
   any time.
"""

from collections.abc import Sequence

import numpy as np

from ..program import Array, Indices, Program
from .columns import Column, Design, Pool, fixed
from .grouping import split
from .master import Master, Selection, major, settle
from .pricing import fit, price
from .search import NoPointError, Search
from .view import Mix, View, mix_of, sketch

SKETCH_ROUNDS = 4
SKETCH_TOLERANCE = 0.004
PATIENCE = 4
LEAST_PROGRESS = 0.03
TOWN_GROUPS = 120


def decompose(search: Search, max_iterations: int) -> str:
    """Search until the gap is proven. Returns the status."""
    if search.cuts:
        search.prove()
    unpriced = search.prices is None
    if search.best is not None and not search.proven:
        _improve(search, search.select(search.master()) or search.best)
    if (unpriced or not search.feasible) and not search.proven:
        count = len(search.order)
        search.prices = _initiate(search, min(count, int(np.clip(round(count**0.5), 6, 12))))
    gaps: list[float] = []
    for _ in range(max_iterations):
        if search.proven:
            break
        assert search.prices is not None
        search.price_all(search.prices)
        search.keep(search)
        weakest = search.prove().weakest
        if search.proven:
            break
        chosen = search.select(search.master())
        if chosen is not None and not search.proven:
            _improve(search, chosen)
        if not search.proven:
            _aim_at(search, weakest)
        search.keep(search)
        if search.undercut and search.stiffen():
            gaps.clear()
        gaps.append(search.gap)
        if not search.proven and len(gaps) > PATIENCE and gaps[-1] > (1 - LEAST_PROGRESS) * gaps[-1 - PATIENCE]:
            return "stalled"
    return "optimal" if search.proven else "iteration_limit"


def represent(search: Search) -> str:
    """Plan a town from its groups' designs. Every block is sized and run for itself, but nothing is proven."""
    search.prices = _initiate(search, 12)
    groups = _groups(search, TOWN_GROUPS)
    view = sketch(search.problem, groups)
    pool = Pool(len(groups))
    search.prices, mix = _converge(search, view, pool, search.prices, rounds=2)
    _transfer(search, groups, mix, search.prices)
    for _ in range(3):
        if search.feasible:
            break
        assert search.best is not None
        search.polish(search.view, search.pool, mix_of(search.best.columns), search.view.hub, search.order, False)
        search.offer(settle(search.view, [held[-1] for held in search.pool.columns], search.cost, search.clock))
    return "unproven"


def _groups(search: Search, count: int) -> list[Indices]:
    problem = search.problem
    return split(problem.features, problem.sizes, [np.arange(len(search.order), dtype=np.int32)], count)


def _initiate(search: Search, count: int) -> Array:
    groups = _groups(search, count)
    view, pool = sketch(search.problem, groups), Pool(len(groups))
    prices, mix = _converge(search, view, pool, search.problem.seed, rounds=1)
    if search.best is None:
        _transfer(search, groups, mix, prices)
        search.keep(search)
    return _converge(search, view, pool, prices, SKETCH_ROUNDS - 1, mix)[0]


def _converge(
    search: Search, view: View, pool: Pool, prices: Array, rounds: int, mix: Mix | None = None
) -> tuple[Array, Mix]:
    """Column generation on a sketch, with the hub's integers relaxed."""
    order = np.arange(len(view.blocks), dtype=np.int32)
    value = np.inf
    for _ in range(rounds):
        hints = [_main(designs) for designs in mix] if mix else [None] * len(order)
        allowance = min(SKETCH_TOLERANCE * search.divisor, search.allowance / 2)
        requests = search.requests(view, allowance, hints)
        priced = search.in_chunks("Finding prices", price, requests, order, prices)
        if not all(one.columns for one in priced):
            search.price_all(prices)  # Names the blocks at fault, if it is not just their mean.
            return prices, [{}] * len(order)
        if mix:
            value = Master(view, pool.columns, search.cost, search.clock).relax()
        for block, one in enumerate(priced):
            pool.add(block, one.columns)
        for turn in range(2):
            master = Master(view, pool.columns, search.cost, search.clock)
            before, value = value, master.relax()
            mix = master.mix()
            if before - value < search.allowance / 10:
                if turn == 0:
                    return prices, mix
                break
            found = search.polish(view, pool, mix, view.hub, order)
            prices = prices if found is None else found
    assert mix is not None
    return prices, mix


def _main(designs: dict[Design, tuple[float, Column]]) -> Design | None:
    return max(designs, key=lambda design: designs[design][0], default=None)


def _transfer(search: Search, groups: Sequence[Indices], mix: Mix, prices: Array) -> None:
    """A plan in which each group's members share out its designs, largest members to the designs switched on."""
    hints: list[Design | None] = [None] * len(search.order)
    for members, designs in zip(groups, mix, strict=True):
        ranked = sorted(designs, reverse=True, key=lambda design: (design.bits[0], design))
        ends = np.cumsum([designs[design][0] for design in ranked])
        for place, member in enumerate(members[np.argsort(-search.problem.sizes[members], kind="stable")]):
            if ranked:
                hints[member] = ranked[min(np.searchsorted(ends, (place + 0.5) / len(members)), len(ranked) - 1)]
    requests = search.requests(search.view, 0.01 * search.divisor, hints)
    found = search.in_chunks("Making a first plan", fit, requests, search.order, prices)
    columns = [column for column in found if column is not None]
    if len(columns) < len(found):
        raise NoPointError([block for block, column in enumerate(found) if column is None])
    for block, column in enumerate(columns):
        search.pool.add(block, [column])
    search.offer(settle(search.view, columns, search.cost, search.clock))


def _hub_of(search: Search, selection: Selection) -> Program:
    hub = search.view.hub
    return fixed(hub, major(hub), np.round(selection.hub[major(hub)]))


def _improve(search: Search, selection: Selection) -> None:
    """Tune a selection's sizes and operation, and choose again."""
    prices = search.polish(
        search.view, search.pool, mix_of(selection.columns), _hub_of(search, selection), search.order
    )
    search.prices = search.prices if prices is None else prices
    search.select(search.master())


def _aim_at(search: Search, weakest: Array | None) -> None:
    """Prices for the weakest hub design. Either they raise its bound, or they lead to a better plan."""
    view, master = search.view, search.master()
    hub = view.hub if weakest is None else fixed(view.hub, major(view.hub), weakest)
    if not np.isfinite(master.relax(weakest)):
        return
    prices = search.polish(view, search.pool, master.mix(), hub, search.order)
    search.prices = search.prices if prices is None else prices
    search.select(search.master(), weakest)
