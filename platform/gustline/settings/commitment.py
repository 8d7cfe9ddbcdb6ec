"""The section [commitment]."""

from typing import Literal

from pydantic import ConfigDict, Field

from gustline.settings.section import Section


class CommitmentSettings(Section):
    model_config = ConfigDict(allow_inf_nan=False)

    step_minutes: Literal[10, 15, 30, 60] = Field(
        default=30, description="The step of announcements: 10, 15, 30 or 60."
    )
    notice_h: float = Field(default=12, ge=0, le=24, description="Hours before local midnight that a day is announced.")
    announce: Literal["forecast", "likeliest"] = Field(
        default="forecast", description='"forecast", or the value "likeliest" to be kept, which needs quantiles.'
    )
    band: float = Field(default=0.15, gt=0, lt=1, description="The tolerance to either side, as a share of its base.")
    band_base: Literal["capacity", "announcement"] = Field(
        default="capacity", description='"capacity" or "announcement".'
    )
    penalty: float = Field(default=0.5, ge=0, le=10, description="The share of the price lost outside the band.")
    penalty_on: Literal["step", "deviation"] = Field(
        default="step", description='All energy of the "step", or only the "deviation" beyond the band.'
    )
    price_per_mwh: float = Field(default=100, ge=0, description="The full price, in any currency.")
    compliance: float = Field(default=0.95, gt=0, le=1, description="The share of steps to keep within the band.")
    efficiency: float = Field(default=0.85, gt=0, le=1, description="Of a battery's round trip.")
    power_cost_kwh: float = Field(default=1, ge=0, description="A kW of battery costs as much as this many kWh.")
