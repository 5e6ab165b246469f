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

from ..program import Array, Block, Indices
from .aiming import aim, design_of, first_aim, spare, steadied, urgent_part
from .bounds import FEW_BLOCKS, Bound
from .branching import branch, halves
from .columns import Column, Design, Pool
from .grouping import split
from .master import Master, settle, with_design
from .polish import trades_of, with_trials
from .pricing import Priced, fit, price
from .search import NoPointError, Search
from .view import Mix, View, mix_of, sketch

SKETCH_ROUNDS = 3
SKETCH_TOLERANCE = 0.004
PATIENCE = 4
TRIAL_SHARES = (0.3, 0.03, 0.03)
WORTH_A_TRIAL = 0.5
EARLY_PLAN_BLOCKS = 2500
TUNE_WITHIN = 1.6
LEAST_PROGRESS = 0.03
TOWN_GROUPS = 120
TOWN_TUNINGS = 3
FEW_SWITCHED = 0.4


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
    spent = _advance(search, None, tries) if priced_already else None
    while not search.proven:
        if search.iterations >= last:
            return "iteration_limit", []
        stalled = len(gaps) > PATIENCE and gaps[-1] > (1 - LEAST_PROGRESS) * gaps[-1 - PATIENCE]
        if spent is not None or stalled:
            parts = halves(search, spent or search.master().mix())
            if parts or stalled:
                return "stalled", parts
        assert search.prices is not None
        priced = search.price_all(search.prices)
        search.keep(search)
        spent = _advance(search, priced, tries)
        search.keep(search)
        if search.undercut and search.stiffen():
            gaps.clear()
        gaps.append(search.gap)
    return "optimal", []


def _start(search: Search) -> None:
    """Prices and a plan: from what an earlier search left, else from a sketch."""
    unpriced = search.prices is None
    if search.best is not None:
        _advance(search, None, Counter())
    if (unpriced or not search.feasible) and not search.proven:
        count = len(search.order)
        search.prices = _initiate(search, min(count, int(np.clip(round(count**0.5), 6, 12))))


def _advance(search: Search, priced: Sequence[Priced] | None, tries: Counter[bytes]) -> Mix | None:
    """From new columns to a better bound and plan, and to the prices of the next pass.

    Returns the master's mix if the bound has nearly reached it, and it is still too far below the plan.
    """
    bound = search.prove() if search.cuts else Bound(-np.inf, None)
    if search.proven:
        return None
    master = search.master()
    before = search.best.value if search.best else np.inf
    chosen = search.select(master)
    # Tuning gains a part of what choosing just did. Far from the bound, the joint LPs for the prices do it in passing.
    promising = chosen is not None and before - chosen.value > 0.1 * search.allowance
    within_reach = search.gap * search.divisor < TUNE_WITHIN * search.allowance or not search.feasible
    if chosen is not None and not search.proven and within_reach and (promising or search.iterations % 3 == 0):
        search.tune(mix_of(chosen.columns), with_design(search.view.hub, design_of(search.view.hub, chosen.hub)))
        master = search.master()
        search.select(master)
    if search.proven or search.best is None:
        return None

    design = aim(search, master, bound, tries)
    search.spare = spare(search, master, design, bound)
    trials: list[Column | None] = [None] * len(search.order)
    if priced is not None and bound.weakest is not None and np.isfinite(master.relax(design)):
        problem = search.problem
        wanted = np.round(problem.hub.links @ bound.weakest)[problem.shared :: problem.own] if problem.own else None
        trials = _trials(search, search.view, master.mix(), priced, wanted)
    prices, master = _equilibrium(search, search.view, search.pool, master, design, trials)
    if prices is not None and priced is not None and not search.spare:
        prices, master = _look_again(search, master, design, prices, trials)
    value = master.relax(design)
    weakest = None if bound.weakest is None else design_of(search.view.hub, bound.weakest)
    reachable = np.inf if weakest is None else master.relax(weakest)
    mix = master.mix() if np.isfinite(reachable) else None
    search.select(
        master, None if design is None or bound.weakest is None else urgent_part(search.view.hub, bound.weakest)
    )
    if prices is not None:
        hub = with_design(search.view.hub, design)
        search.prices = steadied(search, hub, prices, value, bound) if search.cuts else prices
    beyond_reach = search.best.value - search.allowance - reachable
    return mix if beyond_reach > max(reachable - bound.value - search.allowance / 2, 0.0) else None


def _look_again(
    search: Search, master: Master, design: Array | None, prices: Array, trials: Sequence[Column | None]
) -> tuple[Array, Master]:
    """Most of the error in new prices lies with the blocks that are switched on. If they are few, price them first."""
    mix = master.mix()
    tried = with_trials(mix, trials, 1.0)
    on = np.flatnonzero([any(d.bits[0] for d in (*one, *other)) for one, other in zip(mix, tried, strict=True)])
    if not search.problem.own or not 0 < len(on) <= FEW_SWITCHED * len(mix):
        return prices, master
    columns = search.price_switched(prices, on.astype(np.int32))
    present = [next(iter(designs.values()))[1] for designs in mix]
    regrets = _regrets(mix, [new or old for new, old in zip(columns, present, strict=True)], prices)
    if np.maximum(regrets[on], 0).sum() < 0.15 * search.allowance:
        return prices, master
    keen = [column if regret > 0 else None for column, regret in zip(columns, regrets, strict=True)]
    found, master = _equilibrium(search, search.view, search.pool, search.master(), design, keen)
    return prices if found is None else found, master


def represent(search: Search, max_iterations: int) -> str:
    """Plan a town from its groups' designs. Every block is sized and run for itself, but nothing is proven."""
    search.prices = _initiate(search, 12)
    groups = _groups(search, TOWN_GROUPS)
    search.prices, mix = _converge(search, groups, search.prices, rounds=2)
    _transfer(search, groups, mix, search.prices)
    for _ in range(min(max_iterations, TOWN_TUNINGS)):
        if search.feasible or search.best is None:
            break
        search.tune(mix_of(search.best.columns), search.view.hub)
        search.offer(settle(search.view, [held[-1] for held in search.pool.columns], search.cost, search.clock))
    return "unproven"


def _groups(search: Search, count: int) -> list[Indices]:
    problem = search.problem
    return split(problem.features, problem.sizes, [np.arange(len(search.order), dtype=np.int32)], count)


def _initiate(search: Search, count: int) -> Array:
    groups = _groups(search, count)
    return _converge(search, groups, search.problem.seed, SKETCH_ROUNDS - (len(search.order) <= FEW_BLOCKS))[0]


def _converge(search: Search, groups: Sequence[Indices], prices: Array, rounds: int) -> tuple[Array, Mix]:
    """Column generation on a sketch of these groups. Makes a first plan on the way."""
    view, pool = sketch(search.problem, groups), Pool(len(groups))
    order = np.arange(len(groups), dtype=np.int32)
    mix: Mix = [{} for _ in groups]
    for turn in range(rounds):
        allowance = min(SKETCH_TOLERANCE * search.divisor, search.allowance / 2)
        requests = search.requests(view, allowance, [_main(designs) for designs in mix])
        priced = search.in_chunks("Sketching", price, requests, order, prices)
        if not all(one.columns for one in priced):
            search.price_all(prices)  # Names the blocks at fault, unless it is only their mean.
            search.select(search.master())
            break
        if turn and float(view.weights @ _regrets(mix, [one.columns[0] for one in priced], prices)) < search.allowance:
            break
        for block, one in enumerate(priced):
            pool.add(block, one.columns)
        master = Master(view, pool.columns, search.cost, search.clock)
        if not np.isfinite(master.relax()):
            break
        if search.best is None and len(search.order) <= EARLY_PLAN_BLOCKS:
            _transfer(search, groups, master.mix(), prices)
        design = first_aim(search, master)
        master.relax(design)
        trials = _trials(search, view, master.mix(), priced, None)
        found, master = _equilibrium(search, view, pool, master, design, trials)
        prices, mix = prices if found is None else found, master.mix()
    return prices, mix


def _regrets(mix: Mix, columns: Sequence[Column], prices: Array) -> Array:
    """Per block, what a column saves on its part of the mix, at these prices."""
    paid = [sum(part * column.value(prices) for part, column in designs.values()) for designs in mix]
    return np.array(paid) - [column.value(prices) for column in columns]


def _trials(
    search: Search, view: View, mix: Mix, priced: Sequence[Priced], switches: Array | None
) -> list[Column | None]:
    """The new columns that look clearly better than the mix; with `switches`, those in that position."""
    columns = [one.columns[0] for one in priced]
    if switches is not None:
        sided = zip(priced, switches, strict=True)
        columns = [min(one.columns, key=lambda column: column.design.bits[0] != side) for one, side in sided]
    worth = WORTH_A_TRIAL * search.allowance * view.sizes / (view.sizes @ view.weights)
    keen = _regrets(mix, columns, priced[0].prices) > worth
    return [column if wanted else None for column, wanted in zip(columns, keen, strict=True)]


def _equilibrium(
    search: Search, view: View, pool: Pool, master: Master, design: Array | None, trials: Sequence[Column | None]
) -> tuple[Array | None, Master]:
    """Prices at which the pool's designs balance, for a hub design or with the hub relaxed; and the master, solved.

    A new column follows its prices hour by hour, which the master cannot use as it is, however good its design. So
    each new design first gets a trial share in the joint LP, which smooths it, and the master then decides.
    """
    hub = with_design(view.hub, design)
    value, prices = master.relax(design), None
    if not np.isfinite(value):
        return None, master
    for turn, share in enumerate(TRIAL_SHARES):
        mix = master.mix()
        tried = with_trials(mix, trials, share)
        if turn == 0 and all(one is other for one, other in zip(tried, mix, strict=True)):
            continue
        found = search.find_prices(view, pool, tried, hub, trades_of(mix, pool.columns) if turn else None)
        if found is not None:
            # Each LP's duals are a vertex, with spikes of its own. The mean of two has fewer.
            prices = found if prices is None or turn < 2 else (prices + 2 * found) / 3
        master = search.master() if view is search.view else Master(view, pool.columns, search.cost, search.clock)
        before, value = value, master.relax(design)
        if (search.spare and prices is not None) or (turn and before - value < search.allowance / 12):
            break
    return prices, master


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
                hints[member] = ranked[min(int(np.searchsorted(ends, (place + 0.5) / len(members))), len(ranked) - 1)]
    requests = search.requests(search.view, 0.01 * search.divisor, hints)
    found = search.in_chunks("Making a first plan", fit, requests, search.order, prices)
    columns = [column for column in found if column is not None]
    if len(columns) < len(found):
        raise NoPointError([block for block, column in enumerate(found) if column is None])
    for block, column in enumerate(columns):
        search.pool.add(block, [column])
    search.offer(settle(search.view, columns, search.cost, search.clock))
    search.keep(search)
