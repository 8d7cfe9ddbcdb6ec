"""Takes each site's engine from its saved state to the run's last issue, storing the forecasts on the way."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pyarrow as pa

from gustline.errors import GustlineError
from gustline.methods.online.engine import DAY, WARM_UP_H, reads_from
from gustline.methods.solar.forecaster import SolarForecaster
from gustline.methods.wind.forecaster import WindForecaster
from gustline.warehouse import states
from gustline.warehouse.runs import Run
from gustline.warehouse.tables import metadata
from gustline_jobs.forecasting import sunlight
from gustline_jobs.forecasting.fleet import Fleet
from gustline_jobs.forecasting.rows import Order, labels
from gustline_jobs.forecasting.stint import Stint, Yield, work
from gustline_jobs.shared.progress import progress
from gustline_jobs.shared.workers import share

STINT_H = 366 * DAY  # bounds what a worker holds, however long the backtest
STINT_ROWS = 1_000_000  # likewise, of one variable's quantiles and scenarios
READ_AT_ONCE_H = 500_000  # site-hours
WORTH_SHARING_H = 4_000  # site-hours; each site counts for 50 more
WRITE_AT_ONCE_ROWS = 500_000

_TOO_YOUNG = """
    select site_id, max(issued_at) as until from (
        select site_id, issued_at from results.issues where run_id = $run_id group by all having bool_and(is_warm_up)
    )
    group by all order by all
"""
_EXPLAINED_TODAY = """
    select distinct site_id from marts.filter_coefficients
    where mode = 'live' and issued_at >= date_trunc('day', $at) and issued_at < $at
"""
_UNCALIBRATED = (
    "History is too short up to {until:%Y-%m-%d %H:%M} UTC: with under {least} measured hours learnt, "
    "quantiles and scenarios are rough guesses, marked is_warm_up."
)


class Replay:
    def __init__(self, run: Run, order: Order, site_ids: list[str]) -> None:
        self.run, self.order, self.warehouse = run, order, run.warehouse
        self.fleet = Fleet.read(self.warehouse)
        self.site_ids = site_ids
        shape = (order.clock, order.horizon, order.has_distributions)
        self.solar = {
            site: sunlight.setup(self.warehouse, site, order.clock)
            for site in site_ids
            if self.fleet.sites[site].kind == "solar"
        }
        solar = {site: (setup, sunlight.clear_sky_loads(self.warehouse, site)) for site, setup in self.solar.items()}
        self.fingerprints = {site: self.fleet.fingerprint(site, *shape, solar.get(site)) for site in site_ids}
        sources = {site: self.fleet.sources(site) for site in site_ids}
        first_at = order.clock.time(order.issues[0])
        self.saved = states.newest_usable(self.warehouse, self.fingerprints, sources, first_at)
        explained = self.warehouse.rows(_EXPLAINED_TODAY, at=first_at) if run.mode == "live" else []
        self.explained = {row["site_id"] for row in explained}
        self.delivered: set[str] = set()
        self.failures: dict[str, str] = {}
        self.unwritten: dict[str, list[pa.Table]] = {}

    def go(self) -> None:
        end = self.order.issues[-1]
        hours = {site: end + 1 - self._next_issue(site) for site in self.site_ids}
        worthwhile = len(hours) > 1 and sum(hours.values()) + 50 * len(hours) > WORTH_SHARING_H
        with progress("Forecasting", sum(max(each, 0) for each in hours.values())) as advance:
            for last in self._stint_ends(end + 1 - max(hours.values())):
                for done in share(work, self._stints(last), self.warehouse.settings.compute, worthwhile=worthwhile):
                    advance(last + 1 - self._next_issue(done.site_id))
                    self._keep(done, last)
                states.sweep(self.warehouse, spared=self.saved.values())
        self._write()
        self._report()
        states.record(self.run, self.saved, self.fingerprints)

    def _stint_ends(self, first: int) -> Iterator[int]:
        issues, order = self.order.issues, self.order
        drawn = order.horizon * (len(order.quantile_levels) * (3 if order.all_models else 1) + order.scenarios)
        wanted_h = issues.step * max(STINT_ROWS // max(drawn, 1), 1)
        while first <= issues[-1]:
            first = min(first + STINT_H, max(first, issues[0]) + wanted_h, issues[-1] + 1)
            yield first - 1

    def _next_issue(self, site_id: str) -> int:
        """A new engine starts with the site's first data; a site without any never starts."""
        if site_id in self.saved:
            return self.order.clock.issue_by(self.saved[site_id].issued_at) + 1
        since = self.fleet.first_known_at.get(site_id)
        return self.order.clock.issue_by(since) if since else self.order.issues[-1] + 1

    def _reads_from(self, site_id: str, last: int) -> int:
        memory = SolarForecaster.memory if site_id in self.solar else WindForecaster.memory
        is_young = site_id not in self.saved or self.saved[site_id].is_young
        return reads_from(self._next_issue(site_id), last, memory, is_young=is_young)

    def _stints(self, last: int) -> Iterator[Stint]:
        due = (site for site in self.site_ids if self._next_issue(site) <= last and site not in self.failures)
        firsts = {site: self._reads_from(site, last) for site in due}
        waiting = sorted(firsts, key=firsts.__getitem__)
        while waiting:
            first = firsts[waiting[0]]
            count = max(1, READ_AT_ONCE_H // (last - first))
            # Solar sites read months back, which the wind sites need not pay for.
            batch = [site for site in waiting if (site in self.solar) == (waiting[0] in self.solar)][:count]
            waiting = [site for site in waiting if site not in batch]
            for evidence in self.fleet.evidence(self.warehouse, batch, self.order.clock, first, last):
                site = evidence.site.site_id
                if solar := self.solar.get(site):
                    evidence = sunlight.equip(self.warehouse, evidence, self.order.clock, first, last)
                state = states.read(self.warehouse.folder, self.saved[site]) if site in self.saved else None
                order = replace(self.order, coefficients=site not in self.explained)
                yield Stint(order, evidence, state, self._next_issue(site), last, solar)

    def _keep(self, done: Yield, last: int) -> None:
        if done.failure:
            self.failures[done.site_id] = done.failure
            self.saved.pop(done.site_id, None)
            return
        file = states.write(self.warehouse.folder, done.state)
        self.saved[done.site_id] = states.Saved(file, self.order.clock.time(last), done.is_young)
        for name, rows in done.tables.items():
            self.delivered.add(done.site_id)
            site_ids = labels([done.site_id], np.zeros(len(rows), np.int16))
            self.unwritten.setdefault(name, []).append(rows.append_column("site_id", site_ids))
        if sum(len(rows) for tables in self.unwritten.values() for rows in tables) > WRITE_AT_ONCE_ROWS:
            self._write()

    def _write(self) -> None:
        with self.warehouse.streaming(on_one_thread=True):  # more would be no quicker, and take time from the workers
            for name, tables in self.unwritten.items():
                self.run.write(metadata.tables[name], pa.concat_tables(tables).combine_chunks())
        self.unwritten = {}

    def _report(self) -> None:
        until = f"{self.order.clock.time(self.order.issues[-1]):%Y-%m-%d %H:%M} UTC"
        for site_id in self.site_ids:
            if site_id in self.failures:
                self.run.note(site_id, "error", self.failures[site_id])
            elif site_id not in self.delivered:
                message = f"No forecast: no NWP or measurement known by {until} bears on it."
                if site_id in self.solar and not self.fleet.sites[site_id].capacity_kw:
                    message += " A solar site's power counts only once it has a capacity_kw."
                self.run.note(site_id, "warning", message)
        if self.order.has_distributions:
            for row in self.warehouse.rows(_TOO_YOUNG, run_id=self.run.run_id):
                self.run.note(row["site_id"], "warning", _UNCALIBRATED.format(**row, least=WARM_UP_H))
        if not self.delivered:
            first = self.run.notes[0]
            raise GustlineError(f"No site could be forecast. {first.site_id}: {first.message}")
