"""The section [commitment]."""

from gustline.settings.section import Section


class CommitmentSettings(Section):
    pass
