"""Run a method to its end, whatever ends it."""

from ..program import Array
from .decomposition import decompose
from .highs import HaltError
from .initiation import represent
from .master import design_of, with_design
from .memory import Memory, recall
from .references import compact, textbook
from .search import Search

FAR = 0.5
METHODS = {"decomposition": decompose, "compact": compact, "textbook": textbook, "representatives": represent}


def solve(search: Search, method: str, max_iterations: int, memory: Memory | None = None) -> str:
    """Returns the status; the rest is in `search`."""
    search.clock.patient = search.best is None
    try:
        if memory and method == "decomposition":
            recall(search, memory)
        status = METHODS[method](search, max_iterations)
        while not search.feasible and method != "representatives" and search.stiffen():
            status = METHODS[method](search, max_iterations)
        return status
    except HaltError:
        pass
    if search.proven and search.feasible:
        return "optimal"
    return "stopped" if search.clock.stopped else "time_limit"


def final_prices(search: Search) -> Array | None:
    """The prices that prove most for the plan's own hub design; none if even they are far from it."""
    if search.best is None or not search.cuts:
        return search.prices
    hub = search.problem.hub
    prices, proven = search.best_cut(with_design(hub, design_of(hub, search.best.hub)))
    return prices if search.best.value - proven <= FAR * search.divisor else None
