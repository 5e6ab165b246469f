"""What a plan decides for each building, and how firmly."""

import pandas as pd

from .plan import Plan, Sweep

CLOSE_CALL = 0.01
SOURCES = {
    "use_source": "Use", "year_source": "Year built", "floors_source": "Floors", "height_source": "Height",
    "floor_area_source": "Floor area",
}  # fmt: skip


def pv_kwp(plan: Plan) -> pd.Series:
    """Each building's panels, of all PV units together, by id."""
    panels = [name for name, u in plan.catalogue.units.items() if u.kind == "solar" and u.output == "electricity"]
    sizes = plan.units[plan.units["unit"].isin(panels)].groupby("site")["size"].sum()
    return sizes.reindex(plan.buildings["id"], fill_value=0.0).astype(float)


def choices(plan: Plan) -> pd.DataFrame:
    """The decisions that count as a building's choice, by id: heating, connected, renovation, and pv (yes or no)."""
    table = pd.DataFrame(plan.buildings[["id", "heating", "connected", "renovation"]]).set_index("id")
    return table.assign(pv=pv_kwp(plan) > 1e-6)


def margin(plan: Plan) -> pd.Series:
    """What the runner-up design adds, as a share of the building's cost today (or emissions, if those are the aim).

    Today's figure is the yardstick because the plan's own can be near zero, or below it, under a large PV roof.
    """
    today = plan.buildings["gwp_today_kg" if plan.summary.objective == "gwp" else "totex_today"]
    return plan.buildings["runner_up_extra"].astype(float) / today.where(today > 0)


def robustness(sweep: Sweep) -> pd.DataFrame:
    """By id, the share of a sweep's variants in which a building keeps its whole choice (`kept`), and each part."""
    base = choices(sweep.base)
    same = [choices(plan).reindex(base.index).eq(base) for plan in sweep.plans]
    shares = pd.concat(same).assign(choice=lambda rows: rows.all(axis=1)).groupby(level=0).mean().reindex(base.index)
    shares = shares.add_suffix("_kept").rename(columns={"choice_kept": "kept"})
    shares.loc[~sweep.base.buildings["heated"].to_numpy(bool)] = float("nan")
    return shares


def assumed_figures(buildings: pd.DataFrame) -> pd.Series:
    """How many of a building's use, age and size rest on an assumption."""
    return buildings[["use_source", "year_source", "floor_area_source"]].eq("assumed").sum(axis=1)
