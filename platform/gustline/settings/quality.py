"""The section [quality]."""

from typing import Literal

from pydantic import Field

from gustline.settings.section import Section

Check = Literal["sparse", "dead", "frozen", "too_smooth", "stopped", "curtailed", "off_curve"]


class QualitySettings(Section):
    skip: tuple[Check, ...] = Field(default=(), description='Flags not to raise, such as ["too_smooth", "curtailed"].')
