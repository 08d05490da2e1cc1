"""Text files as editors and spreadsheets save them."""

import codecs

UNREADABLE = "\ufffd"
MARKS = {  # UTF-32's little-endian mark begins with UTF-16's
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}


def decoded(data: bytes) -> str:
    """By the byte-order mark, else as UTF-8.

    A legacy code page cannot be told from the bytes, so its letters become UNREADABLE. That does no
    harm in a comment or a title, and the reader refuses it in a value.
    """
    encoding = next((name for mark, name in MARKS.items() if data.startswith(mark)), "utf-8-sig")
    return data.decode(encoding, "replace").rstrip("\x1a")  # DOS's end of file
