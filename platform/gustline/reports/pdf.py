"""Typesets PDF reports with Typst."""

import json
from collections.abc import Mapping
from datetime import datetime
from pathlib import Path
from tempfile import TemporaryDirectory

import typst

TEMPLATES = Path(__file__).parent / "templates"


def typeset(template: str, data: Mapping[str, object], figures: Mapping[str, bytes], *, dated: datetime) -> bytes:
    """Compiles `templates/<template>.typ`, which may import `house.typ` and finds `data.json` and `<figure>.svg`.

    Users' text belongs in the data, where Typst never takes it for markup. Only the fonts inside Typst are
    used, so the same input gives the same bytes on any machine.
    """
    with TemporaryDirectory() as scratch:
        root = Path(scratch)
        for name in (f"{template}.typ", "house.typ"):
            (root / name).write_bytes((TEMPLATES / name).read_bytes())
        for name, image in figures.items():
            (root / f"{name}.svg").write_bytes(image)
        (root / "data.json").write_text(json.dumps(data, default=str, allow_nan=False), encoding="utf-8")
        source = str(root / f"{template}.typ")
        return typst.compile(source, root=scratch, ignore_system_fonts=True, timestamp=int(dated.timestamp()))
