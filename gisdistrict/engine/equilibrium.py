"""Prices at which the designs in the pool balance."""

from collections.abc import Sequence

import numpy as np

from ..program import Array
from .columns import Column, Pool
from .master import Master, with_design
from .polish import trades_of, with_trials
from .pricing import Priced
from .search import Search
from .view import Mix, View

TRIAL_SHARES = (0.3, 0.03, 0.03)
WORTH_A_TRIAL = 0.5
FEW_SWITCHED = 0.4


def equilibrium(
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


def trials_of(
    search: Search, view: View, mix: Mix, priced: Sequence[Priced], switches: Array | None
) -> list[Column | None]:
    """The new columns that look clearly better than the mix; with `switches`, those in that position."""
    columns = [one.columns[0] for one in priced]
    if switches is not None:
        sided = zip(priced, switches, strict=True)
        columns = [min(one.columns, key=lambda column: column.design.bits[0] != side) for one, side in sided]
    worth = WORTH_A_TRIAL * search.allowance * view.sizes / (view.sizes @ view.weights)
    keen = regrets_of(mix, columns, priced[0].prices) > worth
    return [column if wanted else None for column, wanted in zip(columns, keen, strict=True)]


def regrets_of(mix: Mix, columns: Sequence[Column], prices: Array) -> Array:
    """Per block, what a column saves on its part of the mix, at these prices."""
    paid = [sum(part * column.value(prices) for part, column in designs.values()) for designs in mix]
    return np.array(paid) - [column.value(prices) for column in columns]


def look_again(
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
    regrets = regrets_of(mix, [new or old for new, old in zip(columns, present, strict=True)], prices)
    if np.maximum(regrets[on], 0).sum() < 0.15 * search.allowance:
        return prices, master
    keen = [column if regret > 0 else None for column, regret in zip(columns, regrets, strict=True)]
    found, master = equilibrium(search, search.view, search.pool, search.master(), design, keen)
    return prices if found is None else found, master
