"""Learnt state saved with runs. It is a cache: without it, a run learns again from the start."""

from collections.abc import Mapping
from datetime import datetime

import pyarrow as pa

from gustline.warehouse.database import Warehouse


def newest_usable(
    warehouse: Warehouse, fingerprints: Mapping[str, str], sources: Mapping[str, list[str]], before: datetime
) -> dict[str, bytes]:
    """For each site, the latest state from before a time that no later load has put out of date.

    A load does so if it holds rows, of any of the site's `sources`, that count as known by the state's time.
    """
    wanted = pa.table(
        {
            "site_id": list(fingerprints),
            "fingerprint": list(fingerprints.values()),
            "sources": [sources[site] for site in fingerprints],
        }
    )
    rows = warehouse.rows(
        """
        with candidates as (
            select site_id, run_id, issued_at, last_load_id, unnest(sources) as source
            from results.states join wanted using (site_id, fingerprint)
            where issued_at < $before
        ),
        usable as (
            select candidates.site_id, run_id, issued_at
            from candidates left join raw.load_spans as spans
                on spans.site_id = source and spans.load_id > last_load_id and first_available_at <= issued_at
            group by all having count(spans.load_id) = 0
        )
        select site_id, state
        from results.states semi join (
            select site_id, arg_max(run_id, issued_at) as run_id from usable group by all
        ) using (site_id, run_id)
        """,
        wanted=wanted,
        before=before,
    )
    return {row["site_id"]: row["state"] for row in rows}


def thin_out(warehouse: Warehouse) -> None:
    """Keeps each site's last two states and its first of the last three days, to fall back on after late data.

    States of settings that have gone unused for a month go altogether.
    """
    warehouse.execute(
        """
        delete from results.states where (run_id, site_id) in (
            select (run_id, site_id)
            from (
                select run_id, site_id, fingerprint, issued_at, epoch(issued_at)::bigint // 86400 as day, started_at
                from results.states join results.runs using (run_id)
            )
            window kin as (partition by site_id, fingerprint)
            qualify max(started_at) over kin < now() - interval 30 day or (
                row_number() over (kin order by run_id desc) > 2 and (
                    row_number() over (partition by site_id, fingerprint, day order by issued_at, run_id desc) > 1
                    or dense_rank() over (kin order by day desc) > 3
                )
            )
        )
        """
    )
