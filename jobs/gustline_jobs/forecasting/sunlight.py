"""What a solar site's forecast needs from the warehouse beyond a wind site's."""

from dataclasses import replace

import numpy as np
import pyarrow as pa

from gustline.methods.online.evidence import QUARTERS, Evidence, Record
from gustline.methods.solar.choices import Choice, Setup
from gustline.warehouse.database import Warehouse
from gustline_jobs.forecasting.clock import Clock

_QUARTERS = """
    select
        (epoch(valid_at) / 900)::bigint as valid, ceil((epoch(available_at) - $offset_s) / 3600)::bigint as known,
        ghi_wm2, power_kw
    from intermediate.int_irradiance_versioned
    where site_id = $site_id and valid_at >= $since and available_at <= $until
    order by available_at
"""
_CLEAR_SKY = """
    select
        (epoch(valid_at) / 900)::bigint as valid, ceil(epoch(valid_at) / 3600)::bigint as known, ghi_wm2, quarter_count
    from intermediate.int_clear_sky_averaged where site_id = $site_id and valid_at between $since and $until
"""
_CHOICES = """
    select family, orders, ceil((epoch(known_at) - $offset_s) / 3600)::bigint as known
    from results.solar_candidates where site_id = $site_id and is_chosen order by run_id, family
"""
_CLEAR_SKY_LOADS = """
    select distinct load_id from staging.stg_reference
    where site_id = $site_id and clear_sky_ghi_wm2 is not null order by load_id
"""


def setup(warehouse: Warehouse, site_id: str, clock: Clock) -> Setup:
    settings = warehouse.settings.solar
    chosen = warehouse.rows(_CHOICES, site_id=site_id, offset_s=clock.offset_s)
    return Setup(
        60 // settings.step_minutes,
        settings.histogram_classes,
        settings.profile_classes,
        tuple(sorted(set(settings.models))),
        tuple(Choice(row["family"], tuple(row["orders"]), row["known"]) for row in chosen),
    )


def clear_sky_loads(warehouse: Warehouse, site_id: str) -> list[int]:
    """Such a series has no time of arrival, so every load of one puts learnt state out of date."""
    return [row["load_id"] for row in warehouse.rows(_CLEAR_SKY_LOADS, site_id=site_id)]


def equip(warehouse: Warehouse, evidence: Evidence, clock: Clock, first: int, last: int) -> Evidence:
    """Adds the finer measurements and the loaded clear sky, for the span that the evidence covers."""
    span = {"site_id": evidence.site.site_id, "since": Clock().time(first), "until": Clock().time(last)}
    evidence = replace(evidence, clear_sky=_record(warehouse.table(_CLEAR_SKY, **span)))
    if warehouse.settings.solar.step_minutes != 60 // QUARTERS:
        return evidence
    span |= {"until": clock.time(last), "offset_s": clock.offset_s}
    return replace(evidence, quarters=_record(warehouse.table(_QUARTERS, **span)))


def _record(rows: pa.Table) -> Record:
    valid, known, *values = (column.to_numpy() for column in rows.columns)
    return Record.of(valid, known, np.zeros_like(valid), dict(zip(rows.column_names[2:], values, strict=True)))
