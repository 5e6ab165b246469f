"""What a search leaves for the next: the best plan, other designs, prices and cuts, as plain arrays.

Nothing is taken on trust. A configuration is reused only if it is feasible in the block as it is now, and its links
are worked out anew. Other designs are solved again. Cuts are reused only if no block has changed in any number.
"""

import zipfile
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..program import Array, Indices, Program
from .bounds import Cut
from .columns import Column, Design
from .highs import Solver
from .master import settle
from .pricing import Request, fingerprint, fit, padded
from .search import NoPointError, Search

Memory = Mapping[str, NDArray[Any]]
OTHER_DESIGNS = 2
TOLERANCE = 1e-6
KEYS = frozenset(
    ["names", "prices", "owners", "variants", "bits", "bit_ends", "where", "values", "ends", "cut_prices", "cut_bounds",
     "fingerprints", "objective"]
)  # fmt: skip


@dataclass(frozen=True)
class Recalled:
    """A block's former designs, the plan's first, and the plan's point."""

    request: Request
    designs: Sequence[Design]
    where: Indices
    values: Array


def remember(search: Search) -> dict[str, NDArray[Any]]:
    if search.best is None:
        return {}
    best, problem = search.best.columns, search.problem
    designs = [
        (block, design)
        for block, held in enumerate(search.pool.columns)
        for design in list(dict.fromkeys([best[block].design, *(c.design for c in held[::-1])]))[: 1 + OTHER_DESIGNS]
    ]
    return {
        "names": np.array(problem.names, dtype=str),
        "objective": _objective(search),
        "prices": problem.seed if search.prices is None else search.prices,
        "owners": np.array([block for block, _ in designs]),
        "variants": np.array([design.variant for _, design in designs]),
        "bits": np.frombuffer(b"".join(design.bits for _, design in designs), dtype=np.uint8),
        "bit_ends": np.cumsum([len(design.bits) for _, design in designs]),
        "where": np.concatenate([column.where for column in best]),
        "values": np.concatenate([column.values for column in best]),
        "ends": np.cumsum([len(column.where) for column in best]),
        "cut_prices": np.array([cut.prices for cut in search.cuts]),
        "cut_bounds": np.array([cut.bounds for cut in search.cuts]),
        "fingerprints": np.frombuffer(b"".join(search.fingerprints), dtype=np.uint8),
    }


def _objective(search: Search) -> Array:
    """The cost of each of the last shared rows, which tells one objective from another."""
    problem = search.problem
    return np.asarray(problem.hub.links @ problem.cost)[: problem.shared][-8:]


def recall(search: Search, memory: Memory) -> None:
    """Start a search from a memory of a similar problem. One that does not fit is ignored."""
    problem = search.problem
    if not set(memory) >= KEYS or not set(problem.names) & set(memory["names"].tolist()):
        return
    names, ends = memory["names"].tolist(), memory["ends"][:-1]
    designs: dict[str, list[Design]] = {name: [] for name in names}
    for owner, variant, bits in zip(
        memory["owners"], memory["variants"], np.split(memory["bits"], memory["bit_ends"][:-1]), strict=True
    ):
        designs[names[owner]].append(Design(int(variant), bits.tobytes()))
    points = dict(
        zip(names, zip(np.split(memory["where"], ends), np.split(memory["values"], ends), strict=True), strict=True)
    )
    alike = len(memory["prices"]) == problem.shared and np.array_equal(memory["objective"], _objective(search))
    prices = memory["prices"] if alike else problem.seed

    requests = search.requests(search.view, search.allowance, [None] * len(problem.names))
    nothing = (np.zeros(0, dtype=np.int32), np.zeros(0))
    items = [
        Recalled(request, designs.get(name, []), *points.get(name, nothing))
        for request, name in zip(requests, problem.names, strict=True)
    ]
    found = search.in_chunks("Checking the saved plan", revive, items, search.order, prices)
    if hopeless := [block for block, (columns, _) in enumerate(found) if not columns]:
        raise NoPointError(hopeless)
    for block, (columns, _) in enumerate(found):
        search.pool.add(block, columns)
    fingerprints = [digest for _, digest in found]
    if b"".join(fingerprints) == memory["fingerprints"].tobytes():
        search.fingerprints = fingerprints
        search.cuts = [Cut(*pair) for pair in zip(memory["cut_prices"], memory["cut_bounds"], strict=True)]
    search.inherited = len(search.cuts)
    search.prices = prices if alike else None
    search.offer(settle(search.view, [columns[0] for columns, _ in found], search.cost, search.clock))


def revive(items: Sequence[Recalled], prices: Array) -> list[tuple[list[Column], bytes]]:
    """Per block, the columns that its former designs give today, and its fingerprint."""
    found = []
    for item in items:
        block = item.request.block
        programs = {variant: block.program(variant) for variant in block.variants}
        columns = []
        for place, design in enumerate(item.designs):
            program = programs.get(design.variant)
            if program is None or len(design.bits) != len(program.integers):
                continue
            column = None if place else _if_feasible(design.variant, program, item.where, item.values)
            lower, upper, values = program.lower[program.integers], program.upper[program.integers], design.values
            if column is None and (lower <= values).all() and (values <= upper).all():
                solver = Solver().load(design.fix(program), padded(prices, program) @ program.links)
                column = Column.of(design.variant, program, solver.values) if solver.solve() else None
            columns += [column] if column else []
        columns = columns or [column for column in fit([item.request], prices) if column]
        found.append((columns, fingerprint(list(programs.values()))))
    return found


def _if_feasible(variant: int, program: Program, where: Indices, values: Array) -> Column | None:
    if not len(where) or where.max() >= len(program.lower):
        return None
    point = np.zeros(len(program.lower))
    point[where] = values
    rows, whole = program.matrix @ point, point[program.integers]
    excess = (program.lower - point, point - program.upper, program.row_lower - rows, rows - program.row_upper)
    worst = max(part.max(initial=0.0) for part in (*excess, np.abs(whole - np.round(whole))))
    return Column.of(variant, program, point) if worst <= TOLERANCE else None


def write_checkpoint(memory: Memory, path: Path) -> None:
    """Replace the file in one step. A checkpoint is a convenience, so a full disk does not end the search."""
    draft = path.with_name(f"{path.name}.part")
    try:
        with draft.open("wb") as file:
            np.savez(file, allow_pickle=False, **memory)
        draft.replace(path)
    except OSError:
        draft.unlink(missing_ok=True)


def read_checkpoint(path: Path) -> Memory | None:
    """None where there is no file, or a damaged one."""
    try:
        with np.load(path, allow_pickle=False) as arrays:
            return dict(arrays)
    except (OSError, ValueError, EOFError, zipfile.BadZipFile):
        return None
