"""The sections [sources.NAME]."""

from gustline.settings.section import Section


class Source(Section):
    pass
