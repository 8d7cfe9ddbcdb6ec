"""The section [compute]."""

from pydantic import Field

from gustline.settings.section import Section


class ComputeSettings(Section):
    workers: int = Field(default=0, ge=0, description="Processes that share the sites; 0 uses every core.")
    dask_scheduler: str = Field(
        default="", description="The address of a Dask scheduler, such as tcp://host:8786, to share them instead."
    )
