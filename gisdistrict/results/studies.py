"""Folders of several plans: a Pareto front, and a sweep of one setting."""

from pathlib import Path

import numpy as np

from . import layers, qgis
from .choices import robustness
from .comparison import front_table, sweep_table
from .folder import load_plan, write_plan
from .manifest import MANIFEST, Manifest, read_manifest, reading, saving
from .plan import Front, Plan, Sweep
from .table_files import write_csv
from .themes import robustness_theme


def save_front(front: Front, folder: str | Path) -> None:
    """Write a plan folder per point, `front.csv` and `front.png`, all or nothing."""
    from matplotlib.figure import Figure

    from . import canvas, charts

    with saving(folder, "front") as place:
        names = _write_plans(place, "point", front.plans)
        write_csv(front_table(front).assign(folder=names), place / "front.csv")
        figure = Figure((7, 4.5))
        charts.pareto_front(figure, front)
        canvas.write(figure, place / "front.png", "png")
        Manifest(kind="front", plans=names).write(place)


def load_front(folder: str | Path) -> Front:
    """The front as it was saved."""
    folder = Path(folder).expanduser()
    return Front(_load_plans(folder, read_manifest(folder, "front")))


def save_sweep(sweep: Sweep, folder: str | Path) -> None:
    """Write the plans, `sweep.csv`, and a layer and a map of how often each building keeps its choice."""
    from .maps import save_map

    with saving(folder, "sweep") as place:
        write_plan(sweep.base, place / "base")
        names = ("base", *_write_plans(place, "variant", sweep.plans))
        write_csv(sweep_table(sweep).assign(folder=names), place / "sweep.csv")
        theme, base = robustness_theme(sweep), sweep.base.buildings
        layer = base[["id", "heated", "heating", "connected", "renovation", base.geometry.name]]
        layer = layer.join(robustness(sweep), on="id").assign(keeps_choice=np.array(theme.labels))
        style = qgis.theme_style("buildings", theme, '"keeps_choice"', theme.labels, base["heated"], "Keeps its choice")
        shapes = layers.write_geopackage(place / "robustness.gpkg", {"buildings": layer}, qgis.styles_table([style]))
        save_map(sweep.base, place / "robustness.png", theme)
        Manifest(kind="sweep", layers=shapes, plans=names, key=sweep.key, values=sweep.values).write(place)


def load_sweep(folder: str | Path) -> Sweep:
    """The sweep as it was saved."""
    folder = Path(folder).expanduser()
    manifest = read_manifest(folder, "sweep")
    base, *plans = _load_plans(folder, manifest)
    return Sweep(base, manifest.key, manifest.values, tuple(plans))


def _write_plans(folder: Path, stem: str, plans: tuple[Plan, ...]) -> tuple[str, ...]:
    names = tuple(f"{stem}-{number:02}" for number in range(1, len(plans) + 1))
    for name, plan in zip(names, plans, strict=True):
        write_plan(plan, folder / name)
    return names


def _load_plans(folder: Path, manifest: Manifest) -> tuple[Plan, ...]:
    with reading(folder / MANIFEST):
        if not manifest.plans:
            raise ValueError("it lists no plans")
    return tuple(load_plan(folder / Path(name).name) for name in manifest.plans)
