"""A user's file as bytes or text, whatever its compression and encoding."""

import codecs
import gzip
import os
import re
import zlib
from dataclasses import dataclass
from io import BytesIO
from pathlib import Path
from typing import Any

import numpy as np

from natmort.data.files.limits import MAX_ROWS, check_bytes, too_many
from natmort.errors import InputError, suggest
from natmort.inference.ledger import is_file, locate, read_bytes

_GZIP = b"\x1f\x8b"
_CHUNK = 256 * 1024
# Past this size a stream is measured before it is kept, so that an oversized one takes no memory.
_KEPT_UNMEASURED = 256 * 1024**2
_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_CONTROL = re.compile(rb"[\x01-\x08\x0e-\x19\x1c-\x1f]")
_STRAY_BYTE = re.compile("[\udc80-\udcff]")
_OTHER_FILES = {
    b"<!DOCTYPE": "a web page",
    b"<html": "a web page",
    b"<?xml": "XML",
    b'[{"': "JSON",
    b'{"': "JSON",
    b"%PDF": "a PDF",
    b"\x89PNG": "an image",
    b"\xff\xd8\xff": "an image",
    b"RDX": "an R data file",
    b"X\n\x00\x00": "an R data file",
    b"SQLite format": "a database",
    b"\x00\x01\x00\x00Standard": "an Access database",
    b"\xfd7zXZ": "compressed with xz",
    b"7z\xbc\xaf": "a 7-Zip archive",
}


@dataclass(frozen=True)
class UserFile:
    name: str
    content: bytes

    @property
    def is_parquet(self) -> bool:
        return self.content.startswith(b"PAR1")

    @property
    def is_workbook(self) -> bool:
        return self.content.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0"))

    @property
    def is_text(self) -> bool:
        return not (self.is_parquet or self.is_workbook)

    @property
    def needs_encoding(self) -> bool:
        """Whether it is text whose bytes do not say how they are to be read."""
        return self.is_text and not (self.content.isascii() or _marked_encoding(self.content))


def open_file(source: Any) -> UserFile:
    """The content of the file at a path, decompressed."""
    if isinstance(source, UserFile):
        return source
    if not isinstance(source, str | os.PathLike):
        raise InputError(f"a {type(source).__name__} cannot be read; give a path or a DataFrame")
    path = locate(source)
    try:
        if path.is_dir():
            raise InputError(f"{source} is a folder; give the file in it")
        check_bytes(path.name, path.stat().st_size if is_file(source) else 0)
        content = read_bytes(source)
    except FileNotFoundError:
        raise InputError(f"{source}: no such file; {_nearest_file(path)}") from None
    except PermissionError:
        raise InputError(
            f"{source} cannot be opened: permission denied; close it in any other program"
        ) from None
    except OSError as error:
        raise InputError(f"{source} cannot be opened: {error.strerror}") from None
    if content.startswith(_GZIP):
        content = _decompress(path.name, content)
    if not content or content.isspace():
        raise InputError(f"{path.name} is empty; check that it was saved or copied whole")
    return UserFile(path.name, content)


def read_text(source: Any, encoding: str | None = None) -> str:
    """The text of a file, with plain line ends."""
    return as_utf8(open_file(source), encoding)[0].decode("utf-8")


def as_utf8(file: UserFile, encoding: str | None = None) -> tuple[bytes, list[str]]:
    """A text file's content in UTF-8 with plain line ends, and a note on any guess."""
    for start, kind in _OTHER_FILES.items():
        if file.content.startswith(start):
            raise InputError(f"{file.name} is {kind}; save the table as CSV or Excel")
    content, notes = file.content, []
    encoding = _marked_encoding(content) or encoding
    if encoding is not None:
        content = _recode(file, encoding)
    if len(_CONTROL.findall(content[:4096])) > 2 + len(content[:4096]) / 50:
        raise InputError(f"{file.name} is not a text file or a workbook; save it as CSV or Excel")
    # Padding from fixed-width exports, and the end-of-file mark of old DOS programs.
    content = content.replace(b"\x00", b"").rstrip(b"\x1a")
    if not _is_utf8(content):
        text, encoding = _decode_legacy(content)
        content = text.encode("utf-8")
        notes.append(
            f"{file.name} is not all UTF-8, and was read as {encoding}; "
            "if names look wrong, give --encoding."
        )
    if b"\r" in content:
        content = content.replace(b"\r\r\n", b"\n").replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    return content.replace(codecs.BOM_UTF8, b""), notes


def _nearest_file(path: Path) -> str:
    try:
        remedy = suggest(path.name, os.listdir(path.parent))
    except OSError:
        remedy = ""
    return remedy if remedy.startswith("did you") else "check the path"


def _decompress(name: str, packed: bytes) -> bytes:
    try:
        with gzip.GzipFile(fileobj=BytesIO(packed)) as stream:
            chunks, size, lines = [], 0, 0
            while chunk := stream.read(_CHUNK):
                size += len(chunk)
                lines += int(np.count_nonzero(np.frombuffer(chunk, np.uint8) == ord("\n")))
                check_bytes(name, size)
                if lines - 1 > MAX_ROWS:
                    raise too_many(name, f"more than {MAX_ROWS:,} rows", MAX_ROWS)
                chunks.append(chunk)
                if size > _KEPT_UNMEASURED:
                    chunks.clear()
            if size <= _KEPT_UNMEASURED:
                return b"".join(chunks)
            stream.seek(0)
            return stream.read(size)
    except (OSError, EOFError, zlib.error):
        raise InputError(f"{name} is a damaged or incomplete gzip file; copy it again") from None


def _marked_encoding(content: bytes) -> str | None:
    for mark, encoding in _BYTE_ORDER_MARKS.items():
        if content.startswith(mark):
            return encoding
    # Without a mark, UTF-16 shows as a zero in every other byte.
    start = content[:2000]
    even, odd = start[0::2].count(0), start[1::2].count(0)
    if max(even, odd) > len(start) / 4 and min(even, odd) < len(start) / 40:
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def _is_utf8(content: bytes) -> bool:
    return content.isascii() or _decodes(content, "utf-8")


def _decode_legacy(content: bytes) -> tuple[str, str]:
    """The text, and the name of the encoding that it seems to have."""
    text = content.decode("utf-8", errors="surrogateescape")
    sample = text[: 4 * 1024**2]
    # A UTF-8 file with rows pasted in from an older one.
    whole, stray = len(re.findall("[\xa0-\ud7ff]", sample)), len(_STRAY_BYTE.findall(sample))
    if whole > 2 * stray or re.search("[a-z][\xc0-\xff][a-z]", sample):
        mended = _STRAY_BYTE.sub(
            lambda byte: _western(byte[0].encode(errors="surrogateescape")), text
        )
        return mended, "UTF-8 mixed with cp1252"
    page = _guess_code_page(content)
    return _western(content) if page == "cp1252" else content.decode(page), page


def _western(content: bytes) -> str:
    return content.decode("cp1252" if _decodes(content, "cp1252") else "latin-1")


def _guess_code_page(content: bytes) -> str:
    """Western text has an accent here and there; other scripts have runs of high bytes."""
    lines = re.findall(rb"(?m)^[^\n\x80-\xff]*[\x80-\xff].*", content[: 4 * 1024**2])[:500]
    sample = b"\n".join(lines)
    if re.search(rb"[\x80-\xff]{3}|[\x81\x8d\x8f\x90\x9d]", sample):
        from charset_normalizer import from_bytes

        pages = ["cp932", "gb18030", "cp949", "cp950", "cp1251", "cp874", "cp1252", "cp850"]
        guess = from_bytes(sample, cp_isolation=pages).best()
        if guess is not None and _decodes(content, guess.encoding):
            return guess.encoding
    return "cp1252"


def _decodes(content: bytes, encoding: str) -> bool:
    try:
        content.decode(encoding)
    except UnicodeDecodeError:
        return False
    return True


def _recode(file: UserFile, encoding: str) -> bytes:
    try:
        return file.content.decode(encoding).encode("utf-8")
    except LookupError:
        raise InputError(
            f"--encoding: '{encoding}' is not an encoding; try cp1252, cp932 or utf-8"
        ) from None
    except UnicodeError:
        raise InputError(
            f"{file.name} is not whole {encoding} text; save it as UTF-8, or check --encoding"
        ) from None
