"""Names, numbers and the solver's verdict as a planner reads them."""

import math

from ..catalogue import Catalogue
from .plan import Summary

PACKAGES = {
    "none": "Not renovated", "windows": "Windows", "roof": "Roof", "facade_windows": "Facade and windows",
    "full": "Full renovation",
}  # fmt: skip
USE_LABELS = {
    "multi_family": "Flats", "single_family": "Houses", "office": "Offices", "school": "Schools", "retail": "Shops",
    "restaurant": "Restaurants", "assembly": "Halls", "hospital": "Hospitals", "industry": "Industry",
    "warehouse": "Warehouses", "sports": "Sports", "indoor_pool": "Indoor pools", "unheated": "Unheated",
}  # fmt: skip
OBJECTIVES = {"totex": "total cost", "opex": "running cost", "capex": "annualised investment", "gwp": "emissions"}
BASELINES = {"today": "Today", "alone": "Each building alone"}
SHARING = (
    "This plan assumes that the buildings may share electricity: what one building's panels do not use, a neighbour "
    "uses, with no fee between them, and only the district as a whole buys and sells at the tariffs. Where the law "
    "or the grid operator does not allow that, costs are higher and PV pays less."
)

_ITEMS = {
    "none": "Unheated", "demand": "Demand", "grid": "Taken or given", "import": "Bought", "export": "Sold",
    "buildings": "Buildings", "pipes": "Pipe losses", "pumps": "Network pumps", "heat": "Network heat",
    "space_heat": "Space heat", "hot_water": "Hot water",
}  # fmt: skip
_ENDINGS = {
    "optimal": ("Proven", "The search reached the precision asked for."),
    "time_limit": ("Time limit reached", "The search ended at its time limit; more time may narrow this."),
    "iteration_limit": ("Iteration limit reached", "The search ended at its iteration limit; more may narrow this."),
    "stopped": ("Stopped early", "The search was stopped by hand; running it to the end may narrow this."),
    "stalled": ("Best that can be proven", "The search could narrow this no further, and more time would not help."),
    "unproven": ("Not proven", "The designs come from representative buildings, because the district is large."),
}


def item_label(catalogue: Catalogue, name: str) -> str:
    """The label of a unit, carrier, travel mode, grid step, network or other item of a plan's tables."""
    for table in (catalogue.units, catalogue.carriers, catalogue.modes, catalogue.grid_steps, catalogue.networks):
        if name in table:
            return table[name].label or name
    return _ITEMS.get(name) or PACKAGES.get(name) or name.replace("_", " ").capitalize()


def amount(value: float | None, digits: int = 3) -> str:
    """A number to a few significant digits, since a plan is no more precise than that. A dash where it is missing."""
    if value is None or not math.isfinite(value):
        return "\N{EN DASH}"
    if abs(value) < 5e-5:
        return "0"
    places = digits - 1 - math.floor(math.log10(abs(value)))
    text = f"{round(value, places):,.{max(places, 0)}f}"
    return (text.rstrip("0").rstrip(".") if "." in text else text).replace("-", "\N{MINUS SIGN}")


def percent(share: float | None) -> str:
    """A share in whole per cent, with one decimal below 10%."""
    if share is None or not math.isfinite(share):
        return amount(None)
    return amount(round(100 * share, 1 if abs(share) < 0.1 else 0), 6) + "%"


def counted(number: int, noun: str) -> str:
    """`1 building`, `2 buildings`."""
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def objective_unit(summary: Summary) -> str:
    """The unit of the objective, without the year."""
    return "kg CO₂-eq" if summary.objective == "gwp" else summary.currency


def _gap_rounded_up(gap: float) -> str:
    """Rounding down would claim more than is proven."""
    return f"{max(math.ceil(gap * 1000 - 1e-9), 1) / 10:g}%"


def status_label(summary: Summary) -> str:
    """How the search ended, in a few words."""
    solver = summary.solver
    label = _ENDINGS[solver.status][0]
    if solver.gap is None:
        return "Not proven" if solver.status in ("optimal", "unproven") else f"{label}, not proven"
    within = f"within {_gap_rounded_up(solver.gap)} of the best"
    return f"Proven {within}" if solver.status in ("optimal", "stalled") else f"{label}, {within}"


def gap_in_words(summary: Summary) -> str:
    """What is proven about the plan, and why the search ended."""
    solver, aim = summary.solver, OBJECTIVES[summary.objective]
    ending = _ENDINGS[solver.status][1]
    if solver.gap is None or solver.lower_bound is None:
        return (
            f"The plan meets every demand and limit, but it is not proven how far another could lower the {aim}. "
            + ending.replace("narrow this", "prove it")
        )
    value = summary.gwp_kg if summary.objective == "gwp" else getattr(summary, summary.objective)
    room = max(value - solver.lower_bound, 0.0)
    size = f" ({amount(room)} {objective_unit(summary)} a year)" if room >= 1 else ""
    routes = summary.heat_network.layout == "routed" and summary.heat_network.kind != "none"
    scope = "assumptions and candidate pipe routes" if routes else "assumptions"
    return (
        f"It is proven that, under the same {scope}, no other plan lowers the {aim} by more than "
        f"{_gap_rounded_up(solver.gap)}{size}. {ending}"
    )
