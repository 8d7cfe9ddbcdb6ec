"""The section [publish]."""

from pydantic import Field

from gustline.settings.section import Section


class PublishSettings(Section):
    days: int = Field(
        default=0, ge=0, le=36_500, description="Publish only this many days of forecasts and data; 0 publishes all."
    )
