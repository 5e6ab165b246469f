"""Sunshine on panels and facades, and PV yield, for every hour of the year."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from .records import Array
from .weather import Weather

TILT_DEG = 30.0
# Roofs rarely face the equator squarely: half of the panels look this far east of it, half this far west.
SKEW_DEG = 45.0
ALBEDO = 0.2
PV_PER_K = -0.0037
PV_SYSTEM_LOSS = 0.14  # dirt, shade, mismatch, wiring and outages; the inverter's loss comes on top
INVERTER_EFFICIENCY = 0.96
LOW_SUN_DEG = 86.0


@dataclass(frozen=True)
class Sunshine:
    """`facade_w_m2` is the mean over the four points of the compass, and `pv_kw_per_kwp` alternating current."""

    collector_w_m2: Array
    facade_w_m2: Array
    pv_kw_per_kwp: Array

    @classmethod
    def of(cls, weather: Weather) -> Self:
        from pvlib import iam, inverter, irradiance, pvsystem, temperature

        sun = weather.site.sun()
        zenith, azimuth = sun["zenith"].to_numpy(), sun["azimuth"].to_numpy()
        above_w_m2 = irradiance.get_extra_radiation(sun.index).to_numpy()
        total = weather.global_w_m2
        diffuse = weather.diffuse_w_m2
        if diffuse is None:
            diffuse = irradiance.erbs(total, zenith, sun.index.day_of_year.to_numpy())["dhi"]
        # Near the horizon, dividing by the sun's height would turn a small timing error into a blinding beam.
        height = np.cos(np.radians(np.minimum(zenith, LOW_SUN_DEG)))
        beam = np.where(zenith < LOW_SUN_DEG, np.clip((total - diffuse) / height, 0, 0.8 * above_w_m2), 0.0)
        diffuse = total - beam * height

        def on_plane(tilt_deg: float, facing_deg: float) -> tuple[Array, Array]:
            """All that falls on a plane, and what is left of it behind glass."""
            parts = irradiance.get_total_irradiance(
                tilt_deg,
                facing_deg,
                zenith,
                azimuth,
                beam,
                total,
                diffuse,
                above_w_m2,
                albedo=ALBEDO,
                model="haydavies",
            )
            through = iam.physical(irradiance.aoi(tilt_deg, facing_deg, zenith, azimuth))
            return parts["poa_global"], parts["poa_direct"] * through + parts["poa_diffuse"]

        equator_deg = 180.0 if weather.site.latitude >= 0 else 0.0
        panels = [on_plane(TILT_DEG, equator_deg + skew) for skew in (-SKEW_DEG, SKEW_DEG)]
        direct_current = [
            pvsystem.pvwatts_dc(absorbed, temperature.faiman(falling, weather.temperature_c), 1.0, PV_PER_K)
            for falling, absorbed in panels
        ]
        return cls(
            collector_w_m2=np.mean([falling for falling, _ in panels], axis=0),
            facade_w_m2=np.mean([on_plane(90.0, facing)[0] for facing in (0.0, 90.0, 180.0, 270.0)], axis=0),
            pv_kw_per_kwp=inverter.pvwatts(
                np.mean(direct_current, axis=0) * (1 - PV_SYSTEM_LOSS), 1.0, INVERTER_EFFICIENCY
            ),
        )
