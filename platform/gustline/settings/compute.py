"""The section [compute]."""

from pydantic import Field

from gustline.settings.section import Section


class ComputeSettings(Section):
    workers: int = Field(default=0, ge=0, description="Processes that share the sites; 0 uses every core.")
