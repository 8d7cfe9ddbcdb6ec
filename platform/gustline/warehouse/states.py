"""Learnt state saved with runs. It is a cache: without it, a run learns again from the start.

A state is a file named by its hash, which a row of results.states points to. Inside DuckDB, every
checkpoint would copy all of them: gigabytes an hour for a large fleet.
"""

import hashlib
from collections import defaultdict
from collections.abc import Iterable, Mapping
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from datetime import datetime
from functools import partial
from typing import Any

import pyarrow as pa

from gustline.warehouse.database import Warehouse
from gustline.warehouse.runs import Run
from gustline.warehouse.tables.forecasts import states
from gustline.workspace import Folder


@dataclass(frozen=True)
class Saved:
    file: str
    issued_at: datetime
    is_young: bool  # then any midnight may bring a refit, for which more must be read
    is_provisional: bool = False


def write(folder: Folder, state: bytes) -> str:
    folder.states.mkdir(exist_ok=True)
    (folder.states / (file := _name(state))).write_bytes(state)
    return file


def read(folder: Folder, saved: Saved) -> bytes:
    return (folder.states / saved.file).read_bytes()


def newest_usable(
    warehouse: Warehouse, fingerprints: Mapping[str, str], sources: Mapping[str, list[str]], before: datetime
) -> dict[str, Saved]:
    """For each site, the latest whole state from before a time that no later load has put out of date.

    A load does so if it holds rows, of any of the site's `sources`, that count as known by the state's time. So does
    its withdrawal.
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
            select site_id, file, issued_at, is_young, last_load_id, started_at, unnest(sources) as source
            from results.states join wanted using (site_id, fingerprint) join results.runs using (run_id, last_load_id)
            where issued_at < $before and is_provisional is not true
        ),
        spans as (
            from raw.load_spans left join raw.withdrawals using (load_id)
            where load_id > (select min(last_load_id) from candidates) or withdrawn_at is not null
        )
        select candidates.site_id, file, issued_at, is_young
        from candidates left join spans
            on spans.site_id = source and first_available_at <= issued_at
            and (spans.load_id > last_load_id) != coalesce(withdrawn_at > started_at, false)
        group by candidates.site_id, file, issued_at, is_young, last_load_id having count(spans.load_id) = 0
        order by issued_at desc
        """,
        wanted=wanted,
        before=before,
    )
    return _first_whole(warehouse.folder, rows)


def newest(
    warehouse: Warehouse, fingerprints: Mapping[str, str], since: datetime, before: datetime
) -> dict[str, Saved]:
    """The same within a span, out of date or not."""
    rows = warehouse.rows(
        """
        select site_id, file, issued_at, is_young from results.states semi join wanted using (site_id, fingerprint)
        where issued_at >= $since and issued_at < $before order by issued_at desc, run_id desc
        """,
        wanted=pa.table({"site_id": list(fingerprints), "fingerprint": list(fingerprints.values())}),
        since=since,
        before=before,
    )
    return _first_whole(warehouse.folder, rows)


def record(run: Run, saved: Iterable[tuple[str, Saved]], fingerprints: Mapping[str, str]) -> None:
    rows = [{"site_id": site, "fingerprint": fingerprints[site], **vars(each)} for site, each in saved]
    run.write(states, pa.Table.from_pylist(rows), last_load_id=run.last_load_id)
    _thin_out(run.warehouse)
    sweep(run.warehouse)


def sweep(warehouse: Warehouse, spared: Iterable[Saved] = ()) -> None:
    """Deletes the files that no row points to."""
    kept = {row["file"] for row in warehouse.rows("select file from results.states")} | {each.file for each in spared}
    for file in warehouse.folder.states.glob("*"):
        if file.is_file() and file.name not in kept:
            file.unlink()


def _name(state: bytes) -> str:
    return hashlib.sha256(state).hexdigest()[:32]


def _first_whole(folder: Folder, rows: list[dict[str, Any]]) -> dict[str, Saved]:
    """On threads, since all workers wait while a large fleet's gigabytes are read."""
    candidates = defaultdict(list)
    for row in rows:
        site_id = row.pop("site_id")
        candidates[site_id].append(Saved(**row))
    with ThreadPoolExecutor(4) as threads:
        firsts = threads.map(lambda own: next(filter(partial(_is_whole, folder), own), None), candidates.values())
        return {site_id: saved for site_id, saved in zip(candidates, firsts, strict=True) if saved}


def _is_whole(folder: Folder, saved: Saved) -> bool:
    """A restored backup has no files, and a power cut may leave half of one."""
    return (folder.states / saved.file).is_file() and _name(read(folder, saved)) == saved.file


def _thin_out(warehouse: Warehouse) -> None:
    """Keeps each site's last two states, and its first of the last three days and two months, to fall back on.

    Provisional ones go once a site has caught up, and those of settings unused for a month go altogether.
    """
    warehouse.execute(
        """
        delete from results.states where rowid in (
            select row_id
            from (
                select
                    states.rowid as row_id, run_id, site_id, fingerprint, issued_at, started_at,
                    is_provisional is true as is_provisional,
                    epoch(issued_at)::bigint // 86400 as day, date_trunc('month', issued_at::timestamp) as month
                from results.states join results.runs using (run_id)
            )
            window
                kin as (partition by site_id, fingerprint, is_provisional),
                same_day as (partition by site_id, fingerprint, is_provisional, day),
                same_month as (partition by site_id, fingerprint, is_provisional, month)
            qualify max(started_at) over kin < now() - interval 30 day or if(
                is_provisional,
                run_id < max(run_id) over (partition by site_id, fingerprint),
                row_number() over (kin order by run_id desc, issued_at desc) > 2
                and (
                    row_number() over (same_day order by issued_at, run_id desc) > 1
                    or dense_rank() over (kin order by day desc) > 3
                )
                and (
                    row_number() over (same_month order by issued_at, run_id desc) > 1
                    or dense_rank() over (kin order by month desc) > 2
                )
            )
        )
        """
    )
