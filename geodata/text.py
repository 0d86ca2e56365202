"""Text files as people save them: any of the usual encodings and line ends, gzipped or not."""

from __future__ import annotations

import codecs
import gzip
import re
import zlib
from pathlib import Path

from ..common.errors import InputError
from ..common.files import PathLike

LARGEST_BYTES = 256 * 2**20
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_LOOKALIKES = {
    "\u2212": "-",
    "\u00a0": " ",
    "\u202f": " ",
    "\ufeff": "",
    "\u200b": "",
    "\x1a": "",
    "\r\r\n": "\n",
    "\r\n": "\n",
    "\r": "\n",
}


def read_text(path: PathLike, called: str) -> str:
    """With `\\n` for every line end. `called` begins the error sentences."""
    try:
        with Path(path).open("rb") as file:
            is_packed = file.read(2) == b"\x1f\x8b"
            too_large = file.seek(0, 2) > LARGEST_BYTES
            file.seek(0)
            data = b"" if too_large else (gzip.GzipFile(fileobj=file) if is_packed else file).read(LARGEST_BYTES + 1)
    except FileNotFoundError:
        raise InputError(f"{called} does not exist: check the path '{path}'.") from None
    except (OSError, EOFError, zlib.error) as error:
        raise InputError(f"{called} cannot be read ({error}): copy or download it again.") from error
    if too_large or len(data) > LARGEST_BYTES:
        raise InputError(f"{called} holds more than the limit of 256 MB of text: split it, or keep fewer columns.")
    text = _decoded(data)
    if "\0" in text[:4096]:
        raise InputError(f"{called} is not a text file: save it as text.")
    for odd, usual in _LOOKALIKES.items():
        text = text.replace(odd, usual)
    return text


def _decoded(data: bytes) -> str:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return data.decode(encoding, "replace")
    start = data[:2000]
    for encoding, high_bytes in (("utf-16-le", start[1::2]), ("utf-16-be", start[::2])):
        if high_bytes.count(0) > 0.3 * len(start):
            return data.decode(encoding, "replace")
    try:
        return data.decode("utf-8")
    except UnicodeDecodeError:
        declared = re.match(rb"<\?xml[^>]*encoding=[\"']([\w-]+)", data)
        try:  # a wrong code page can only spoil names: digits are the same in all of them
            return data.decode(declared[1].decode() if declared else "cp1252", "replace")
        except LookupError:
            return data.decode("cp1252", "replace")
