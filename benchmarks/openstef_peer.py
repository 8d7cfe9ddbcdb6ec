"""OpenSTEF 4's side of `speed.py rival`, run by the Python of its own environment: INPUT.parquet OUTPUT.parquet.

Its default XGBoost workflow is refitted each quarter, about as often as our trees, for each farm and horizon, on
the same NWP that Gustline had at the issue. It predicts a quarter in one call, which is far quicker than issuing
hour by hour as it would live.
"""

import sys
from datetime import timedelta

import pandas as pd
from openstef_core.datasets import TimeSeriesDataset
from openstef_core.types import LeadTime
from openstef_models.presets import ForecastingWorkflowConfig, create_forecasting_workflow

HOUR, HISTORY = timedelta(hours=1), timedelta(days=14)


def forecast_quarter(rows: pd.DataFrame, horizon_h: int, start: pd.Timestamp) -> pd.Series:
    config = ForecastingWorkflowConfig(
        model_id="farm",
        model="xgboost",
        sample_interval=HOUR,
        horizons=[LeadTime(horizon_h * HOUR)],
        mlflow_storage=None,
    )
    workflow = create_forecasting_workflow(config.model_copy(update={"flatliner_threshold": HISTORY}))
    workflow.fit(TimeSeriesDataset(rows[: start - horizon_h * HOUR], HOUR))
    quarter = rows[start - HISTORY : start + pd.offsets.MonthBegin(3) - HOUR]
    return workflow.predict(TimeSeriesDataset(quarter, HOUR), forecast_start=start).median_series[start:]


def main(given: str, wanted: str) -> None:
    forecasts = []
    for (site_id, horizon_h), rows in pd.read_parquet(given).groupby(["site_id", "horizon_h"]):
        series = rows.set_index("valid_at").drop(columns=["site_id", "horizon_h"]).sort_index()
        for start in pd.date_range("2010-01-01", periods=4, freq="QS", tz="UTC"):
            values = forecast_quarter(series, int(horizon_h), start).rename_axis("valid_at").rename("value")
            forecasts.append(values.reset_index().assign(site_id=site_id, horizon_h=horizon_h))
    pd.concat(forecasts).to_parquet(wanted)


if __name__ == "__main__":
    main(*sys.argv[1:])
