"""Reads all that the extension of one site needs."""

from dataclasses import dataclass, field
from typing import Any

import pandas as pd

from gustline.methods.arrays import Floats
from gustline.methods.resource.reference import Fields
from gustline.warehouse.database import Warehouse

_MEASURED = """
    select valid_at, wind_speed_ms, wind_direction_deg from marts.observations_hourly
    where site_id = $site_id and wind_speed_ms is not null order by valid_at
"""
_HEIGHTS = """
    select valid_at, height_m, avg(value) as wind_speed_ms from marts.sensors_hourly
    where site_id = $site_id and variable = 'wind_speed_ms' and value is not null and height_m > 0
    group by all order by all
"""
_NODES = "select distinct node from staging.stg_reference where site_id = $site_id order by node"
_FIELDS = """
    select variable, height_m, list(epoch(valid_at)::bigint) as seconds, list(value) as values
    from intermediate.int_reference_averaged where site_id = $site_id and node = $node and value is not null
    group by all order by all
"""
_CURVE = "select wind_speed_ms, power_kw from staging.stg_power_curves where site_id = $site_id order by all"


@dataclass(frozen=True)
class Campaign:
    site: dict[str, Any]
    measured: pd.DataFrame = field(repr=False)  # at hub height
    speeds_by_height: pd.DataFrame = field(repr=False)
    nodes: dict[str, Fields] = field(repr=False)
    curve: tuple[Floats, Floats] | None  # speeds and powers

    @property
    def height_m(self) -> float | None:
        return self.site["hub_height_m"] or max(self.speeds_by_height.columns, default=None)


def read_campaign(warehouse: Warehouse, site_id: str) -> Campaign:
    def frame(query: str) -> pd.DataFrame:
        return warehouse.table(query, site_id=site_id).to_pandas()

    curve = frame(_CURVE).dropna()
    return Campaign(
        warehouse.rows("from marts.sites where site_id = $site_id", site_id=site_id)[0],
        frame(_MEASURED).set_index("valid_at"),
        frame(_HEIGHTS).pivot(index="valid_at", columns="height_m", values="wind_speed_ms"),
        {node: _fields(warehouse, site_id, node) for node in frame(_NODES).node},
        (curve.wind_speed_ms.to_numpy(), curve.power_kw.to_numpy()) if curve.power_kw.max() > 0 else None,
    )


def _fields(warehouse: Warehouse, site_id: str, node: str) -> Fields:
    return {
        (variable.as_py(), height_m.as_py()): pd.Series(
            values.values.to_numpy(), pd.to_datetime(seconds.values.to_numpy(), unit="s", utc=True).as_unit("us")
        ).sort_index()
        for variable, height_m, seconds, values in zip(
            *warehouse.table(_FIELDS, site_id=site_id, node=node).columns, strict=True
        )
    }
