"""From building footprints to a district energy plan with a proven bound."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from .errors import GisdistrictError, InfeasibleError, InputError

if TYPE_CHECKING:
    from .gis import Inputs
    from .planning import pareto, plan
    from .results import Plan, load_plan, save_plan
    from .scenario import Scenario
    from .scenario_file import load_scenario

__all__ = [
    "GisdistrictError",
    "InfeasibleError",
    "InputError",
    "Inputs",
    "Plan",
    "Scenario",
    "load_plan",
    "load_scenario",
    "pareto",
    "plan",
    "save_plan",
]

# The libraries behind these take seconds to load, which `--help` should not wait for.
_HOMES = {
    "Inputs": "gis",
    "Plan": "results",
    "Scenario": "scenario",
    "load_plan": "results",
    "load_scenario": "scenario_file",
    "pareto": "planning",
    "plan": "planning",
    "save_plan": "results",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f".{_HOMES[name]}", __name__), name)
