"""A run's notes as they are told to a person. `marts.run_notes` keeps every one."""

from collections import defaultdict
from collections.abc import Iterable, Iterator

from gustline.readers.request import listed
from gustline.warehouse.runs import Level, Note

MOST_ALIKE = 5


def note_lines(notes: Iterable[Note]) -> Iterator[tuple[Level, str]]:
    """What is said of many sites is said once, so that it does not bury the rest."""
    alike = defaultdict(list)
    for note in notes:
        alike[note.level, note.gist].append(note.site_id)
    for (level, gist), site_ids in alike.items():
        for names in site_ids if len(site_ids) <= MOST_ALIKE else [listed(site_ids, MOST_ALIKE)]:
            yield level, f"{names}: {gist}"
