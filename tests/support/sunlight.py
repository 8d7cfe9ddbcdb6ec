"""Solar sites on arrays."""

from dataclasses import replace

import numpy as np
import pandas as pd

from gustline.methods.online.engine import POINTS_ONLY, Engine
from gustline.methods.online.evidence import Evidence, Record
from gustline.methods.solar.choices import Setup
from gustline.methods.solar.forecaster import SolarForecaster
from gustline.methods.solar.light import Light
from gustline.methods.solar.sky import Sky
from gustline_jobs.demo.solar import SITE, solar_site

HOURLY = Setup()
SENSOR = replace(SITE, capacity_kw=None)


def hour(time):
    return int(pd.Timestamp(time).timestamp() // 3600)


def simulated(days, end="2024-06-10", site=SITE, seed=0):
    """The demo's site as evidence."""
    tables = solar_site(pd.Timestamp(end, tz="UTC"), days, seed, site)

    def record(rows, run):
        times = (rows[name].array.as_unit("s").asi8 // 3600 for name in ("valid_at", "available_at", run))
        return Record.of(*times, {name: rows[name].to_numpy() for name in rows.select_dtypes(float)})

    return Evidence(site, record(tables["observations"], "valid_at"), (record(tables["nwp"], "run_at"),))


def lit_by(index_of_day, days, first_day=19_800, site=SENSOR):
    """A light whose index is a function of the day's number and the position in its daylight; and its last hour."""
    offset_h = round(site.longitude / 15)
    hours = np.arange(24 * first_day, 24 * (first_day + days)) + 1 - offset_h
    sky = Sky.over(site, hours[0], hours[-1], 1)
    cells = sky.cells(hours)
    ghi = sky.clear.take(cells) * index_of_day(sky.day(hours) - first_day, sky.position.take(cells))
    evidence = Evidence(site, Record.of(hours, hours, hours, {"ghi_wm2": ghi}))
    return Light.of_irradiance(evidence, hours[0] - 200 * 24, hours[-1], 1), int(hours[-1])


def engine_for(evidence, setup=HOURLY, horizon=24, distributions=False):
    return Engine(SolarForecaster.start(setup, horizon, distributions=distributions), int(evidence.measured.valid[0]))


def issued(engine, evidence, last, request=POINTS_ONLY, variable="ghi_wm2"):
    """For the wanted issues: each model by name, its `NAME quantiles` and `NAME scenarios`, and `issues`."""
    parts = []
    for issues, variables in engine.run(evidence, last, request):
        wanted = request.wanted(issues)
        (own,) = (each for each in variables if each.variable == variable)
        arrays = {name: values[wanted] for name, values in (own.models | own.members | {"issues": issues}).items()}
        arrays |= {f"{name} quantiles": values for name, values in own.quantiles.items()}
        arrays |= {f"{name} scenarios": values for name, values in own.scenarios.items()}
        parts += [arrays] if len(wanted) else []
    return joined(parts)


def joined(parts):
    """A model that was not yet there counts as missing."""
    shapes = {name: values.shape[1:] for part in parts for name, values in part.items()}
    return {
        name: np.concatenate([part.get(name, np.full((len(part["issues"]), *shape), np.nan)) for part in parts])
        for name, shape in shapes.items()
    }


def outcomes(evidence, issues, variable="ghi_wm2", horizon=24):
    hours = issues[:, None] + np.arange(1, horizon + 1)
    return (
        pd.Series(evidence.measured.column(variable), evidence.measured.valid)
        .reindex(hours.ravel())
        .to_numpy()
        .reshape(hours.shape)
    )


def rmse(errors):
    return float(np.sqrt(np.nanmean(errors**2)))
