"""One variable's measurements and NWP as an index of its clear sky. All later steps treat GHI and power alike."""

from dataclasses import dataclass, replace

import numpy as np

from gustline.methods.arrays import Floats, fill
from gustline.methods.online.evidence import QUARTERS, Evidence, Record
from gustline.methods.solar.plant import Plant
from gustline.methods.solar.sky import Sky

GHI, POWER = "ghi_wm2", "power_kw"
FULL_SUN_WM2 = 1000.0
HIGHEST_INDEX = 3.0
AHEAD_H = 96  # beyond an issue: the longest horizon, and the rest of that day


@dataclass(frozen=True)
class Light:
    variable: str
    unit: float  # about the variable's largest value
    sky: Sky  # in the variable's unit
    hourly_sky: Sky
    measured: Record  # by step: `value`, `index` (where it is bright) and `outcome` (what online learners learn)
    weather: Evidence  # its NWP is hourly, with `value` and `index` added

    @classmethod
    def of_irradiance(cls, evidence: Evidence, first_hour: int, last_issue: int, per_hour: int) -> "Light":
        """From what is known by the last issue about the hours after the first."""
        sky, hourly_sky = (
            Sky.over(evidence.site, first_hour, last_issue + AHEAD_H, steps, evidence.clear_sky)
            for steps in (per_hour, 1)
        )
        hours = _between(evidence.measured, first_hour, last_issue, last_issue)
        measured = replace(hours, columns={name: hours.lessons(name) for name in (GHI, POWER)})
        if per_hour > 1:
            quarters = _between(evidence.quarters, QUARTERS * first_hour, QUARTERS * last_issue, last_issue)
            measured = _by_quarter(quarters, hours, sky, hourly_sky)
        runs = (_between(model, first_hour, last_issue + AHEAD_H, last_issue) for model in evidence.nwp)
        nwp = tuple(_forecast(model, model.column(GHI), hourly_sky) for model in runs)
        ghi = measured.column(GHI)
        return cls(GHI, FULL_SUN_WM2, sky, hourly_sky, _measured(measured, ghi, ghi, sky), replace(evidence, nwp=nwp))

    def modelled_power(self, plant: Plant) -> Floats:
        """For each row of measured GHI."""
        return plant.power(self.measured.column(GHI), self.sky, self.measured.valid)

    def as_power(self, plant: Plant, gain: float, *, is_metered: bool) -> "Light":
        """GHI through the plant, times `gain`, stands in wherever power is not measured."""
        sky, hourly_sky = (_power_sky(each, plant, gain) for each in (self.sky, self.hourly_sky))
        metered = self.measured.column(POWER)
        power = fill(metered, gain * self.modelled_power(plant))
        nwp = tuple(
            _forecast(
                model,
                gain * plant.power(model.column(GHI), self.hourly_sky, model.valid, model.column("temperature_c")),
                hourly_sky,
            )
            for model in self.weather.nwp
        )
        measured = _measured(self.measured, power, metered if is_metered else power, sky)
        return Light(POWER, plant.capacity_kw, sky, hourly_sky, measured, replace(self.weather, nwp=nwp))


def index_of(values: Floats, clear: Floats) -> Floats:
    """Missing at night."""
    return (values / np.where(clear > 0, clear, np.nan)).clip(0, HIGHEST_INDEX)


def _between(record: Record, after: int, last: int, known_by: int) -> Record:
    first, end = np.searchsorted(record.valid, (after, last), "right")
    return record.where(first + np.flatnonzero(record.known[first:end] <= known_by))


def _measured(record: Record, values: Floats, outcomes: Floats, sky: Sky) -> Record:
    cells = sky.cells(record.valid)
    added = {
        "value": values.clip(0),
        "index": np.where(sky.is_bright.take(cells), index_of(values, sky.clear.take(cells)), np.nan),
        "outcome": np.where(sky.expected.take(cells) > 0, outcomes.clip(0), np.nan),
    }
    return replace(record, columns=record.columns | added)


def _forecast(model: Record, values: Floats, sky: Sky) -> Record:
    index = index_of(values, sky.expected.take(sky.cells(model.valid)))
    return replace(model, columns=model.columns | {"value": values, "index": index})


def _by_quarter(quarters: Record, hours: Record, sky: Sky, hourly_sky: Sky) -> Record:
    """Where only an hour's mean is known, its quarters share it as a clear sky would."""
    coarse = hours.where(np.repeat(np.arange(len(hours.valid)), QUARTERS))
    steps = QUARTERS * coarse.valid - np.tile(np.arange(QUARTERS), len(hours.valid))
    shares = sky.clear.take(sky.cells(steps)) / np.maximum(hourly_sky.clear.take(hourly_sky.cells(coarse.valid)), 1e-9)
    hour = -(-quarters.valid // QUARTERS)
    known = np.maximum(quarters.known, hour)
    of_hour = hours.rows(known, np.zeros(1, np.int64), origins=hour)[:, 0]
    fine = replace(quarters, columns=quarters.columns | {"is_restricted": hours.take("is_restricted", of_hour)})
    return Record.of(
        np.r_[steps, fine.valid],
        np.r_[coarse.known, known],
        np.repeat([0, 1], [len(steps), len(known)]),
        {name: np.r_[shares * coarse.lessons(name), fine.lessons(name)] for name in (GHI, POWER)},
    )


def _power_sky(sky: Sky, plant: Plant, gain: float) -> Sky:
    """Clouds light a panel that faces away from the sun, so its clear sky is at least half a level one's."""
    level = 0.5 * plant.capacity_kw / FULL_SUN_WM2
    clear, expected = (
        gain * np.maximum(plant.power(ghi, sky, sky.steps), level * ghi) for ghi in (sky.clear, sky.expected)
    )
    return replace(sky, clear=clear, expected=expected, ceiling=np.where(expected > 0, plant.capacity_kw, 0.0))
