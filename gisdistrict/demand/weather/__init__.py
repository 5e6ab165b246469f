"""A year of hourly weather for the district, from a file or from climate normals."""

from .download import download_pvgis
from .load import load_weather
from .records import Weather

__all__ = ["Weather", "download_pvgis", "load_weather"]
