"""Runs the dbt project on a workspace."""

import os
import subprocess
import sys

from gustline.errors import GustlineError
from gustline.workspace import Folder, digest, shipped

_ENTRY = "import gc; gc.disable(); from dbt.cli.main import cli; cli()"
_UNSHAPED_KINDS = {"power-curve", "reference", "forecasts"}  # only views read these


def project_digest() -> str:
    project = shipped("dbt_project")
    files = (file for part in ("models", "macros") for file in (project / part).rglob("*") if file.is_file())
    return digest(project / "dbt_project.yml", *files)


def selection_for(kinds: set[str], *, has_series: bool) -> list[str]:
    """The stored models that loads of these kinds change: each is tagged with the kinds that feed it."""
    if not has_series or not (tags := sorted(kinds - _UNSHAPED_KINDS)):
        return []
    return ["--select", *(f"tag:{tag}" for tag in tags)]


def call(folder: Folder, *arguments: str) -> str:
    """Our own connection must be closed. dbt gets a process to itself, since it never lets go of the file."""
    project = str(shipped("dbt_project"))
    environment = {name: value for name, value in os.environ.items() if not name.startswith("DBT_")} | {
        # Relative, so that a moved workspace need not be parsed anew.
        "GUSTLINE_DATABASE": os.path.relpath(folder.database, folder.scratch),
        "DBT_PROJECT_DIR": project,
        "DBT_PROFILES_DIR": project,
        "DBT_TARGET_PATH": str(folder.scratch / "dbt"),
        "DBT_LOG_PATH": str(folder.scratch / "dbt"),
        "DO_NOT_TRACK": "1",
    }
    command = [sys.executable, "-P", "-c", _ENTRY, "--no-use-colors", "--no-write-json", *arguments]
    done = subprocess.run(command, env=environment, cwd=folder.scratch, capture_output=True, text=True, check=False)
    if done.returncode:
        output = done.stdout + done.stderr
        summary = output[max(output.find("Completed with"), len(output) - 3000, 0) :].strip()
        raise GustlineError(f"dbt failed; its log is in {folder.scratch / 'dbt'}.\n{summary}")
    return done.stdout
