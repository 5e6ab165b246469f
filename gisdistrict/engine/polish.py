"""Sizes and operation for designs that are already chosen, as joint LPs. They give better columns, and prices.

Many blocks go in batches. A batch that is one k-th of the whole sees the others as they are, and its own changes
magnified k times, as if all batches did alike. The mean of the batches' hubs is then feasible for all their new
columns together and no worse than before, so the batches can run in parallel. The mean of their duals is the prices.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..program import Array, Block, Indices, Program
from .columns import Column, Design
from .highs import Solver
from .joint import Choice, join
from .view import Mix, View

LEAST_SHARE = 1e-4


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


def batches(view: View, mix: Mix, hub: Program, cost: Array, order: Indices, size: int) -> list[Batch]:
    """Batches of about `size` blocks. Each takes every k-th block of `order`, and so resembles the whole."""
    mix = [{design: used for design, used in designs.items() if used[0] >= LEAST_SHARE} for designs in mix]
    total, count = view.total(mix), max(1, round(len(order) / size))
    found = []
    for start in range(count):
        members = sorted(order[start::count].tolist())
        share = float(view.sizes[members] @ view.weights[members] / (view.sizes @ view.weights))
        pieces = [
            Piece(index, view.blocks[index], design, view.rows[index], view.weights[index] * part / share)
            for index in members
            for design, (part, _) in mix[index].items()
        ]
        offset = total - view.total(mix, members) / share
        found.append(Batch(pieces, hub, cost, np.where(np.abs(offset) > 1e-9, offset, 0.0), share))
    return found


def polish(batch: Batch) -> tuple[list[tuple[int, Column]], Array] | None:
    """A column for each piece with its block's number, and the duals of the linking rows."""
    programs = [piece.design.fix(piece.block.program(piece.design.variant)) for piece in batch.pieces]
    choices = [Choice([p], piece.rows, piece.weight) for p, piece in zip(programs, batch.pieces, strict=True)]
    joint = join(batch.hub, choices, batch.offset)
    solver = Solver().load(joint.program, joint.cost(batch.cost))
    if not solver.solve():
        return None
    point = solver.values
    columns = [
        (piece.index, Column.of(piece.design.variant, program, point[span]))
        for piece, program, (span,) in zip(batch.pieces, programs, joint.spans, strict=True)
    ]
    return columns, solver.duals[: len(batch.offset)]
