"""From a district and its weather to typical days, envelopes, profiles and travel demand."""

from .build import build_demand
from .records import BuildingDemand, Demand, Envelope, Timeline, Travel
from .weather import download_pvgis

__all__ = ["BuildingDemand", "Demand", "Envelope", "Timeline", "Travel", "build_demand", "download_pvgis"]
