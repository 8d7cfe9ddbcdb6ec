"""Scores the current forecasts against what was measured."""

from collections.abc import Sequence

import numpy as np
import pyarrow as pa

from gustline.methods.scores.comparison import Errors, compare
from gustline.warehouse.database import Warehouse
from gustline.warehouse.runs import Run, start_run
from gustline.warehouse.tables import scores
from gustline_jobs.scoring.distributions import Asked, Scoring
from gustline_jobs.shared.progress import progress
from gustline_jobs.shared.sites import chosen_sites

TOLERANCES = {"wind_speed_ms": (1.0, 4.0), "ghi_wm2": (50.0, 150.0)}
POWER_TOLERANCES = (0.15, 0.30)  # shares of capacity

_SUBJECTS = """
    select mode, site_id, variable, max(capacity_kw) as capacity_kw
    from intermediate.int_issues_current
    where site_id in $sites and mode in $modes and not is_warm_up
    group by all order by all
"""
_ONE_SUBJECT = "mode = $mode and site_id = $site_id and variable = $variable"
_SCORED = "not is_warm_up and not is_night"
_ERRORS = f"""
    select model, epoch_ms(issued_at) as issued, epoch_ms(valid_at) as valid, horizon_h, wind_direction_deg, error
    from marts.forecast_errors where {_ONE_SUBJECT} and {_SCORED}
"""
_MEMBERS = f"select model, list(distinct member) as members from marts.model_weights where {_ONE_SUBJECT} group by all"


def score(warehouse: Warehouse, sites: Sequence[str] = (), *, modes: Sequence[str] = ("live", "backtest")) -> Run:
    subjects = warehouse.rows(_SUBJECTS, sites=chosen_sites(warehouse, sites), modes=list(modes))
    asked = {mode: Asked.read(warehouse, mode) for mode in modes}
    with (
        start_run(warehouse, "score", "study", {"sites": sites, "modes": modes}) as run,
        progress("Scoring", len(subjects)) as advance,
    ):
        for subject in subjects:
            capacity_kw = subject.pop("capacity_kw")
            _score_subject(run, capacity_kw, subject)
            Scoring(run, subject, capacity_kw, _SCORED).distributions(asked[subject["mode"]])
            advance(1)
    return run


def _score_subject(run: Run, capacity_kw: float | None, subject: dict[str, str]) -> None:
    rows = run.warehouse.table(_ERRORS, **subject)
    if not len(rows):  # a row that no mart shows retires the scores on measurements since withdrawn
        run.write(scores.scores, pa.table({"model": ["blend"], "breakdown": ["none"], "bucket": [0]}), **subject)
        return
    models = rows["model"].combine_chunks().dictionary_encode()
    errors = Errors.from_rows(
        models.dictionary.to_pylist(),
        models.indices.to_numpy(),
        *(rows[name].to_numpy() for name in rows.column_names[1:]),
    )
    members = {row["model"]: row["members"] for row in run.warehouse.rows(_MEMBERS, **subject)}
    tight, wide = np.multiply(POWER_TOLERANCES, capacity_kw) if capacity_kw else TOLERANCES[subject["variable"]]
    point, gains = compare(errors, members, tight=tight, wide=wide)
    run.write(scores.scores, _table(point), capacity_kw=capacity_kw, **subject)
    run.write(scores.gains, _table(gains), **subject)


def _table(columns: dict[str, np.ndarray]) -> pa.Table:
    return pa.table({name: pa.array(values, from_pandas=True) for name, values in columns.items()})
