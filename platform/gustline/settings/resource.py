"""The section [resource]."""

from gustline.settings.section import Section


class ResourceSettings(Section):
    pass
