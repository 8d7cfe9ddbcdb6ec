"""The one error that users are meant to see."""


class GustlineError(Exception):
    """Something that the user can put right. The message names the cause, and nothing was half written."""


def printable(text: str) -> str:
    """Spells out line breaks and control codes, so that a user's text cannot steer a terminal or forge a log line."""
    return "".join(char if char.isprintable() else repr(char)[1:-1] for char in text)
