"""The warehouse's format version, which is the number of its last migration."""

from pathlib import Path
from typing import TYPE_CHECKING

import duckdb

from gustline import __version__
from gustline.errors import GustlineError
from gustline.warehouse import access
from gustline.workspace import Folder, shipped

if TYPE_CHECKING:
    from sqlalchemy import Engine


def known() -> list[str]:
    """Oldest first. Read from the file names, since importing Alembic would slow every command."""
    return sorted(file.name.partition("_")[0] for file in (shipped("migrations") / "versions").glob("[0-9]*.py"))


def present(folder: Folder) -> Path:
    if not folder.database.exists():
        raise GustlineError(f"{folder.database} is missing. Restore it, or start anew with `gustline init`.")
    return folder.database


def stored(database: Path) -> str | None:
    """Looks without writing, so that a newer release's file is refused exactly as it is. None for an empty one."""
    with access.connect(database) as connection:
        return of(connection, database)


def of(connection: duckdb.DuckDBPyConnection, database: Path) -> str | None:
    try:
        version = str(connection.execute("select version_num from alembic_version").fetchall()[0][0])
    except duckdb.CatalogException:
        return None
    if version not in known():
        raise GustlineError(
            f"{database} has format {version}, from a newer Gustline; this one ({__version__}) "
            f"reads up to {known()[-1]}. Upgrade Gustline. The file was not changed."
        )
    return version


def migrate(engine: "Engine", to: str = "head") -> None:
    """Applies all missing migrations in one transaction."""
    from alembic import command
    from alembic.config import Config

    with engine.begin() as connection:
        config = Config(attributes={"connection": connection})
        config.set_main_option("script_location", str(shipped("migrations")).replace("%", "%%"))
        command.upgrade(config, to)
