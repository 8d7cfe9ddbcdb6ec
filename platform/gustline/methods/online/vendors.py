"""Other people's forecasts, as they stood at each of our issues."""

import numpy as np

from gustline.methods.arrays import Floats, Ints
from gustline.methods.online.evidence import Evidence


def vendor_forecasts(evidence: Evidence, variable: str, issues: Ints, horizon: int) -> dict[str, Floats]:
    """By model name, [issue, horizon]: for each hour, the newest forecast of the variable that had arrived."""
    found = {}
    for name, record in evidence.vendors.items():
        given = record.where(~np.isnan(record.column(variable)))
        found[name] = given.take(variable, given.rows(issues, np.arange(1, horizon + 1)))
    return found
