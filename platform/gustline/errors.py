"""The one error that users are meant to see, and how any failure is told."""


class GustlineError(Exception):
    """Something that the user can put right. The message names the cause, and nothing was half written."""


def printable(text: str) -> str:
    """Spells out line breaks and control codes, so that a user's text cannot steer a terminal or forge a log line."""
    return "".join(char if char.isprintable() else repr(char)[1:-1] for char in text)


def gist(message: str | None) -> str:
    """A failure in one line. A traceback ends with its cause; any other message starts with it."""
    lines = (message or "").strip().splitlines() or ["no cause was recorded."]
    return lines[-1 if lines[0].startswith("Traceback") else 0]
