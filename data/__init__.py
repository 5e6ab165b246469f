"""Catalogues, example scenarios and the sample district."""

from pathlib import Path

__all__ = ["FOLDER"]

FOLDER = Path(__file__).parent
