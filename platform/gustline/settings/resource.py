"""The section [resource]."""

from pydantic import Field

from gustline.settings.section import Section


class ResourceSettings(Section):
    min_overlap_days: int = Field(
        default=60, ge=28, description="Days' worth of hours that a campaign must share with its reference."
    )
    min_correlation: float = Field(
        default=0.5, gt=0, lt=1, description="The weakest correlation of hourly speeds that may be extended from."
    )
