"""A solar site's whole forecast: irradiance, and power if its capacity is known."""

import zlib
from dataclasses import dataclass, field, replace
from typing import ClassVar

import numpy as np

from gustline.methods.arrays import Ints
from gustline.methods.online.engine import DAY, Issued, Memory, Request
from gustline.methods.online.evidence import Evidence
from gustline.methods.solar.choices import Setup
from gustline.methods.solar.days import Days
from gustline.methods.solar.light import POWER, Light
from gustline.methods.solar.outlook import DIARY_DAYS, Outlook
from gustline.methods.solar.plant import Plant
from gustline.methods.solar.published import ScenarioModel
from gustline.methods.solar.sky import LOADED_DAYS, LOADED_LAG_DAYS
from gustline.methods.solar.target import Target

HISTORY_H = (DIARY_DAYS + 2) * DAY
LOOKBACK_H = HISTORY_H + (LOADED_LAG_DAYS + LOADED_DAYS + 2) * DAY
SUMMARY_PATHS = 200  # a scenario model's forecast and quantiles are those of its first paths
PRIOR_FULL_HOURS = 2.0  # how much the plant's data sheet counts for against its meter


@dataclass
class SolarForecaster:
    memory: ClassVar = Memory(3 * 365 * DAY, LOOKBACK_H)  # a season's habits show only over years

    horizon: int
    setup: Setup
    irradiance: Target
    power: Target
    scenario_models: dict[str, ScenarioModel] = field(default_factory=dict)
    is_metered: bool = False
    gain: float = 1.0  # measured power over that modelled from measured GHI

    @classmethod
    def start(cls, setup: Setup, horizon: int, *, distributions: bool = False) -> "SolarForecaster":
        irradiance, power = (Target.start(horizon, setup.per_hour, distributions=distributions) for _ in range(2))
        return cls(horizon, setup, irradiance, power)

    def refit(self, evidence: Evidence, at: int) -> None:
        for ledger in (*self.irradiance.ledgers, *self.power.ledgers):
            ledger.adapt_patience(evidence.measured, at)
        if not len(evidence.measured.valid):
            return
        first_hour = int(evidence.measured.valid[0]) - HISTORY_H
        light = Light.of_irradiance(evidence.in_hindsight(at), first_hour, at, self.setup.per_hour)
        self.irradiance.refit(light, at, self.horizon, self.setup)
        self.scenario_models = ScenarioModel.prepare(Days.before(light, at), light.sky)
        if plant := Plant.of(evidence.site):
            metered, modelled = light.measured.column(POWER), light.modelled_power(plant)
            self.is_metered = bool((metered > 0).any())
            both = (metered > 0) & (modelled > 0)
            prior = PRIOR_FULL_HOURS * self.setup.per_hour * plant.capacity_kw
            self.gain = float((metered[both].sum() + prior) / (modelled[both].sum() + prior))
            self.power.refit(self._as_power(light, plant), at, self.horizon, self.setup)

    def advance(self, evidence: Evidence, issues: Ints, request: Request) -> list[Issued]:
        light = Light.of_irradiance(evidence, int(issues[0]) - HISTORY_H, int(issues[-1]), self.setup.per_hour)
        outlook = Outlook(light, issues, self.horizon)
        irradiance = self.irradiance.issue(outlook, {}, self.setup, request)
        for name, model in self.scenario_models.items():
            if request.all_models or name in self.setup.models:
                irradiance = self._with_paths(irradiance, model, outlook, request)
        if not (plant := Plant.of(evidence.site)):
            return [irradiance]
        (air_c,) = light.weather.weather(("temperature_c",), issues, np.arange(1, self.horizon + 1))
        air_c = np.repeat(air_c, self.setup.per_hour, axis=1)
        others = {"physical": plant.power(irradiance.models["blend"], light.sky, outlook.steps, air_c)}
        power = self.power.issue(
            Outlook(self._as_power(light, plant), issues, self.horizon), others, self.setup, request
        )
        return [irradiance, replace(power, capacity_kw=plant.capacity_kw)]

    def _as_power(self, light: Light, plant: Plant) -> Light:
        return light.as_power(plant, self.gain, is_metered=self.is_metered)

    def _with_paths(self, issued: Issued, model: ScenarioModel, outlook: Outlook, request: Request) -> Issued:
        wanted, seed = request.wanted(outlook.issues), zlib.crc32(outlook.light.weather.site.site_id.encode())
        if not len(wanted):
            return issued
        paths = model.paths(outlook, wanted, self.setup, max(SUMMARY_PATHS, request.scenarios), seed)
        paths = np.minimum(paths, outlook.ceiling[wanted, :, None])
        mean = np.full(outlook.steps.shape, np.nan)
        mean[wanted] = paths[..., :SUMMARY_PATHS].mean(axis=-1)
        quantiles = np.quantile(paths[..., :SUMMARY_PATHS], request.quantile_levels, axis=-1, method="weibull")
        return replace(
            issued,
            models=issued.models | {model.family: mean},
            quantiles=issued.quantiles | {model.family: np.moveaxis(quantiles, 0, -1)},
            scenarios=issued.scenarios | {model.family: paths[..., : request.scenarios]},
        )
