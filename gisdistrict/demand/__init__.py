"""From a district and its weather to typical days, envelopes, profiles and travel demand."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from .records import BuildingDemand, Demand, Envelope, Timeline, Travel

if TYPE_CHECKING:
    from .build import build_demand
    from .weather import download_pvgis

__all__ = ["BuildingDemand", "Demand", "Envelope", "Timeline", "Travel", "build_demand", "download_pvgis"]

# Workers need the records alone, and should not wait a second for the libraries behind these.
_HOMES = {"build_demand": "build", "download_pvgis": "weather"}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f".{_HOMES[name]}", __name__), name)
