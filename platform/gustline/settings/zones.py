"""Time zones as users write them, the same in files, settings and options."""

import re
from datetime import timedelta, timezone, tzinfo
from functools import cache
from zoneinfo import ZoneInfo, available_timezones


@cache
def zone_named(name: str) -> tzinfo | None:
    """A zone such as Europe/Paris, or a fixed offset such as UTC+8, which lies east of Greenwich."""
    name = name.strip().upper()
    if name in ("UTC", "GMT", "Z"):
        return timezone(timedelta())
    if found := re.fullmatch(r"(?:UTC|GMT)? ?([+-]?) ?(\d\d?)(?::?([0-5]\d)|[.,](\d+))?", name):
        offset = timedelta(hours=float(f"{found[2]}.{found[4] or 0}"), minutes=int(found[3] or 0))
        return timezone(-offset if found[1] == "-" else offset) if offset <= timedelta(hours=14) else None
    return next((ZoneInfo(known) for known in _zone_names() if known.upper() == name), None)


def zone_key(name: str) -> str:
    """The zone's name in the tz database, which DuckDB knows too. Raises ValueError."""
    zone = zone_named(name)
    if isinstance(zone, ZoneInfo):
        return zone.key
    hours = (zone.utcoffset(None) or timedelta()) / timedelta(hours=1) if zone else None
    if hours is None or hours % 1 or hours < -12:
        raise ValueError("is not a time zone, such as Europe/Paris, or whole hours from UTC, such as UTC+8")
    return f"Etc/GMT{-int(hours):+d}" if hours else "UTC"  # these names count westward


@cache
def _zone_names() -> set[str]:
    return available_timezones() - {"localtime"}
