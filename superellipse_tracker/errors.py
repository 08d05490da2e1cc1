"""The one exception for bad input, and the safe way to quote that input."""

LONGEST_QUOTE = 120


class InputError(ValueError):
    """A message, file or parameter that cannot be used. Its text names the cause."""


def printable(text: str) -> str:
    """Text from a message or a bag, made fit for a terminal or a log: short, no control codes."""
    escaped = "".join(c if c.isprintable() else ascii(c)[1:-1] for c in text[:LONGEST_QUOTE])
    return escaped + ("..." if len(text) > LONGEST_QUOTE else "")
