"""The section [quality]."""

from gustline.settings.section import Section


class QualitySettings(Section):
    pass
