"""The section [uncertainty]."""

from gustline.settings.section import Section


class UncertaintySettings(Section):
    pass
