"""Everything done with a finished plan: indicators, saving and loading, the audit, maps, charts and the report."""

from .comparison import compare
from .folder import load_plan, save_plan
from .manifest import folder_kind
from .plan import Front, Plan, Sweep
from .saving import check_writable
from .studies import load_front, load_sweep, save_front, save_sweep

__all__ = [
    "Front", "Plan", "Sweep", "check_writable", "compare", "folder_kind", "load_front", "load_plan", "load_sweep",
    "save_front", "save_plan", "save_sweep",
]  # fmt: skip
