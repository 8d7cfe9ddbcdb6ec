"""The section [schedule]."""

from gustline.settings.section import Section


class ScheduleSettings(Section):
    pass
