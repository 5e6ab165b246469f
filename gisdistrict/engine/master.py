"""The master problem: the hub with a convex combination of each block's columns.

It is integer on designs, not on columns. One design is chosen per block and its columns are blended, which gives one
feasible configuration.
"""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from ..program import Array, Indices, Program
from .columns import Column, Design, blend, fixed
from .highs import Clock, Solver
from .joint import join
from .view import Mix, View, mix_of

SETTLED = 1e-6
ONE_BY_ONE = 4
BACKTRACK_BLOCKS = 48
STEP_NODES = 200
LONG_SOLVE_ENTRIES = 400_000


@dataclass(frozen=True)
class Selection:
    """One configuration per block, the hub's variables, and the penalised objective."""

    columns: Sequence[Column]
    hub: Array
    value: float


def major(hub: Program) -> Indices:
    """The hub's integers that are no mere steps of size."""
    return hub.integers[hub.urgency >= 0]


def design_of(hub: Program, values: Array) -> Array:
    return np.round(values[major(hub)])


def with_design(hub: Program, design: Array | None) -> Program:
    """A hub design gives the major integers their values, and NaN to those that stay free."""
    if design is None:
        return hub
    given = ~np.isnan(design)
    return fixed(hub, major(hub)[given], design[given])


class Master:
    """Variables: the hub's, a weight per column, and a share per design."""

    def __init__(self, view: View, pool: Sequence[Sequence[Column]], cost: Array, clock: Clock) -> None:
        self.view, self.cost, self.clock = view, cost, clock
        hub = view.hub
        self.columns = [(block, column) for block, held in enumerate(pool) for column in held]
        self.designs = list(dict.fromkeys((block, column.design) for block, column in self.columns))
        number = {key: index for index, key in enumerate(self.designs)}
        count, kinds, blocks, height = len(self.columns), len(self.designs), len(pool), hub.links.shape[0]

        rows = [view.rows[block] for block, _ in self.columns]
        links = -np.concatenate([view.weights[block] * column.links for block, column in self.columns])
        row, owner = np.concatenate(rows), np.repeat(np.arange(count), [len(one) for one in rows])
        kept = (row >= 0) & (np.abs(links) > 1e-8)
        linking = sparse.csc_array((links[kept], (row[kept], owner[kept])), shape=(height, count))
        self.design_of = np.array([number[block, column.design] for block, column in self.columns])
        self.block_of = np.array([block for block, _ in self.designs])
        matrix = sparse.block_array(
            [
                [hub.links, linking, None],
                [None, _membership(self.design_of, kinds), -sparse.eye_array(kinds)],
                [None, None, _membership(self.block_of, blocks)],
                [hub.matrix, None, None],
            ],
            format="csc",
        )
        sides = np.concatenate([np.zeros(height + kinds), np.ones(blocks)])
        self.first = len(hub.lower)
        self.shares = (self.first + count + np.arange(kinds)).astype(np.int32)
        self.program = replace(
            hub,
            matrix=matrix,
            row_lower=np.append(sides, hub.row_lower),
            row_upper=np.append(sides, hub.row_upper),
            lower=np.append(hub.lower, np.zeros(count + kinds)),
            upper=np.append(hub.upper, np.ones(count + kinds)),
        )
        self.decisions = np.append(major(hub), self.shares).astype(np.int32)
        self.costs = np.append(cost, np.zeros(count + kinds))
        # Watching the clock inside an LP costs a call per pivot, which only a long solve is worth.
        self.solver = Solver(clock if matrix.nnz > LONG_SOLVE_ENTRIES else None).load(self.program, self.costs)

    def _solve(self, lower: Array, upper: Array) -> float:
        self.clock.check()
        self.solver.bound(self.decisions, lower, upper)
        return self.solver.objective if self.solver.solve() else np.inf

    def _bounds(self, hub_design: Array | None) -> tuple[Array, Array]:
        program = with_design(self.program, hub_design)
        return program.lower[self.decisions], program.upper[self.decisions]

    @contextmanager
    def without(self, variables: Indices) -> Iterator[None]:
        """Hold these variables of the hub at zero."""
        self.solver.bound(variables, *np.zeros((2, len(variables))))
        yield
        self.solver.bound(variables, self.program.lower[variables], self.program.upper[variables])

    def relax(self, hub_design: Array | None = None) -> float:
        """Solve with designs mixed; the hub's major integers are relaxed too, unless they are given."""
        return self._solve(*self._bounds(hub_design))

    def mix(self) -> Mix:
        """The designs in use in the last solution."""
        weights = self.solver.values[self.first : self.first + len(self.columns)]
        used: dict[tuple[int, Design], list[int]] = {}
        for index in np.flatnonzero(weights > 1e-9):
            used.setdefault(self.designs[self.design_of[index]], []).append(int(index))
        found: Mix = [{} for _ in self.view.blocks]
        for (block, design), chosen in used.items():
            column = blend([self.columns[index][1] for index in chosen], weights[chosen])
            found[block][design] = float(weights[chosen].sum()), column
        return found

    def in_use(self) -> set[int]:
        weights = self.solver.values[self.first : self.first + len(self.columns)]
        return {id(self.columns[index][1]) for index in np.flatnonzero(weights > 1e-9)}

    def select(self, hub_design: Array | None, tolerance: float) -> Selection | None:
        """Dive to one design per block, then try the most promising turns not taken."""
        lower, upper = self._bounds(hub_design)
        best: tuple[float, Array] | None = None
        open_turns = [(self._solve(lower, upper), lower, upper)]
        for _ in range(1 + int(np.clip(BACKTRACK_BLOCKS // len(self.view.blocks), 1, 12))):
            open_turns.sort(key=lambda turn: turn[0])
            cutoff = best[0] - tolerance if best else np.inf
            if not open_turns or open_turns[0][0] >= cutoff:
                break
            best = self._dive(*open_turns.pop(0)[1:], cutoff, tolerance, open_turns) or best
        if best is None or not np.isfinite(self._solve(best[1], best[1])):
            return None
        return self._with_steps(best[1])

    def _dive(
        self, lower: Array, upper: Array, cutoff: float, tolerance: float, open_turns: list[tuple[float, Array, Array]]
    ) -> tuple[float, Array] | None:
        hub = self.view.hub
        urgency = hub.urgency[hub.urgency >= 0]
        value, point = self._solve(lower, upper), self.solver.values[self.decisions]
        while value < cutoff:
            distance = np.minimum(point, 1 - point)
            distance[distance <= SETTLED] = 0
            if not distance.any():
                return value, np.round(point)
            of_hub, of_blocks = distance[: len(urgency)], distance[len(urgency) :]
            if (of_hub * urgency).any():
                branch = int((np.where(of_hub > 0, 0.1 + of_hub, 0) * urgency).argmax())
            elif of_blocks.any():
                shares = np.where(of_blocks > 0, point[len(urgency) :], 0.0)
                undecided = len(set(self.block_of[shares > 0]))
                if undecided > ONE_BY_ONE:
                    lower = self._round_clearest(lower, shares, undecided, len(urgency))
                    value, point = self._solve(lower, upper), self.solver.values[self.decisions]
                    continue
                branch = len(urgency) + int((shares * self.view.sizes[self.block_of]).argmax())
            else:
                branch = int(np.where(of_hub > 0, point[: len(urgency)], 0).argmax())
            # Take the nearer side, and look at the other only if that costs something.
            turns, nearer = [], int(point[branch] > (0.5 if branch < len(urgency) and urgency[branch] else 0))
            for side in (nearer, 1 - nearer):
                low, high = lower.copy(), upper.copy()
                low[branch] = high[branch] = side
                turns.append((self._solve(low, high), low, high, self.solver.values[self.decisions]))
                if turns[0][0] <= value + tolerance:
                    break
            turns.sort(key=lambda turn: turn[0])
            value, lower, upper, point = turns[0]
            open_turns += [turn[:3] for turn in turns[1:]]
        return None

    def _round_clearest(self, lower: Array, shares: Array, undecided: int, start: int) -> Array:
        """Give the clearest third of the undecided blocks their main design."""
        lower = lower.copy()
        done: set[int] = set()
        for index in np.argsort(-shares, kind="stable"):
            if len(done) * 3 >= undecided:
                break
            if self.block_of[index] not in done:
                done.add(self.block_of[index])
                lower[start + index] = 1
        return lower

    def _with_steps(self, decided: Array) -> Selection | None:
        """Settle the hub's remaining integers for the blends found, then blend once more."""
        hub, point = self.view.hub, self.solver.values
        steps = hub.integers[hub.urgency < 0]
        if np.abs(point[steps] - np.round(point[steps])).max(initial=0) > SETTLED:
            found = settle(self.view, self._selection().columns, self.cost, self.clock, decided[: len(major(hub))])
            if found is None:
                return None
            self.solver.bound(steps, np.round(found.hub[steps]), np.round(found.hub[steps]))
            selection = self._selection() if self.solver.solve() else found
            self.solver.bound(steps, hub.lower[steps], hub.upper[steps])
            return selection
        return self._selection()

    def _selection(self) -> Selection:
        columns = [max(designs.values(), key=lambda used: used[0])[1] for designs in self.mix()]
        return Selection(columns, self.solver.values[: self.first], self.solver.objective)


def settle(
    view: View, columns: Sequence[Column], cost: Array, clock: Clock, hub_design: Array | None = None
) -> Selection | None:
    """The best hub for these configurations."""
    hub = with_design(view.hub, hub_design)
    program = join(hub, [], view.total(mix_of(columns))).program
    solver = Solver(clock, mip_max_nodes=STEP_NODES, mip_rel_gap=1e-5).load(program, cost, integer=True)
    solver.solve()
    if not solver.feasible:
        return None
    solver = Solver(clock).load(fixed(program, hub.integers, np.round(solver.values[hub.integers])), cost)
    return Selection(columns, solver.values, solver.objective) if solver.solve() else None


def _membership(groups: Indices, count: int) -> sparse.csc_array:
    return sparse.csc_array((np.ones(len(groups)), (groups, np.arange(len(groups)))), shape=(count, len(groups)))
