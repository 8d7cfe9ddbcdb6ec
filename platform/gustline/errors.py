"""The one error that users are meant to see."""


class GustlineError(Exception):
    """Something that the user can put right. The message names the cause, and nothing was half written."""
