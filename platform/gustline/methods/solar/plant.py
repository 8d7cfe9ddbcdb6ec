"""From irradiance to the power of a fixed PV array, through pvlib."""

from dataclasses import dataclass

import numpy as np

from gustline.methods.arrays import Floats, Ints, fill
from gustline.methods.online.evidence import Site
from gustline.methods.solar.sky import Sky

YIELD = 0.86 * 0.96  # PVWatts' usual system losses and inverter efficiency
LOSS_PER_KELVIN = -0.0037
USUAL_AIR_C = 15.0
STEEPEST_ASSUMED_DEG = 30.0
LOWEST_SUN_DEG = 87.0


@dataclass(frozen=True)
class Plant:
    capacity_kw: float  # both the modules' rating and the most that can be delivered
    tilt_deg: float
    azimuth_deg: float  # the way it faces, clockwise from north

    @classmethod
    def of(cls, site: Site) -> "Plant | None":
        """Unless told otherwise, it faces the equator and is tilted by the latitude, up to 30°."""
        if not site.capacity_kw or site.latitude is None:
            return None
        tilt = min(abs(site.latitude), STEEPEST_ASSUMED_DEG) if site.tilt_deg is None else site.tilt_deg
        azimuth = 180.0 * (site.latitude >= 0) if site.azimuth_deg is None else site.azimuth_deg
        return cls(site.capacity_kw, tilt, azimuth)

    def power(self, ghi: Floats, sky: Sky, steps: Ints, air_c: Floats | float = USUAL_AIR_C) -> Floats:
        """In kW, by Maxwell's DISC split, Hay and Davies' sky, Faiman's cell temperature and PVWatts."""
        from pvlib import iam, irradiance, pvsystem, temperature

        power = ghi * 0.0
        lit = (sky.lit_share.take(sky.cells(steps)) > 0) & (ghi > 0)
        cells = sky.cells(steps[lit])
        share, azimuth = sky.lit_share.take(cells), sky.azimuth_deg.take(cells)
        zenith = np.minimum(sky.zenith_deg.take(cells), LOWEST_SUN_DEG)
        day_of_year = (sky.day(steps[lit]) % 365.2425).astype(int) + 1
        while_up, beam = ghi[lit] / share, irradiance.get_extra_radiation(day_of_year)
        direct = np.minimum(irradiance.disc(while_up, zenith, day_of_year)["dni"], beam)
        diffuse = np.maximum(while_up - direct * np.cos(np.radians(zenith)), 0)
        facing = (self.tilt_deg, self.azimuth_deg, zenith, azimuth)
        plane = irradiance.get_total_irradiance(*facing, direct, while_up, diffuse, dni_extra=beam, model="haydavies")
        absorbed = plane["poa_direct"] * iam.ashrae(irradiance.aoi(*facing)) + plane["poa_diffuse"]
        cell_c = temperature.faiman(plane["poa_global"], fill(np.broadcast_to(air_c, lit.shape)[lit], USUAL_AIR_C))
        direct_current = pvsystem.pvwatts_dc(absorbed, cell_c, self.capacity_kw, LOSS_PER_KELVIN)
        power[lit] = share * np.clip(YIELD * direct_current, 0, self.capacity_kw)
        return power
