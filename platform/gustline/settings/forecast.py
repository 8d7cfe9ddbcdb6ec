"""The section [forecast]."""

from pydantic import Field

from gustline.settings.section import Section

LONGEST_HORIZON_H = 48


class ForecastSettings(Section):
    horizon: int = Field(default=12, ge=1, le=LONGEST_HORIZON_H, description="Hours ahead to forecast.")
    issue_minute: int = Field(
        default=0, ge=0, le=59, description="Minutes past the hour at which live forecasts are issued."
    )
    neighbours: int = Field(default=8, ge=0, le=20, description="How many nearby sites a site may learn from.")
