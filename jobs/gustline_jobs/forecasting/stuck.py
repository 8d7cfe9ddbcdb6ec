"""Says when a speed forecast starts from a stuck anemometer."""

from collections.abc import Sequence
from datetime import datetime, timedelta

from gustline.methods.wind.outlook import RECENT_H
from gustline.warehouse.runs import Run

_STUCK = """
    select site_id, arg_max_null(stuck_speed_ms, (valid_at, available_at)) as speed_ms
    from intermediate.int_observations_versioned
    where site_id in $sites and valid_at > $since and available_at <= $at
        and coalesce(wind_speed_ms, stuck_speed_ms) is not null
    group by site_id having speed_ms is not null order by site_id
"""


def note_stuck_anemometers(run: Run, site_ids: Sequence[str], at: datetime) -> None:
    for row in run.warehouse.rows(_STUCK, sites=list(site_ids), since=at - timedelta(hours=RECENT_H), at=at):
        run.note(
            row["site_id"],
            "warning",
            f"The anemometer is stuck at {row['speed_ms']:g} m/s, and the speed forecast starts from that reading; "
            "the power forecast does not. To forecast without it, use `gustline exclude --variable wind_speed_ms`.",
        )
