"""Gustline's jobs and command line. `Workspace` is the way in from Python."""

from gustline.errors import GustlineError
from gustline_jobs.api import Workspace

__all__ = ["GustlineError", "Workspace"]
