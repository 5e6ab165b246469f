"""Projects and folders of plans, from whatever the planner points at."""

import shutil
from pathlib import Path

from gisdistrict.gis import Inputs
from gisdistrict.results import folder_kind, load_plan
from gisdistrict.results.manifest import GEOPACKAGE, SUMMARY, read_manifest
from gisdistrict.results.safe_writing import files_in
from gisdistrict_data import FOLDER

from .draft import Draft, Variant
from .project import SUFFIX, KeptPlan, Project, load_project, new_folder

SAMPLE = Inputs(buildings=FOLDER / "sample" / "buildings.geojson", streets=FOLDER / "sample" / "streets.geojson")


def holds_work(path: Path) -> bool:
    """Whether `path` is for `open_work`, and not a file of footprints."""
    if path.is_dir():
        return path.suffix.lower() != ".gdb"
    return path.suffix.lower() == SUFFIX or (
        path.name in (SUMMARY, GEOPACKAGE) and folder_kind(path.parent) is not None
    )


def open_work(path: Path, scratch: Path) -> Project:
    """A project, or the plans in a folder. They are copied under `scratch`, so the originals may change or go."""
    if path.suffix.lower() == SUFFIX and not path.is_dir():
        project = load_project(path, scratch)
    else:
        plans = tuple(_plans_in(path if path.is_dir() else path.parent, scratch))
        project = Project(Draft(variants=(Variant("Base", plans[0].plan.scenario),)), plans, 0)
    if project.shown is not None:
        _ = project.plans[project.shown].sheet
    return project


def _plans_in(folder: Path, scratch: Path) -> list[KeptPlan]:
    name, kind = folder.resolve().name, folder_kind(folder) or "plan"
    manifest = read_manifest(folder, kind)
    folders = [folder / Path(inner).name for inner in manifest.plans] or [folder]
    names = {
        "plan": [name],
        "front": [f"{name}, point {number}" for number in range(1, len(folders) + 1)],
        "sweep": [name, *(f"{manifest.key} = {value:g}" for value in manifest.values)],
    }
    kept = []
    for label, source in zip(names[kind], folders, strict=False):
        plan, copy = load_plan(source), new_folder(scratch)
        for file in set(files_in(source)) & set(read_manifest(source, "plan").files):
            (copy / file).parent.mkdir(parents=True, exist_ok=True)
            shutil.copyfile(source / file, copy / file)
        kept.append(KeptPlan(label, plan, copy, name if kind == "front" else ""))
    return kept
