"""The section [solar]."""

from gustline.settings.section import Section


class SolarSettings(Section):
    pass
