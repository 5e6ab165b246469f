"""The command line. Commands import the heavy libraries only when they run, so that `--help` is quick."""

from .app import main

__all__ = ["main"]
