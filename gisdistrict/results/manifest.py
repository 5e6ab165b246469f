"""What makes a folder ours: its manifest, which says what kind it is and which files in it we may replace."""

import json
import sqlite3
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from itertools import count
from pathlib import Path
from typing import Any, Literal

from pydantic import Field, ValidationError

from ..errors import InputError
from . import layers, safe_writing
from .plan import FORMAT_VERSION, Record
from .qgis import STYLES_TABLE
from .table_files import Shape

FolderKind = Literal["plan", "front", "sweep"]
MANIFEST, SUMMARY, GEOPACKAGE = "manifest.json", "summary.json", "plan.gpkg"
LITTER = (".DS_Store", "Thumbs.db", "desktop.ini", safe_writing.HIDDEN)
DAMAGE = (*safe_writing.STORAGE_ERRORS, ValueError, TypeError, LookupError, EOFError, zipfile.BadZipFile, zlib.error)


class Manifest(Record):
    """`manifest.json`. A plan has `tables`, `layers` and `attributes`; a front or a sweep has `plans`.

    `attributes` maps a column of the buildings layer to the user's name for it. `derived` lists that layer's
    indicator columns, and `settings` counts the scenario's keys. `key` and `values` are a sweep's.
    """

    format: Literal["gisdistrict"] = "gisdistrict"
    format_version: int = FORMAT_VERSION
    kind: FolderKind
    files: tuple[str, ...] = ()
    tables: dict[str, Shape] = Field(default_factory=dict)
    layers: dict[str, Shape] = Field(default_factory=dict)
    attributes: dict[str, str] = Field(default_factory=dict)
    derived: tuple[str, ...] = ()
    settings: int = 0
    plans: tuple[str, ...] = ()
    key: str = ""
    values: tuple[float, ...] = ()

    def write(self, folder: Path) -> None:
        """Write the manifest last, since it lists what else the folder holds."""
        listed = self.model_copy(update={"files": (*safe_writing.files_in(folder), MANIFEST)})
        unused = {name for name, value in listed if value in ((), {}, "", 0)}
        write_json(folder / MANIFEST, listed.model_dump(mode="json", exclude=unused))


def write_json(path: Path, content: Any) -> None:
    """Strict JSON in UTF-8."""
    path.write_bytes((json.dumps(content, indent=1, ensure_ascii=False, allow_nan=False) + "\n").encode())


@contextmanager
def reading(path: Path) -> Iterator[Path]:
    """Turn a failure to read a saved file into a message for the planner."""
    try:
        yield path
    except DAMAGE as error:
        if isinstance(error, ValidationError):
            first = error.errors()[0]
            reason = f"{'.'.join(map(str, first['loc']))}: {first['msg']}".lstrip(": ")
        else:
            reason = " ".join(str(getattr(error, "strerror", None) or error).split())[:160]
        fault = f"is damaged or cannot be read ({reason})" if path.exists() else "is missing"
        raise InputError(f"{path} {fault}. Copy the whole folder again, or plan again.") from error


def folder_kind(folder: str | Path) -> FolderKind | None:
    """Whether a folder holds a plan, a front or a sweep, even a damaged one. None if it holds none of them."""
    folder = Path(folder).expanduser()
    for manifest in (_peek(folder / safe_writing.READY / MANIFEST), _peek(folder / MANIFEST)):
        if manifest.get("format") == "gisdistrict" and manifest.get("kind") in ("plan", "front", "sweep"):
            return manifest["kind"]
    return "plan" if {"format_version", "totex", "solver"} <= set(_peek(folder / SUMMARY)) else None


def read_manifest(folder: Path, kind: FolderKind) -> Manifest:
    """The manifest of a folder that must be of this kind, and of a format that we can read."""
    if not folder.is_dir():
        raise InputError(f"{folder} {'is a file' if folder.exists() else 'does not exist'}. Give a {kind}'s folder.")
    _settle(folder)
    _check_version(folder)
    found = folder_kind(folder)
    if found is None and not (folder / GEOPACKAGE).exists() and not (folder / f"{kind}.csv").exists():
        raise InputError(f"{folder} is not a {kind} folder. Give the folder that the {kind} was saved to.")
    if found not in (kind, None):
        mend = "Give one of the plan folders inside it." if kind == "plan" else f"Give a {kind}'s folder."
        raise InputError(f"{folder} holds a {found}, not a {kind}. {mend}")
    with reading(folder / MANIFEST) as path:
        return Manifest.model_validate(json.loads(path.read_bytes()))


def check_writable(folder: str | Path, kind: FolderKind = "plan") -> None:
    """Raise InputError unless a plan (or front, or sweep) can be saved there. Leaves nothing behind."""
    folder = Path(folder).expanduser()
    with safe_writing.explained(folder):
        if folder.exists():
            _check_ours(folder, kind)
            safe_writing.check_replaceable(folder, _listed(folder) or ())
        with safe_writing.draft(folder) as place:
            (place / "room").write_bytes(bytes(2**19))


@contextmanager
def saving(folder: str | Path, kind: FolderKind) -> Iterator[Path]:
    """An empty place whose content, once whole, replaces what we saved in `folder` before."""
    folder = Path(folder).expanduser()
    check_writable(folder, kind)
    with safe_writing.explained(folder), safe_writing.draft(folder) as place:
        yield place
        new, ours = safe_writing.files_in(place), _listed(folder)
        ours = new if ours is None else ours
        for name in {*new, *ours}:
            if (old := folder / name).is_file() and (name not in ours or _extended(old)):
                _keep(old, place / _spare_name(folder, name))
        # SQLite would replay a journal of the old GeoPackage into the new one.
        journals = [name + end for name in ours if name.endswith(".gpkg") for end in ("-wal", "-shm", "-journal")]
        safe_writing.commit(place, [*ours, *journals])


def _check_ours(folder: Path, kind: FolderKind) -> None:
    if not folder.is_dir():
        raise InputError(f"{folder} is a file. Choose a new or empty folder for the {kind}.")
    _settle(folder)
    _check_version(folder)
    found = folder_kind(folder)
    others = sorted(path.name for path in folder.iterdir() if not path.name.startswith(LITTER))
    if found != kind and others:
        content = f"holds a {found}" if found else f"holds other files ({others[0]}) and is not a {kind} folder"
        raise InputError(f"{folder} {content}, so it is left as it is. Choose a new or empty folder.")


def _settle(folder: Path) -> None:
    """A plan inside a front or a sweep is committed with its parent."""
    with safe_writing.explained(folder):
        for place in (folder.resolve().parent, folder):
            if place is folder or (place / safe_writing.READY / folder.name).is_dir():
                safe_writing.settle(place)


def _check_version(folder: Path) -> None:
    for name in (MANIFEST, SUMMARY):
        version = _peek(folder / name).get("format_version")
        if isinstance(version, int | float) and version > FORMAT_VERSION and folder_kind(folder):
            raise InputError(
                f"{folder} was saved by a newer gisdistrict, in format {version}; this one knows formats up to "
                f"{FORMAT_VERSION}. Update gisdistrict."
            )


def _peek(path: Path) -> dict[str, Any]:
    with suppress(OSError, ValueError):
        if isinstance(content := json.loads(path.read_bytes()), dict):
            return content
    return {}


def _listed(folder: Path) -> list[str] | None:
    """The files of the previous save, or None if no manifest tells."""
    names = _peek(folder / MANIFEST).get("files")
    if not isinstance(names, list):
        return None
    return [name for name in map(str, names) if folder.resolve() in (folder / name).resolve().parents]


def _extended(path: Path) -> bool:
    """Whether the user has saved a layer, a column, a style or a project into one of our GeoPackages."""
    if path.suffix == ".gpkg":
        with suppress(*DAMAGE), closing(layers.connect(path)) as database:
            ours = Manifest.model_validate(_peek(path.with_name(MANIFEST))).layers
            found = layers.table_columns(path)
            found.pop(STYLES_TABLE, None)
            if any(
                name not in ours or columns - {*ours[name].columns, *layers.RESERVED} for name, columns in found.items()
            ):
                return True
            changed = f"SELECT 1 FROM {STYLES_TABLE} WHERE owner IS NOT 'gisdistrict' OR update_time IS NOT NULL"
            return database.execute(changed).fetchone() is not None
    return False


def _spare_name(folder: Path, name: str) -> Path:
    names = (Path(name).with_stem(f"{Path(name).stem}-kept-{number}") for number in count(1))
    return next(spare for spare in names if not (folder / spare).exists())


def _keep(old: Path, copy: Path) -> None:
    copy.parent.mkdir(parents=True, exist_ok=True)
    if _extended(old):
        # A backup includes what still waits in the journal of an open QGIS.
        with closing(layers.connect(old)) as source, closing(sqlite3.connect(copy)) as target:
            source.backup(target)
    else:
        copy.write_bytes(old.read_bytes())
