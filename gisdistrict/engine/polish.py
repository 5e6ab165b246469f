"""Sizes and operation for designs that are already chosen, as joint LPs. They give better columns, and prices.

Many blocks go in batches. A batch that is one k-th of the whole sees the others as they are, and its own changes
magnified k times, as if all batches did alike. The mean of the batches' hubs is then feasible for all their new
columns together and no worse than before, so the batches can run in parallel. The mean of their duals is the prices.

With the designs' shares fixed, those prices could be far from what makes a block change its design. So when prices are
wanted, each block may also trade its present links for those of another column in the pool.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from ..program import Array, Block, Indices, Program
from .columns import Column, Design
from .highs import Solver
from .joint import Choice, join
from .view import Mix, View

LEAST_SHARE = 1e-4
TRADES_PER_DESIGN = 2
BATCH_PIECES = 14
SAMPLED = 5
MANY = 200
TRADERS = 40


@dataclass(frozen=True)
class Piece:
    """One design of block number `index`."""

    index: int
    block: Block
    design: Design
    rows: Indices
    weight: float


@dataclass(frozen=True)
class Batch:
    """`share` is the batch's part of the whole, and `offset` what the links add up to without its pieces."""

    pieces: Sequence[Piece]
    hub: Program
    cost: Array
    offset: Array
    share: float
    trades: Sequence[Choice]


def tuning_batches(view: View, mix: Mix, hub: Program, cost: Array, order: Indices) -> list[Batch]:
    """Batches that cover every block. Each takes every k-th of `order`, and so resembles the whole."""
    count = _count(len(order))
    total = view.total(mix)
    return [_batch(view, mix, hub, cost, total, [_part(view, order, order[j::count])], []) for j in range(count)]


def pricing_batches(
    view: View, mix: Mix, hub: Program, cost: Array, order: Indices, trades: Sequence[Sequence[Array]] | None
) -> list[Batch]:
    """Batches that cover the undecided or switched-on blocks, and sample the others. `trades` are per block."""
    mix = [{design: used for design, used in designs.items() if used[0] >= LEAST_SHARE} for designs in mix]
    switched = len(view.rows[0]) > view.shared
    is_active = np.array([len(mix[b]) > 1 or (switched and any(d.bits[0] for d in mix[b])) for b in order], dtype=bool)
    active, others = order[is_active], order[~is_active]
    groups = _count(sum(len(mix[block]) for block in active) / 1.5)
    count = max(groups, 1 if len(others) <= SAMPLED else 2 if len(others) < MANY else 8)
    samples = max(1, round(len(others) / (SAMPLED + BATCH_PIECES // 2 * (not len(active)))))
    traders = int(np.ceil(len(others) / TRADERS))
    total, found = view.total(mix), []
    for j in range(count):
        mine = _part(view, active, active[j % groups :: groups])
        sample = _part(view, others, others[(2 * j + 1) * samples // (2 * count) :: samples])
        trading = [mine, _part(view, others, others[j % traders :: traders])] if len(others) else [mine]
        traded = [
            Choice([_trading(trades[block])], view.rows[block], view.weights[block] * times)
            for members, times in trading
            for block in members
            if trades and len(trades[block])
        ]
        found.append(_batch(view, mix, hub, cost, total, [mine, sample], traded))
    return found


def _count(pieces: float) -> int:
    """One batch or an even number, whatever the number of workers."""
    return 1 if pieces < 1.2 * BATCH_PIECES else 2 * max(1, round(pieces / BATCH_PIECES / 2))


def _part(view: View, everyone: Indices, members: Indices) -> tuple[list[int], float]:
    """Some blocks, and how many times larger than they are all that they stand for."""
    weighted = view.sizes * view.weights
    return sorted(members.tolist()), float(weighted[everyone].sum() / weighted[members].sum()) if len(members) else 1.0


def _batch(
    view: View,
    mix: Mix,
    hub: Program,
    cost: Array,
    total: Array,
    parts: Sequence[tuple[list[int], float]],
    trades: Sequence[Choice],
) -> Batch:
    pieces = [
        Piece(block, view.blocks[block], design, view.rows[block], view.weights[block] * share * times)
        for members, times in parts
        for block in members
        for design, (share, _) in mix[block].items()
    ]
    offset = total - sum(times * view.total(mix, members) for members, times in parts)
    return Batch(pieces, hub, cost, np.where(np.abs(offset) > 1e-9, offset, 0.0), 1 / parts[0][1], trades)


def trades_of(mix: Mix, pool: Sequence[Sequence[Column]]) -> list[list[Array]]:
    """Per block, the steps from its present links to those of its newest columns of each other design."""
    found = []
    for designs, held in zip(mix, pool, strict=True):
        present = sum(part * column.links for part, column in designs.values())
        newest = {design: [column] for design, (_, column) in designs.items() if len(designs) > 1}
        for column in held[::-1]:
            if column.design not in designs and len(newest.setdefault(column.design, [])) < TRADES_PER_DESIGN:
                newest[column.design].append(column)
        found.append([column.links - present for columns in newest.values() for column in columns])
    return found


def with_trials(mix: Mix, trials: Sequence[Column | None], share: float) -> Mix:
    """The mix with a share of each block given to its trial design, unless it has that much already."""
    found = []
    for designs, trial in zip(mix, trials, strict=True):
        if trial is None or set(designs) == {trial.design} or designs.get(trial.design, (0.0,))[0] >= share:
            found.append(designs)
            continue
        others = {design: used for design, used in designs.items() if design != trial.design}
        scale = (1 - share) / sum(part for part, _ in others.values())
        found.append(
            {d: (scale * part, column) for d, (part, column) in others.items()} | {trial.design: (share, trial)}
        )
    return found


def _trading(trades: Sequence[Array]) -> Program:
    """A weight on each trade; together at most 1."""
    count, steps = len(trades), np.array([0 * trades[0], *trades])
    return Program(
        matrix=sparse.csc_array([[-1.0] + [1.0] * count]),
        row_lower=np.array([-np.inf]),
        row_upper=np.zeros(1),
        lower=np.append(1.0, np.zeros(count)),
        upper=np.ones(1 + count),
        integers=np.zeros(0, dtype=np.int32),
        urgency=np.zeros(0),
        links=sparse.csc_array(np.where(np.abs(steps) > 1e-8, steps, 0.0).T),
    )


def polish(batch: Batch) -> tuple[list[tuple[int, Column]], Array] | None:
    """A column for each piece with its block's number, and the duals of the linking rows."""
    programs = [piece.design.fix(piece.block.program(piece.design.variant)) for piece in batch.pieces]
    choices = [Choice([p], piece.rows, piece.weight) for p, piece in zip(programs, batch.pieces, strict=True)]
    joint = join(batch.hub, [*choices, *batch.trades], batch.offset)
    solver = Solver().load(joint.program, joint.cost(batch.cost))
    if not solver.solve():
        return None
    point = solver.values
    columns = [
        (piece.index, Column.of(piece.design.variant, program, point[span]))
        for piece, program, (span,) in zip(batch.pieces, programs, joint.spans, strict=False)
    ]
    return columns, solver.duals[: len(batch.offset)]
