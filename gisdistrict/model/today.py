"""The district as it stands: what it consumes, what that costs, and the lines that it must have."""

from dataclasses import dataclass

import numpy as np

from ..catalogue import Catalogue, Unit
from ..program import Array
from .building import Building, site_of
from .money import Outlay
from .room import room_of
from .units.common import needs_network, prices
from .units.heat_pump import cooling_cop, heating_cop

BOUGHT_HEAT = "district_heat"


@dataclass(frozen=True, kw_only=True)
class Today:
    """A building with its system run by a thermostat. `drawn_kw` is by carrier."""

    heating: str
    heat_peak_kw: float
    drawn_kw: dict[str, Array]
    heat_kw: Array
    period_heat_kwh: Array
    most_network_kw: float
    equipment: Outlay
    opex: float
    gwp_kg: float

    @property
    def totex(self) -> float:
        return float(self.equipment.capex) + self.opex


def today_of(building: Building, heating: Unit, stands: bool, catalogue: Catalogue) -> Today:
    """A system that `stands` is replaced when its life ends, any other at once. Cooled buildings use air chillers."""
    setting, demand = building.setting, building.demand
    room = room_of(demand, demand.envelopes[0], setting.timeline, setting.comfort)
    site = site_of(building, room)
    needs = {"space_heat": room.heating_kw, "hot_water": demand.hot_water_kw}
    heat_kw = room.heating_kw + demand.hot_water_kw
    peak_kw = float(heat_kw.max())

    drawn = {"electricity": demand.electricity_kw.copy()}
    equipment = Outlay()
    if needs_network(heating):
        drawn[BOUGHT_HEAT] = heat_kw
    else:
        fixed, by_size = prices(heating, site, setting.remaining_years * stands)
        equipment += fixed + by_size * peak_kw
        for level, need in needs.items():
            ratio = (
                heating_cop(heating, site, site.sinks_c[level]) if heating.kind == "heat_pump" else heating.efficiency
            )
            carrier = heating.input or "electricity"
            drawn[carrier] = drawn.get(carrier, np.zeros(len(need))) + need / ratio
    if room.cooling_kw.any():
        chiller = catalogue.units["air_conditioner"]
        fixed, by_size = prices(chiller, site)
        equipment += fixed + by_size * float(room.cooling_kw.max())
        drawn["electricity"] += room.cooling_kw / cooling_cop(chiller, site)

    opex, gwp_kg = np.sum([setting.tariffs[c].value(kw, setting.timeline.weight_h) for c, kw in drawn.items()], axis=0)
    return Today(
        heating=heating.name,
        heat_peak_kw=peak_kw,
        drawn_kw=drawn,
        heat_kw=heat_kw,
        period_heat_kwh=room.period_heat_kwh,
        # A chiller on the network gives it its electricity too.
        most_network_kw=max(site.largest_kw["heat"], 2 * site.largest_kw["cooling"]),
        equipment=equipment,
        opex=float(opex),
        gwp_kg=float(gwp_kg + equipment.gwp_kg),
    )
