"""The section [status]."""

from pydantic import Field

from gustline.settings.section import Section


class StatusSettings(Section):
    measurements_stale_h: int = Field(default=6, ge=1, description="Hours without a measurement that are too many.")
    nwp_stale_h: int = Field(default=30, ge=1, description="Hours without a new weather run that are too many.")
