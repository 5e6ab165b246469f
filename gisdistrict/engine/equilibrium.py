"""Prices at which the pool's most promising designs balance, and the columns that they balance with."""

from collections.abc import Callable, Sequence

import numpy as np

from ..program import Array, Program
from .balance import balance, realise
from .batches import batch_count, batches
from .columns import Column, Design, Pool, fixed
from .master import Master, with_design
from .search import Search
from .view import Mix, View

BATCH_DESIGNS = 70
ALL_AT_ONCE = 130
MOST_BATCHES = 4
MOST_DESIGNS = 4
NEAR = 0.01
NEAR_SWITCHED = 0.03
PRECISION = 1.0
PROBE = 0.2
TRUSTED = 0.05
MANY_STEPS = 1500


def equilibrium(
    search: Search,
    pool: Pool,
    master: Master,
    design: Array | None,
    known: Sequence[Array],
    meanwhile: Callable[[], object] = lambda: None,
) -> tuple[Array, float] | None:
    """The prices and the value for a hub design, or with the hub relaxed. The new columns join the pool.

    Designs are judged at the `known` prices, of which the first should be the nearest. `meanwhile` runs in this process
    while the workers are busy.
    """
    view, problem = master.view, search.problem
    if not np.isfinite(master.relax(design)):
        meanwhile()
        return None
    mix, duals = master.mix(), master.solver.duals[: problem.shared]
    hub = fixed(_narrowed(with_design(view.hub, design), master), np.array([problem.probe]), np.array([PROBE]))
    designs = _promising(search, view, pool, mix, known)
    pieces = sum(map(len, designs))
    count = 1 if pieces <= ALL_AT_ONCE else batch_count(pieces, BATCH_DESIGNS)
    work = batches(view, mix, designs, hub, search.cost, _dealt(search, view, designs), count)
    work = work[:: max(count // MOST_BATCHES, 1)][:MOST_BATCHES]
    # A magnified switch could hardly move, so batches leave out the blocks' own rows where the hub hardly needs them.
    height = hub.links.shape[0] if count == 1 or problem.switches_interact else problem.shared
    tolerance = PRECISION * search.allowance + 2 * search.spare
    tasks = [(batch, height, known[0], problem.scale, tolerance) for batch in work]
    answers = search.run("Finding prices", balance, tasks, meanwhile)
    answers = [answer for answer in answers if answer.error <= max(TRUSTED * problem.scale, tolerance)]
    if not answers:
        return duals, master.relax(design)
    prices = np.mean([answer.prices for answer in answers], axis=0)
    aims = [aim for answer in answers for aim in answer.aims]
    columns = search.in_chunks("Finding prices", realise, aims, np.arange(len(aims), dtype=np.int32), prices)
    for aim, column in zip(aims, columns, strict=True):
        pool.add(aim.index, [column] if column else [])
    return prices, float(np.mean([answer.value for answer in answers]))


def _narrowed(hub: Program, master: Master) -> Program:
    """A hub with very many steps of size keeps only those that the master uses."""
    steps = hub.integers[hub.urgency < 0]
    idle = steps[master.solver.values[steps] < 1e-9] if len(steps) > MANY_STEPS else steps[:0]
    return fixed(hub, idle, np.zeros(len(idle)))


def _promising(search: Search, view: View, pool: Pool, mix: Mix, known: Sequence[Array]) -> list[list[Design]]:
    """Per block, the master's designs, and those that come near the best at any of the known prices."""
    usual = search.divisor * view.sizes / (view.sizes @ view.weights)
    found = []
    for used, held, size in zip(mix, pool.columns, usual, strict=True):
        regrets = np.min([_regrets(held, prices, size, search.problem.own > 0) for prices in known], axis=0)
        near = [held[index].design for index in np.argsort(regrets, kind="stable") if regrets[index] <= 1]
        found.append(list(dict.fromkeys([*sorted(used, key=lambda d: -used[d][0]), *near]))[: max(MOST_DESIGNS, len(used))])
    return found


def _regrets(columns: Sequence[Column], prices: Array, size: float, switched: bool) -> Array:
    """What each column costs above the best, as a share of what counts as near. That is more for the other switch."""
    values = np.array([column.value(prices) for column in columns])
    other = np.array([switched and column.design.bits[0] != columns[values.argmin()].design.bits[0] for column in columns])
    margins = np.full(len(values), NEAR * size)
    if other.any():
        margins[np.where(other, values, np.inf).argmin()] = NEAR_SWITCHED * size
    return np.asarray((values - values.min()) / margins)


def _dealt(search: Search, view: View, designs: Sequence[Sequence[Design]]) -> Array:
    """The order in which blocks are dealt to batches, so that each gets its part of those switched on."""
    order = search.order if view is search.view else np.arange(len(designs), dtype=np.int32)
    return order[np.argsort([search.problem.own and designs[block][0].bits[0] for block in order], kind="stable")]


def regrets_of(mix: Mix, columns: Sequence[Column], prices: Array) -> Array:
    """Per block, what a column saves on its part of the mix, at these prices."""
    paid = [sum(part * column.value(prices) for part, column in designs.values()) for designs in mix]
    return np.array(paid) - [column.value(prices) for column in columns]
