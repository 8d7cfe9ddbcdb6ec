"""The published models that rest on a site's history alone. Each gives the index, [issue, step]."""

from collections.abc import Callable
from dataclasses import dataclass, field
from itertools import product

import numpy as np

from gustline.methods.arrays import Floats, Ints, mean_of_present
from gustline.methods.solar.arma import Arma
from gustline.methods.solar.choices import Setup
from gustline.methods.solar.day_types import LEAST_DAYS, DayTypes
from gustline.methods.solar.days import Days, stretch
from gustline.methods.solar.families import SLOTS, Hmm, Sarima, denominator, fit_family, slots_of
from gustline.methods.solar.outlook import WEEK_DAYS, Outlook
from gustline.methods.solar.sky import Sky

ARMA_ORDERS, ARMA_REACH_H, ARMA_TRAINING_STEPS = (2, 1, 0, 0), 6, 8000
LEAST_FAMILY_DAYS = 30


@dataclass(frozen=True)
class PointModels:
    day_types: dict[str, DayTypes] = field(default_factory=dict)  # by method
    arma: Arma | None = None

    @classmethod
    def fit(cls, days: Days, setup: Setup) -> "PointModels":
        fitted = {method: DayTypes.fit(days, method, count) for method, count in setup.classes.items()}
        daylight = days.index[~np.isnan(days.positions)][-ARMA_TRAINING_STEPS:]
        is_enough = days.is_whole.sum() >= LEAST_DAYS and (~np.isnan(daylight)).sum() >= 100
        arma = Arma.fit(daylight, ARMA_ORDERS, exact=False) if is_enough else None
        return cls({method: types for method, types in fitted.items() if types}, arma)

    def forecast(self, outlook: Outlook, is_wanted: Callable[[str], bool]) -> dict[str, Floats]:
        found = {
            "persistence": outlook.same_time(outlook.week, 1),
            "climatology": outlook.same_time(outlook.week, WEEK_DAYS),
        }
        for (method, types), dynamic, soft in product(self.day_types.items(), (False, True), (False, True)):
            if is_wanted(name := f"day_type_{method}" + "_dynamic" * dynamic + "_soft" * soft):
                found[name] = outlook.stretched(types.forecast(outlook.diary, dynamic=dynamic, soft=soft))
        return found | ({"arma": _next_hours(self.arma, outlook)} if self.arma else {})


def _next_hours(arma: Arma, outlook: Outlook) -> Floats:
    """The nights are cut out. With nothing measured for a day, it has nothing to say."""
    sky = outlook.light.sky
    past, reach = 3 * sky.per_day, min(ARMA_REACH_H * sky.per_hour, outlook.steps.shape[1])
    series = np.pad(outlook.week[:, -past:], ((0, 0), (0, reach)), constant_values=np.nan)
    is_bright = sky.is_bright.take(np.c_[outlook.week_cells[:, -past:], outlook.cells[:, :reach]])
    order = np.argsort(~is_bright, axis=1, kind="stable")
    expected = arma.expect(np.take_along_axis(series, order, axis=1))
    found = np.full(outlook.steps.shape, np.nan)
    found[:, :reach] = np.take_along_axis(expected, (is_bright.cumsum(axis=1)[:, past:] - 1).clip(0), axis=1)
    return np.where(np.isnan(mean_of_present(outlook.week[:, -sky.per_day :]))[:, None], np.nan, found)


@dataclass
class ScenarioModel:
    """A refit only sets the days aside. Fitting takes seconds, so it waits until someone asks for paths."""

    family: str
    days: Floats  # [day, slot]
    fitted: dict[str, Sarima | Hmm] = field(default_factory=dict)  # by their orders

    @classmethod
    def prepare(cls, days: Days, sky: Sky) -> dict[str, "ScenarioModel"]:
        if days.is_whole.sum() < LEAST_FAMILY_DAYS:
            return {}
        return {name: cls(name, days.completed(slots_of(name, days, sky)).astype(np.float16)) for name in SLOTS}

    def paths(self, outlook: Outlook, rows: Ints, setup: Setup, count: int, site_seed: int) -> Floats:
        """[row, step, path] in the variable's unit, for some of the outlook's issues."""
        sky, diary = outlook.light.sky, outlook.diary
        past, today = diary.back(slots_of(self.family, diary.past, sky)), slots_of(self.family, diary.today, sky)
        paths = np.empty((len(rows), outlook.steps.shape[1], count), np.float32)
        for place, row in enumerate(rows):
            issue = int(outlook.issues[row])
            history = np.vstack([past[diary.edition[row], ::-1], today[row]])
            drawn = self._model(setup.orders(self.family, issue)).draw(history, count, [site_seed, issue % 2**32])
            paths[place] = stretch(np.moveaxis(drawn, 0, -1), outlook.day_ahead[row], outlook.position[row])
        return paths * denominator(self.family, sky).take(outlook.cells[rows])[..., None]

    def _model(self, orders: tuple[int, ...]) -> Sarima | Hmm:
        if (key := str(orders)) not in self.fitted:
            self.fitted[key] = fit_family(self.family, self.days.astype(float), orders)
        return self.fitted[key]
