"""What is known about a site, and since when. All reading of the past goes through `Record.rows`."""

from dataclasses import dataclass, field, replace

import numpy as np

from gustline.methods.arrays import Flags, Floats, Ints, compiled, mean_of_present

USUAL_NWP_DELAY_H = 6
QUARTERS = 4
_MISSING = np.full(1, np.nan, np.float32)


@dataclass(frozen=True)
class Record:
    """Hourly facts in all their versions, sorted by hour and, within an hour, best version first."""

    valid: Ints  # the hour that a row describes, by its end
    known: Ints  # the first issue that may use it
    run: Ints  # the NWP run that it comes from; for a measurement, its own hour
    columns: dict[str, Floats]

    @classmethod
    def of(cls, valid: Ints, known: Ints, run: Ints, columns: dict[str, Floats]) -> "Record":
        """Sorts the rows. Of two alike in all three times, the one given later wins."""
        order = np.lexsort((-np.arange(len(valid)), -known, -run, valid))
        single = {name: values.astype(np.float32) for name, values in columns.items()}
        return cls(valid.astype(np.int64), known.astype(np.int64), run.astype(np.int64), single).where(order)

    @classmethod
    def empty(cls) -> "Record":
        none = np.empty(0, np.int64)
        return cls(none, none, none, {})

    def where(self, chosen: Flags | Ints) -> "Record":
        columns = {name: values[chosen] for name, values in self.columns.items()}
        return Record(self.valid[chosen], self.known[chosen], self.run[chosen], columns)

    def column(self, name: str) -> Floats:
        return self.columns[name] if name in self.columns else np.full(len(self.valid), np.nan, np.float32)

    def rows(self, issues: Ints, offsets: Ints, *, older: int = 0, origins: Ints | None = None) -> Ints:
        """[issue, offset]: the best row known at each issue for the hour at each offset from it, or -1.

        With `older`, that many of the newest runs are passed over. A record of quarter hours or days
        gives `origins`: for each issue, the step from which the offsets count.
        """
        origins = issues if origins is None else origins
        return _best_known(self.valid, self.known, self.run, issues, origins, offsets, older)

    def rows_by(self, issue: int, steps: Ints) -> Ints:
        """The best row known at one issue for each of these steps, or -1."""
        return self.rows(np.array([issue]), steps.ravel(), origins=np.zeros(1, np.int64)).reshape(steps.shape)

    def take(self, name: str, rows: Ints) -> Floats:
        """A column's values in these rows; missing in row -1."""
        if name not in self.columns:
            return np.full(rows.shape, np.nan, np.float32)
        return np.concatenate([self.columns[name], _MISSING]).take(rows)

    def lessons(self, name: str) -> Floats:
        """A measured column without the hours that teach nothing about the weather: outages and curtailment."""
        restricted = self.column("is_restricted") > 0 if name == "power_kw" else False
        return np.where(restricted, np.float32(np.nan), self.column(name))


@dataclass(frozen=True)
class Site:
    """The facts about a site that do not change from hour to hour."""

    site_id: str
    kind: str = "wind"
    capacity_kw: float | None = None
    latitude: float | None = None
    longitude: float | None = None
    elevation_m: float | None = None
    hub_height_m: float | None = None
    timezone: str | None = None
    tilt_deg: float | None = None
    azimuth_deg: float | None = None
    power_curve: tuple[tuple[float, float], ...] = ()  # (m/s, kW), by rising speed


@dataclass(frozen=True)
class Evidence:
    """All that a site's forecasts may rest on."""

    site: Site
    measured: Record
    nwp: tuple[Record, ...] = ()  # one for each weather model, the preferred one first
    neighbours: tuple["Evidence", ...] = ()
    vendors: dict[str, Record] = field(default_factory=dict)  # others' forecasts, by model name; a run is an issue
    quarters: Record = field(default_factory=Record.empty)  # finer measurements; `valid` counts quarter hours
    clear_sky: Record = field(default_factory=Record.empty)  # a loaded series of clear-sky GHI, by quarter hour too

    def weather(self, names: tuple[str, ...], issues: Ints, offsets: Ints, *, older: int = 0) -> list[Floats]:
        """The named NWP columns, [issue, offset], from the first model that has the first of them.

        The name `lead_h` gives the hours from the run to the hour described.
        """
        found: list[Floats] = [np.full((len(issues), len(offsets)), np.nan, np.float32) for _ in names]
        for model in self.nwp:
            if not len(model.valid):
                continue
            rows, lacking = model.rows(issues, offsets, older=older), np.isnan(found[0])
            if "lead_h" in names:
                model = replace(model, columns={**model.columns, "lead_h": (model.valid - model.run).astype("f4")})
            for values, name in zip(found, names, strict=True):
                np.copyto(values, bridge(model.take(name, rows)), where=lacking)
        return found

    def second_opinion(self, name: str, issues: Ints, offsets: Ints) -> Floats:
        """The mean of the weather models after the first, [issue, offset]."""
        opinions = [bridge(model.take(name, model.rows(issues, offsets))) for model in self.nwp[1:]]
        if not opinions:
            return np.full((len(issues), len(offsets)), np.nan, np.float32)
        return mean_of_present(np.stack(opinions), axis=0).astype(np.float32)

    def in_hindsight(self, at: int) -> "Evidence":
        """What is known at an issue, as if all of it had come on time: an archive teaches as a feed does."""
        measured, quarters = (record.where(record.known <= at) for record in (self.measured, self.quarters))
        runs = [model.where(model.known <= at) for model in self.nwp]
        return Evidence(
            self.site,
            replace(measured, known=measured.valid),
            tuple(replace(model, known=np.minimum(model.known, model.run + USUAL_NWP_DELAY_H)) for model in runs),
            tuple(neighbour.in_hindsight(at) for neighbour in self.neighbours),
            quarters=replace(quarters, known=-(-quarters.valid // QUARTERS)),
            clear_sky=self.clear_sky,
        )


@compiled
def latest(history: Floats, count: int) -> tuple[Floats, Ints]:
    """From [issue, hours back]: the newest value with those just before it, [issue, count], and its age.

    A hole among the earlier ones takes the newer value. With no value at all, the age is the history's length.
    """
    issues, length = history.shape
    values, age = np.full((issues, count), np.nan, history.dtype), np.zeros(issues, np.int64)
    for i in range(issues):
        while age[i] < length and np.isnan(history[i, age[i]]):
            age[i] += 1
        held = np.nan
        for back in range(count):
            if age[i] + back < length and not np.isnan(history[i, age[i] + back]):
                held = history[i, age[i] + back]
            values[i, back] = held
    return values, age


@compiled
def bridge(values: Floats, longest: int = 5) -> Floats:
    """Fills short holes along each row, in place, by straight lines: NWP often comes every 3 or 6 hours."""
    for row in values:
        last = -1
        for here in range(len(row)):
            if np.isnan(row[here]):
                continue
            if last >= 0 and here - last <= longest + 1:
                for hole in range(last + 1, here):
                    row[hole] = row[last] + (row[here] - row[last]) * (hole - last) / (here - last)
            last = here
    return values


@compiled
def _best_known(valid: Ints, known: Ints, run: Ints, issues: Ints, origins: Ints, offsets: Ints, older: int) -> Ints:
    found = np.full((len(issues), len(offsets)), -1, np.int32)
    if not len(issues) or not len(valid):
        return found
    first = origins.min() + offsets.min()
    starts = np.searchsorted(valid, np.arange(first, origins.max() + offsets.max() + 2))
    for i, issue in enumerate(issues):
        for j, offset in enumerate(offsets):
            hour, runs_seen, last_run = origins[i] + offset - first, 0, 0
            for row in range(starts[hour], starts[hour + 1]):
                if known[row] > issue or (runs_seen and run[row] == last_run):
                    continue
                if runs_seen == older:
                    found[i, j] = row
                    break
                runs_seen, last_run = runs_seen + 1, run[row]
    return found
