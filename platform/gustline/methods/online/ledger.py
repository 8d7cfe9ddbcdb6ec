"""Keeps what was forecast until its outcome is known, so that learners learn it then and no sooner."""

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from gustline.methods.arrays import Flags, Floats, Ints
from gustline.methods.online.evidence import Record

LEAST_PATIENCE_H = 3 * 24
MOST_PATIENCE_H = 62 * 24


class Timetable(NamedTuple):
    """When each outcome arrives during a stretch of hourly issues. A slot is one hour being forecast.

    Before issue t, a learner learns outcomes `arrivals[t]` up to `arrivals[t + 1]`. It then
    forecasts horizon h from the entry in slot `first_slot + t + h`.
    """

    first_slot: int
    arrivals: Ints  # [issue + 1]
    slots: Ints  # [outcome]
    outcomes: Floats  # [outcome]
    delays: Ints  # [outcome], hours from the outcome's end to its arrival


@dataclass
class Ledger:
    """One variable's entries, [hour, horizon, item], for the hours whose outcome is still awaited."""

    patience_h: int = LEAST_PATIENCE_H
    hours: Ints = field(default_factory=lambda: np.empty(0, np.int64))
    entries: dict[str, Floats] = field(default_factory=dict)

    def adapt_patience(self, measured: Record, at: int) -> None:
        """Waits as long as measurements have lately taken. Waiting for ever would make the state grow."""
        lately = (measured.known <= at) & (measured.known > at - MOST_PATIENCE_H)
        slowest = (measured.known - measured.valid)[lately].max(initial=0)
        self.patience_h = int(min(slowest + LEAST_PATIENCE_H, MOST_PATIENCE_H))

    def open(self, issues: Ints, horizon: int, measured: Record, outcomes: Floats) -> "Page":
        """Moves on by a stretch of consecutive issues. `outcomes` has a value for each row of `measured`."""
        hours = np.union1d(self.hours, np.arange(issues[0] + 1, issues[-1] + horizon + 1))
        delays = measured.known - measured.valid
        due = (measured.known >= issues[0]) & (measured.known <= issues[-1]) & (delays <= self.patience_h)
        rows = np.flatnonzero(due & ~np.isnan(outcomes))
        rows = rows[np.isin(measured.valid[rows], hours)]
        rows = rows[np.lexsort((measured.valid[rows], measured.known[rows]))]
        rows = rows[np.sort(np.unique(measured.valid[rows], return_index=True)[1])]  # an hour is learnt once
        timetable = Timetable(
            first_slot=int(np.searchsorted(hours, issues[0] + 1)),
            arrivals=np.searchsorted(measured.known[rows], np.append(issues, issues[-1] + 1)),
            slots=np.searchsorted(hours, measured.valid[rows]),
            outcomes=outcomes[rows].astype(np.float64),
            delays=delays[rows],
        )
        awaited = hours + self.patience_h > issues[-1]
        awaited[timetable.slots] = False
        page = Page(timetable, self, self.entries, np.searchsorted(hours, self.hours), awaited)
        self.hours, self.entries = hours[awaited], {}
        return page


@dataclass(frozen=True)
class Page:
    """A ledger, open at one stretch of issues."""

    timetable: Timetable
    _ledger: Ledger
    _carried: dict[str, Floats]
    _carried_slots: Ints
    _awaited: Flags

    def enter(self, name: str, made: Floats) -> Floats:
        """Files [issue, horizon, item] under a name, and returns it as [slot, horizon, item] with earlier entries."""
        issues, horizon, items = made.shape
        entries = np.full((len(self._awaited), horizon, items), np.nan, np.float32)
        if name in self._carried:
            entries[self._carried_slots] = self._carried[name]
        for h in range(horizon):
            first = self.timetable.first_slot + h
            entries[first : first + issues, h] = made[:, h]
        self._ledger.entries[name] = entries[self._awaited]
        return entries
