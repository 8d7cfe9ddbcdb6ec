"""Between real times and the engine's whole hours."""

from dataclasses import dataclass
from datetime import UTC, datetime, timedelta

import numpy as np
import pyarrow as pa

from gustline.methods.arrays import Ints
from gustline_jobs.shared.times import HOUR_S

_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)


@dataclass(frozen=True)
class Clock:
    """Issues fall at the same moment of every hour, and bear that hour's number."""

    offset_s: int = 0

    @classmethod
    def through(cls, time: datetime) -> "Clock":
        return cls(int(time.timestamp()) % HOUR_S)

    def issue_by(self, time: datetime) -> int:
        """The last issue at or before a time."""
        return int((time.timestamp() - self.offset_s) // HOUR_S)

    def time(self, issue: int) -> datetime:
        return _EPOCH + timedelta(hours=issue, seconds=self.offset_s)

    def stamps(self, steps: Ints, per_hour: int = 1) -> pa.Array:
        seconds = steps.astype(np.int64) * (HOUR_S // per_hour) + self.offset_s
        return pa.array(seconds * 1_000_000, pa.timestamp("us", "UTC"))
