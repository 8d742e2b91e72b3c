"""Text from bytes, as Windows, macOS and spreadsheets save it."""

from __future__ import annotations

import codecs
import locale
from contextlib import suppress

from ..reading import damaged

# UTF-32's little-endian mark starts with UTF-16's, so it comes first.
MARKS = (
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# What Excel's plain "CSV" is in, by the language of Windows; then its "Macintosh" and "MS-DOS" forms.
CODE_PAGES = (
    *("cp1252", "cp1250", "cp1251", "cp1253", "cp1254", "cp1255", "cp1256", "cp1257", "cp932", "gbk", "cp949", "cp950"),
    *("mac_roman", "cp850"),
)


def decodings(content: bytes) -> dict[str, str]:
    """The text by encoding: one entry where the bytes settle it, else each candidate, the likeliest first."""
    marked = next((encoding for mark, encoding in MARKS if content.startswith(mark)), None)
    if marked is None and content.count(0) > len(content) / 8:
        marked = "utf-16-le" if content[1::2].count(0) > content[::2].count(0) else "utf-16-be"
    texts: dict[str, str] = {}
    for encoding in [marked] if marked else ["utf-8", locale.getpreferredencoding(False), *CODE_PAGES]:
        with suppress(UnicodeDecodeError, LookupError):
            text = content.decode(encoding).rstrip("\0\x1a")
            if "\0" not in text and text not in texts.values():
                texts[encoding] = text
        if "utf-8" in texts:
            break
    if not texts:
        raise damaged("a text file")
    return texts


def is_code_page(encoding: str) -> bool:
    return not encoding.lower().startswith("utf")
