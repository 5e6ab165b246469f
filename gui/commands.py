"""The commands that ask for files and names: opening, saving, scenarios and exports."""

import shutil
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path

from PyQt6.QtCore import Qt
from PyQt6.QtWidgets import QWidget

from gisdistrict.demand import download_pvgis
from gisdistrict.errors import InputError
from gisdistrict.gis import Inputs
from gisdistrict.results.safe_writing import write_file
from gisdistrict.scenario import Scenario
from gisdistrict.scenario_file import load_scenario, to_toml
from gisdistrict_data import FOLDER

from .asking import FILTERS, ask, ask_file, ask_folder, ask_name, ask_target
from .forms.importing import FILES, ImportDialog, with_file
from .state.draft import Draft
from .state.opening import SAMPLE, holds_work
from .state.project import COMPANIONS, SUFFIX
from .state.runs import Runs
from .state.workspace import Workspace

EXAMPLES = sorted((FOLDER / "scenarios").glob("*.toml"))


class FileCommands:
    """Whatever would replace the open project first asks about its unsaved changes.

    With `mends`, footprints that cannot be read as they are open the import step, where that can be put right.
    """

    def __init__(self, workspace: Workspace, runs: Runs, parent: QWidget) -> None:
        self._workspace, self._runs, self._parent = workspace, runs, parent
        self.folder: Path | None = None
        self.mends = True
        workspace.failed.connect(self._mend)
        self._unread: Inputs | None = None

    def browse(self) -> None:
        if path := ask_file(self._parent, "Open", FILTERS["any"], self.folder):
            self.open_path(path)

    def browse_folder(self) -> None:
        if path := ask_folder(self._parent, "Open a plan or a Pareto front"):
            self.open_path(path)

    def open_path(self, path: Path, *, preview: bool = True, inputs: Inputs | None = None) -> None:
        if holds_work(path):
            self.when_safe(partial(self._workspace.open, path, inputs))
        elif preview:
            self.import_files(Inputs(buildings=path), fresh=True)
        else:
            self._unread = Inputs(buildings=path)
            self.when_safe(partial(self._workspace.start, self._unread))

    def open_sample(self) -> None:
        self.when_safe(partial(self._workspace.start, SAMPLE))

    def close_project(self) -> None:
        self.when_safe(self._workspace.clear)

    def change_inputs(self) -> None:
        if inputs := self._workspace.draft.inputs:
            self.import_files(inputs, fresh=False)
        elif path := ask_file(self._parent, "Footprints", FILTERS["shapes"], self.folder):
            self.import_files(Inputs(buildings=path), fresh=False)

    def add_file(self, field: str) -> None:
        title, kind, _ = FILES[field]
        self._add(field, ask_file(self._parent, title, FILTERS[kind], self.folder))

    def download_weather(self) -> None:
        if (survey := self._workspace.survey) is None:
            return
        latitude, longitude = round(survey.chosen.latitude, 3), round(survey.chosen.longitude, 3)
        question = (
            f"Ask the European Commission's PVGIS for a typical year? It is sent the position {latitude}, {longitude}."
        )
        stem, kinds = f"{self._workspace.title} weather", {".csv": "Weather"}
        if ask(self._parent, question, ["Download"]) and (
            path := ask_target(self._parent, "Save the weather", stem, kinds, self.folder)
        ):
            self._workspace.run(
                "Downloading the weather",
                partial(download_pvgis, latitude, longitude, path),
                partial(self._add, "weather"),
            )

    def take_drop(self, paths: Sequence[Path]) -> None:
        """A shapefile may come with its companions. Where a file could be several things, the planner says which."""
        shapefiles = {path.stem for path in paths if path.suffix.lower() == ".shp"}
        paths = [path for path in paths if not (path.stem in shapefiles and path.suffix.lower() in COMPANIONS)]
        inputs = self._workspace.draft.inputs
        if len(paths) == 1 and paths[0].suffix.lower() == ".toml" and not self._workspace.empty:
            return self.load_scenario(paths[0])
        if len(paths) == 1 and (inputs is None or holds_work(paths[0])):
            return self.open_path(paths[0])
        fields, files = {title: field for field, (title, _, _) in FILES.items() if field != "schemas"}, {}
        for path in paths:
            if (answer := ask(self._parent, f"What does {path.name} hold?", list(fields))) is None:
                return None
            files[fields[answer]] = path
        fresh = "buildings" in files
        if (inputs := Inputs(buildings=files.pop("buildings")) if fresh else inputs) is None:
            return self._workspace.failed.emit("None of these files holds the footprints. Open those first.")
        for field, path in files.items():
            inputs = with_file(inputs, field, path)
        return self.import_files(inputs, fresh=fresh)

    def import_files(self, inputs: Inputs, *, fresh: bool) -> None:
        """The import step, for a new project or for the open one."""
        workspace = self._workspace
        dialog = ImportDialog(
            inputs, Scenario() if fresh else workspace.draft.scenario, None if fresh else workspace.survey, self._parent
        )

        def accepted() -> None:
            assert dialog.survey is not None
            if fresh:
                self.when_safe(partial(workspace.start, dialog.inputs, dialog.survey))
            else:
                workspace.change_inputs(dialog.survey)

        dialog.accepted.connect(accepted)
        dialog.finished.connect(dialog.deleteLater)
        dialog.setWindowModality(Qt.WindowModality.ApplicationModal)
        dialog.show()

    def save(self, then: Callable[[], object] = lambda: None) -> None:
        if self._workspace.path:
            self._workspace.save(self._workspace.path, then)
        else:
            self.save_as(then)

    def save_as(self, then: Callable[[], object] = lambda: None) -> None:
        if path := ask_target(
            self._parent, "Save the project", self._workspace.title, {SUFFIX: "Project"}, self.folder
        ):
            self._workspace.save(path, then)

    def when_safe(self, act: Callable[[], object]) -> None:
        """Act once nothing would be lost that the planner has not agreed to lose."""
        if self._runs.solve and not ask(self._parent, "A solve is running. End it without a plan?", ["End the solve"]):
            return
        question = f"{self._workspace.title} has changes that are not saved."
        answer = ask(self._parent, question, ["Save", "Discard"]) if self._workspace.modified else "Discard"
        if answer == "Save":
            self.save(act)
        elif answer == "Discard":
            act()

    def load_scenario(self, path: Path | None = None) -> None:
        if path := path or ask_file(self._parent, "Load a scenario", FILTERS["scenario"], self.folder):
            try:
                draft = self._workspace.draft.with_variant(path.stem.replace("_", " "), load_scenario(path))
            except InputError as error:
                self._workspace.failed.emit(str(error))
            else:
                self._workspace.edit("new scenario", draft)

    def save_scenario(self) -> None:
        workspace, draft = self._workspace, self._workspace.draft
        if path := ask_target(self._parent, "Save the scenario", draft.name, {".toml": "Scenario"}, self.folder):

            def write() -> None:
                portable = Draft(variants=(draft.variants[draft.active],)).relocated(
                    partial(_lasting, path, workspace.scratch)
                )
                write_file(path, to_toml(portable.scenario).encode())

            workspace.run(f"Saving {path.name}", write, lambda _: workspace.told.emit(f"Saved {path}"))

    def copy_scenario(self) -> None:
        draft = self._workspace.draft
        if name := ask_name(self._parent, "Copy the scenario", f"{draft.name} copy"):
            self._workspace.edit("new scenario", draft.with_variant(name, draft.scenario))

    def rename_scenario(self) -> None:
        draft = self._workspace.draft
        if name := ask_name(self._parent, "Rename the scenario", draft.name):
            self._workspace.edit("renaming", draft.renamed(name))

    def rename_plan(self) -> None:
        if (kept := self._workspace.shown) and (name := ask_name(self._parent, "Rename the plan", kept.name)):
            self._workspace.rename_plan(name)

    def remove_plan(self) -> None:
        kept = self._workspace.shown
        if kept and ask(
            self._parent, f"Remove the plan {kept.name} from the project? This cannot be undone.", ["Remove"]
        ):
            self._workspace.remove_plan()

    def add_plans(self) -> None:
        if path := ask_folder(self._parent, "Add a plan or a Pareto front"):
            self._workspace.add_from(path)

    def _add(self, field: str, path: Path | None) -> None:
        if path and (inputs := self._workspace.draft.inputs):
            self.import_files(with_file(inputs, field, path), fresh=False)

    def _mend(self, _: str) -> None:
        workspace, inputs = self._workspace, self._unread
        if self.mends and inputs and workspace.survey is None and workspace.draft.inputs is inputs:
            workspace.clear()
            self.import_files(inputs, fresh=True)


def _lasting(toml: Path, scratch: Path, file: str) -> str:
    """A file that lives only in the open project is copied beside the TOML file that names it."""
    if not Path(file).is_relative_to(scratch):
        return file
    folder = toml.with_name(f"{toml.stem}_files") / Path(file).parent.name
    shutil.copytree(Path(file).parent, folder, dirs_exist_ok=True)
    return (folder / Path(file).name).relative_to(toml.parent).as_posix()
