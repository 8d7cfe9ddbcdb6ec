"""What makers write above their tables."""

import re

from gustline.readers.request import UnfitError
from gustline.readers.text import Text
from gustline.settings.sources import Label, zone_named


def opens_with(text: Text, sign: str) -> bool:
    """Whether one of the first lines begins so, even after a spreadsheet has put it in quotes."""
    return any(re.match(rf'[\s"]*(?:{sign})', line[:2000], re.IGNORECASE) for line in text.head[:8])


def line_of(text: Text, sign: str) -> int:
    """The first line that begins so."""
    for index, line in enumerate(text.head):
        if re.match(rf'[\s"]*(?:{sign})', line, re.IGNORECASE):
            return index
    raise UnfitError("has no table of measurements below its heading.")


def stated(lines: list[str], entry: str) -> str | None:
    """The group that the first fitting line gives."""
    found = (re.search(entry, line, re.IGNORECASE) for line in lines)
    return next((each[1].strip() for each in found if each), None)


def stated_zone(lines: list[str], entry: str) -> str | None:
    """None if the zone is missing or not understood, so that the user is asked."""
    zone = stated(lines, entry)
    return zone if zone and zone_named(zone) else None


def stated_label(lines: list[str]) -> Label | None:
    labels: dict[str, Label] = {"beginning": "start", "start": "start", "middle": "middle", "end": "end"}
    return labels.get((stated(lines, r"time ?stamps indicate the (\w+)") or "").lower())
