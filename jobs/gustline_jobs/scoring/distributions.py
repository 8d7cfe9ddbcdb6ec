"""Scores the quantiles and scenarios of one site and variable, on the hours on which its point forecasts are scored."""

import json
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd
import pyarrow as pa

from gustline.methods.arrays import Floats
from gustline.methods.scores.calibration import Outcomes, Tally
from gustline.methods.scores.probabilistic import crps_of_ensemble, energy_score, variogram_score
from gustline.warehouse.database import Warehouse
from gustline.warehouse.tables import uncertainty
from gustline_jobs.scoring.subject import Subject

VALUES_AT_ONCE = 500_000  # of each model
CLASSES = 5  # of the forecast's size
CLASS_WIDTHS = {"wind_speed_ms": 3.0, "ghi_wm2": 200.0}  # for power, a fifth of the capacity

_PAIRS = """
    select run_id, issued_at, valid_at, horizon_h, forecast, observed
    from scored_errors
    where site_id = $site_id and variable = $variable and step_minutes = $step_minutes and model = 'blend'
        and run_id in (select unnest($run_ids))
    order by issued_at, valid_at
"""
_VALUES = """
    select pairs.row, model, {position}, value
    from scored_{table} join pairs using (run_id, issued_at, valid_at)
    where site_id = $site_id and variable = $variable and issued_at between $first and $last
"""


@dataclass(frozen=True)
class Asked:
    """The runs that stored distributions, by their levels and by their number of scenarios."""

    quantiles: dict[tuple[float, ...], list[int]]
    scenarios: dict[int, list[int]]

    @classmethod
    def read(cls, warehouse: Warehouse, mode: str) -> "Asked":
        asked = cls({}, {})
        for run in warehouse.rows(
            "select run_id, settings from results.runs where mode = $mode and status = 'succeeded'", mode=mode
        ):
            settings = json.loads(run["settings"])
            if levels := settings.get("quantiles"):
                asked.quantiles.setdefault(tuple(levels), []).append(run["run_id"])
            if count := settings.get("scenarios"):
                asked.scenarios.setdefault(count, []).append(run["run_id"])
        return asked


def score_distributions(subject: Subject, asked: Asked) -> None:
    if asked.quantiles:
        _quantiles(subject, asked)
    _scenarios(subject, asked)


def _quantiles(subject: Subject, asked: Asked) -> None:
    tally, width = Tally(), CLASS_WIDTHS.get(subject.variable, (subject.capacity_kw or np.inf) / CLASSES)
    for levels, run_ids in asked.quantiles.items():
        for pairs, models in _parts(subject, "quantiles", "quantile_level", np.array(levels), run_ids):
            observed = pairs.observed.to_numpy()
            buckets = {
                "all": np.zeros(len(pairs), int),
                "horizon": pairs.horizon_h.to_numpy(),
                "forecast": (pairs.forecast.to_numpy() // width).astype(int).clip(0, CLASSES - 1),
            }
            # In the precision of the stored quantiles, so that full power ties with a quantile at capacity.
            bounded = observed.clip(0, subject.capacity_kw).astype(np.float32)
            tally.add(models, np.array(levels), Outcomes(observed, bounded, buckets))
    overall, by_level, intervals = (_table(each, width) for each in tally.means())
    subject.write(uncertainty.quantile_scores, overall, capacity_kw=subject.capacity_kw)
    subject.write(uncertainty.reliability, by_level)
    subject.write(uncertainty.interval_coverage, intervals)


def _scenarios(subject: Subject, asked: Asked) -> None:
    scores = [
        score
        for count, run_ids in asked.scenarios.items()
        for pairs, models in _parts(subject, "scenarios", "scenario", np.arange(1.0, count + 1), run_ids)
        for score in _issue_scores(pairs, models)
    ]
    if scores:
        issues = pd.DataFrame(scores, columns=["model", "crps", "energy_score", "variogram_score"]).groupby("model")
        means = issues.mean().assign(sample_size=issues.size()).reset_index()
        subject.write(uncertainty.scenario_scores, pa.Table.from_pandas(means))


def _parts(
    subject: Subject, table: str, position: str, positions: Floats, run_ids: list[int]
) -> Iterator[tuple[pd.DataFrame, dict[str, Floats]]]:
    """A few whole issues at a time: their outcomes, and each model's values, [row, position]."""
    every = subject.read(_PAIRS, step_minutes=subject.step_minutes, run_ids=run_ids).to_pandas()
    rows_before = every.issued_at.searchsorted(every.issued_at)
    for _, pairs in every.groupby(rows_before * len(positions) // VALUES_AT_ONCE):
        rows = subject.read(
            _VALUES.format(table=table, position=position),
            pairs=pa.Table.from_pandas(pairs.assign(row=np.arange(len(pairs)))),
            first=pairs.issued_at.iloc[0],
            last=pairs.issued_at.iloc[-1],
        )
        names = rows["model"].combine_chunks().dictionary_encode()
        values = np.full((len(names.dictionary), len(pairs), len(positions)), np.nan)
        place = np.searchsorted(positions, rows[position].to_numpy())
        values[names.indices.to_numpy(), rows["row"].to_numpy(), place] = rows["value"].to_numpy()
        if "blend" in (models := dict(zip(names.dictionary.to_pylist(), values, strict=True))):
            yield pairs, models


def _issue_scores(pairs: pd.DataFrame, models: dict[str, Floats]) -> Iterator[tuple[str, float, float, float]]:
    observed, issues = pairs.observed.to_numpy(), pairs.groupby("issued_at").indices.values()
    for model, values in models.items():
        crps = crps_of_ensemble(values, observed)
        for issue in issues:
            if len(rows := issue[~np.isnan(crps[issue])]):
                paths = values[rows].T
                yield (
                    model,
                    crps[rows].mean(),
                    energy_score(paths, observed[rows]),
                    variogram_score(paths, observed[rows]),
                )


def _table(means: pd.DataFrame, width: float) -> pa.Table:
    bucket = means.pop("bucket").astype(float)
    size = bucket.where(means.breakdown == "forecast")
    named = means.assign(
        horizon_h=bucket.where(means.breakdown == "horizon"),
        forecast_from=size * width,
        forecast_to=(size.where(size < CLASSES - 1) + 1) * width,
    )
    return pa.Table.from_pandas(named, preserve_index=False)
