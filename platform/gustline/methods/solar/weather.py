"""The NWP around the steps ahead."""

from functools import cached_property

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from gustline.methods.arrays import Floats, fill
from gustline.methods.online.engine import DAY
from gustline.methods.solar.outlook import WEEK_DAYS, Outlook

MARGIN_H = 12


class Weather:
    """The NWP over the last week and the hours ahead, [issue, hour], and ways to bring it to the steps."""

    def __init__(self, outlook: Outlook) -> None:
        light, issues = outlook.light, outlook.issues
        self._per_hour, self._horizon = light.sky.per_hour, outlook.horizon
        offsets = np.arange(1 - WEEK_DAYS * DAY, outlook.horizon + MARGIN_H + 1)
        clear = light.hourly_sky.expected.take(light.hourly_sky.cells(issues[:, None] + offsets))
        index = np.where(clear > 0, light.weather.weather(("index",), issues, offsets)[0], np.nan)
        self.past_index = np.repeat(index[:, : WEEK_DAYS * DAY], self._per_hour, axis=1)
        near = slice(WEEK_DAYS * DAY - MARGIN_H, None)
        self.index, self.clear = index[:, near], clear[:, near]
        names = ("value", "lead_h", "temperature_c", "dew_point_c", "pressure_hpa", "cloud_cover_pct")
        self.columns = dict(zip(names, light.weather.weather(names, issues, offsets[near]), strict=True))
        self.other_index = light.weather.second_opinion("index", issues, offsets[near])
        self.older_index = light.weather.weather(("index",), issues, offsets[near], older=1)[0]
        self.is_given = ~np.isnan(self.at(self.columns["value"]))

    def at(self, hourly: Floats, shift_h: int = 0) -> Floats:
        first = MARGIN_H + shift_h
        return np.repeat(hourly[:, first : first + self._horizon], self._per_hour, axis=1).astype(float)

    def around(self, hourly: Floats, reach_h: int) -> Floats:
        """The mean over the hours within reach, weighted by their clear sky."""
        weights = np.where(np.isnan(hourly), 0.0, self.clear)
        near = slice(MARGIN_H - reach_h, MARGIN_H + self._horizon + reach_h)
        sums, total = (
            sliding_window_view(each[:, near], 2 * reach_h + 1, axis=1).sum(axis=-1)
            for each in (weights * fill(hourly, 0.0), weights)
        )
        return np.repeat(sums / np.where(total > 0, total, np.nan), self._per_hour, axis=1)

    @cached_property
    def forecast(self) -> Floats:
        """The index as the NWP gives it. Between a run's steps it is the index that is bridged, not the irradiance."""
        nearest = fill(fill(self.at(self.index), self.around(self.index, 2)), self.around(self.index, 6))
        return np.where(self.is_given, fill(nearest, 0.0), np.nan)
