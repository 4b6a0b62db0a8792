"""A text file's bytes as characters."""

import codecs
import re
from collections.abc import Hashable, Sequence
from contextlib import suppress

from pvbtutor.messages.errors import OptionError, ReadingError
from pvbtutor.messages.remedies import option
from pvbtutor.reading.table import heading_key

# UTF-32's mark begins with UTF-16's, so it comes first.
_MARKS = {
    codecs.BOM_UTF32_LE: "UTF-32",
    codecs.BOM_UTF32_BE: "UTF-32",
    codecs.BOM_UTF16_LE: "UTF-16",
    codecs.BOM_UTF16_BE: "UTF-16",
    codecs.BOM_UTF8: "UTF-8",
}
_CODE_PAGES = [
    *("cp1252", "cp1250", "cp1251", "cp1253", "cp1254", "cp1255", "cp1256", "cp1257", "cp874"),
    *("gb18030", "cp932", "big5", "cp949", "mac_roman", "cp850", "latin_1"),
]
_STRAY = re.compile("[\udc80-\udcff]")
_WITH_STRAYS = "UTF-8, with stray bytes taken as cp1252"
_SAMPLE_BYTES = 100_000


def decode(data: bytes, encoding: str | None, wanted: Sequence[Hashable]) -> tuple[str, str]:
    """Return the text, and its encoding in words."""
    if encoding is None:
        encoding = _declared(data)
    if encoding is not None:
        try:
            return data.decode(require_known(encoding)), encoding
        except UnicodeError:
            if encoding == "UTF-8" and data.startswith(codecs.BOM_UTF8):
                return decode_leniently(data, encoding), _WITH_STRAYS
            raise ReadingError(f"The file is not valid {encoding} text.", _remedy()) from None
    with suppress(UnicodeDecodeError):
        return data.decode(), "UTF-8"
    # Pasting between files leaves a few bytes of a code page in what is otherwise UTF-8.
    text = data.decode(errors="surrogateescape")
    strays = len(data) - len(data.decode(errors="ignore").encode())
    if len(text) - len(text.encode("ascii", "ignore")) > 5 * strays:
        return decode_leniently(data, "UTF-8"), _WITH_STRAYS
    return _guessed(data, wanted)


def decode_leniently(data: bytes, encoding: str) -> str:
    """Take any byte that the encoding does not allow as cp1252."""
    try:
        text = data.decode(encoding, errors="surrogateescape")
    except UnicodeError:
        return data.decode(encoding, errors="replace")
    return _STRAY.sub(lambda stray: bytes([ord(stray[0]) % 256]).decode("cp1252", "replace"), text)


def require_known(encoding: str) -> str:
    try:
        "a".encode(encoding)
    except (LookupError, TypeError, ValueError):
        raise OptionError(f"{encoding!r} is not the name of an encoding.", _remedy()) from None
    return encoding


def _remedy() -> str:
    return f"Save it as 'CSV UTF-8', or name its encoding, as in {option('encoding', 'cp1252')}."


def _declared(data: bytes) -> str | None:
    for mark, encoding in _MARKS.items():
        if data.startswith(mark):
            return encoding
    # In UTF-16, every other byte of plain letters and digits is zero.
    even, odd = data[:2000:2], data[1:2000:2]
    for zeros, others, encoding in ((odd, even, "UTF-16-LE"), (even, odd, "UTF-16-BE")):
        if zeros.count(0) > len(zeros) / 2 and others.count(0) < len(others) / 10:
            return encoding
    return None


def _guessed(data: bytes, wanted: Sequence[Hashable]) -> tuple[str, str]:
    """Choose a code page. Digits and English words read the same in all of them."""
    candidates = _CODE_PAGES
    # Western text has accents one at a time, which is too little for a detector to go on.
    if words := re.findall(rb"[\x80-\xff]{3}[^,;\t\r\n]*", data[:_SAMPLE_BYTES]):
        from charset_normalizer import from_bytes

        matches = from_bytes(b" ".join(words), cp_isolation=_CODE_PAGES)
        candidates = [*(match.encoding for match in matches), *candidates]

    def names_missed(encoding: str) -> int:
        top = heading_key(data[:_SAMPLE_BYTES].decode(encoding, errors="replace"))
        return sum(heading_key(name) not in top for name in wanted)

    for encoding in sorted(candidates, key=names_missed):
        with suppress(UnicodeDecodeError):
            return data.decode(encoding), f"encoding guessed as {encoding}"
    raise AssertionError("latin_1 decodes any bytes")
