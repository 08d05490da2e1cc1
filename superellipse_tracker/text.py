"""Text files as editors and spreadsheets save them."""

import json

UNREADABLE = "\ufffd"


def decoded(data: bytes) -> str:
    """UTF-8, 16 or 32, which the standard library tells apart for any text that begins in ASCII or a mark.

    A legacy code page cannot be told from the bytes, so its letters become UNREADABLE. That does no
    harm in a comment or a title, and the reader refuses it in a value.
    """
    return data.decode(json.detect_encoding(data), "replace").rstrip("\x1a")  # DOS's end of file
