"""Makes a workspace."""

from pathlib import Path

from gustline.readers.layout import LAYOUTS
from gustline.settings import template
from gustline.warehouse.database import Warehouse
from gustline.workspace import Folder


def init(root: Path) -> Folder:
    """Adds only what is missing, so it is safe to run again."""
    folder = Folder(root.resolve())
    for kind in LAYOUTS:
        (folder.inbox / kind).mkdir(parents=True, exist_ok=True)
    if not folder.settings.exists():
        folder.settings.write_text(template(), encoding="utf-8")
    with Warehouse.open(folder, create=not folder.database.exists()):
        return folder
