"""A wheel holds every package and data file. The packages are listed by hand, since two of them are renamed."""

import tomllib
from pathlib import Path

ROOT = Path(__file__).parents[1]
SETUP = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["tool"]["setuptools"]
PACKAGES = {
    ".".join((name, *module.parent.relative_to(ROOT / folder).parts)): module.parent
    for name, folder in SETUP["package-dir"].items()
    for module in (ROOT / folder).rglob("*.py")
}


def test_every_package_is_listed():
    assert sorted(SETUP["packages"]) == sorted(PACKAGES)


def test_every_data_file_is_shipped():
    patterns = SETUP["package-data"]
    shipped = {
        path
        for name, folder in PACKAGES.items()
        for pattern in ("*.py", *patterns["*"], *patterns.get(name, ()))
        for path in folder.glob(pattern)
    }
    present = {path for folder in SETUP["package-dir"].values() for path in (ROOT / folder).rglob("[!.]*.*")}
    assert {path for path in present - shipped if "__pycache__" not in path.parts} == set()
