"""An outage or curtailment in the next hours' power. Learners see clean hours only, and cannot know that it lasts."""

import numpy as np

from gustline.methods.arrays import Floats
from gustline.methods.online.evidence import Record
from gustline.methods.wind.blend import Situation
from gustline.methods.wind.outlook import RECENT_H


def held_down(forecast: Floats, situation: Situation, measured: Record) -> Floats:
    """Draws [issue, horizon] down toward the last power, if that was restricted, by the chance that it still is.

    Most restrictions are short and a few very long, so the chance falls as a power of time. A farm with most of its
    turbines running still follows the wind, and is left to the filters.
    """
    outlook, recent = situation.outlook, situation.recent
    rows = measured.rows(outlook.issues, -np.arange(RECENT_H + 1))
    last = np.take_along_axis(rows, recent.age_h[:, None], axis=1)
    availability = measured.take("availability", last)
    is_held = (measured.take("is_restricted", last) > 0) & ~((availability > 0.5) & (availability < 1))
    chance = 0.8 * (recent.age_h[:, None] + outlook.horizons) ** -0.3
    excess = np.fmax(forecast - recent.last[:, :1].clip(0), 0)
    return np.where(is_held, forecast - chance * excess, forecast).astype(forecast.dtype)
