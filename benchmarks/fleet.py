"""Prints the hours of a large simulated fleet in docs/performance.md: a usual one, and the bad ones.

Learning every site's past would take hours. So ten farms learn 90 days, and each further ten are copies of them in
another place, with 30 days of slightly different data and a copy of their learnt state.
"""

import argparse
from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pandas as pd

from gustline.methods.engine import storage
from gustline.warehouse import states
from gustline.warehouse.database import Warehouse
from gustline.warehouse.runs import start_run
from gustline.workspace import Folder
from gustline_jobs.demo.wind import wind_fleet
from gustline_jobs.forecasting.clock import IssueClock
from gustline_jobs.forecasting.fleet import Fleet
from gustline_jobs.forecasting.task import packed, unpacked
from measure import Cost, Scratch, workspace

HOUR, DAY = pd.Timedelta(hours=1), pd.Timedelta(days=1)
REFIT_AT = pd.Timestamp("2024-04-01", tz="UTC")  # of the first eight sites
USUAL_AT = REFIT_AT - 7 * HOUR  # an NWP run arrives then too
GROUP = 10
_A_DAY_OF_ISSUES = """
    insert into results.{table} select stored.* replace (issued_at - to_hours(back) as issued_at{valid_at})
    from results.{table} as stored, range(1, 25) as hours (back) where issued_at = $at order by back desc
"""


def simulated(groups: int) -> dict[str, pd.DataFrame]:
    ridge = {kind: table[table.site_id == "simulated-ridge"] for kind, table in wind_fleet(REFIT_AT, 90).items()}
    ridge["nwp"] = ridge["nwp"][ridge["nwp"].valid_at - ridge["nwp"].run_at <= 30 * HOUR]
    tables = {}
    for kind, table in ridge.items():
        recent = table if kind == "sites" else table[table.available_at > REFIT_AT - 30 * DAY]
        tables[kind] = pd.concat([_copies(table, range(GROUP)), _copies(recent, range(GROUP, GROUP * groups))])
    place = np.arange(GROUP * groups) // GROUP
    tables["sites"]["latitude"] = 40 + place % 20 + np.tile(np.arange(GROUP) / 100, groups)
    tables["sites"]["longitude"] = 2.0 * (place // 20)
    return tables


def _copies(table: pd.DataFrame, numbers: range) -> pd.DataFrame:
    """Equal rows would compress too well."""
    rows, random = table.iloc[np.tile(np.arange(len(table)), len(numbers))], np.random.default_rng(0)
    names = table.columns.intersection(["wind_speed_ms", "power_kw", "u_ms", "v_ms"])
    site_ids = pd.Series([f"g{number // GROUP:04}-{number % GROUP}" for number in numbers], dtype=str).repeat(
        len(table)
    )
    varied = {name: (rows[name] * random.uniform(0.95, 1, len(rows))).round(2) for name in names}
    return rows.assign(site_id=site_ids.to_numpy(), **varied)


def copy_states(space: Scratch, at: pd.Timestamp) -> None:
    with Warehouse.open(Folder(space.root)) as warehouse, start_run(warehouse, "forecast", "live", {}) as run:
        fleet, saved = Fleet.read(warehouse, at), {}
        for row in warehouse.rows(
            "select site_id, file, issued_at, is_young from results.states where issued_at = $at", at=at
        ):
            own, state = row.pop("site_id"), states.Saved(**row)
            stored = bytes(unpacked(states.read(warehouse.folder, state)))
            for site_id in (each for each in fleet.sites if each[-1] == own[-1] and each != own):
                engine = storage.restore(stored.replace(b"g0000-", site_id[:6].encode()))
                engine.calendar = fleet.lives[site_id].calendar
                saved[site_id] = replace(state, file=states.write(warehouse.folder, packed(storage.dump(engine))))
        states.record(run, saved.items(), {site: fleet.fingerprint(site, IssueClock(), True, None) for site in saved})


def hours(sites: int, *, with_bad_hours: bool) -> Iterator[tuple[str, Cost]]:
    tables = simulated(sites // GROUP)
    feeds = {kind: tables[kind] for kind in ("observations", "nwp")}
    with workspace(**tables | {kind: rows[rows.available_at < USUAL_AT] for kind, rows in feeds.items()}) as space:

        def load(since: pd.Timestamp, until: pd.Timestamp) -> Iterator[tuple[str, Cost]]:
            for kind, rows in feeds.items():
                if len(news := rows[rows.available_at.between(since, until)]):
                    news.to_csv(space.root / "news.csv", index=False)
                    yield f"ingest {kind}", space.run("ingest", kind, space.root / "news.csv")

        def execute(statement: str, **values: object) -> None:
            with Warehouse.open(Folder(space.root)) as warehouse:
                warehouse.execute(statement, **values)
                warehouse.commit()

        space.run("forecast", "--at", USUAL_AT - HOUR, *(f"--site=g0000-{number}" for number in range(GROUP)))
        copy_states(space, USUAL_AT - HOUR)
        yield "(a full publication)", space.run("publish")
        yield from load(USUAL_AT, USUAL_AT)
        yield "forecast", space.run("forecast", "--at", USUAL_AT)
        yield "publish", space.run("publish")
        if not with_bad_hours:
            return
        list(load(USUAL_AT + HOUR, REFIT_AT))
        yield "(a day-ahead forecast, after six hours)", space.run("forecast", "--at", REFIT_AT - HOUR, "--horizon", 48)
        yield "(a forecast with refits)", space.run("forecast", "--at", REFIT_AT)
        for table in ("issues", "forecasts", "quantiles"):
            valid_at = "" if table == "issues" else ", valid_at - to_hours(back) as valid_at"
            execute(_A_DAY_OF_ISSUES.format(table=table, valid_at=valid_at), at=USUAL_AT)
        yield "(score, with a day of issues)", space.run("score")
        execute("update results.states set fingerprint = 'of an earlier release'")
        yield "(the first forecast after an upgrade)", space.run("forecast", "--at", REFIT_AT + HOUR)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--sites", type=int, default=1000)
    parser.add_argument("--cycle-only", action="store_true")
    options, cycle_s = parser.parse_args(), 0.0
    for step, cost in hours(options.sites, with_bad_hours=not options.cycle_only):
        cycle_s += cost.seconds * (not step.startswith("("))
        print(f"{step}: {cost}; CPU: writer {cost.own_cpu_s:.0f} s, workers {cost.children_cpu_s:.0f} s", flush=True)
    print(f"The cycle, without the steps in brackets: {cycle_s:.1f} s")


if __name__ == "__main__":
    main()
