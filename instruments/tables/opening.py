"""Tell a file's kind from its content, and open it as grids."""

import re
import zipfile
import zlib
from pathlib import Path

import python_calamine as calamine

from instruments.errors import InstrumentError
from instruments.tables import markup, workbooks
from instruments.tables.decoding import SAMPLE_BYTES, decode, marked_encoding
from instruments.tables.delimited import read_delimited
from instruments.tables.grid import Grid
from instruments.tables.limits import MIB, require_within

_OLE = b"\xd0\xcf\x11\xe0"
_CONTROL = re.compile(r"[\x00-\x08\x0e-\x19]")


def read_grids(path: Path, encoding: str | None = None) -> list[Grid]:
    """Every sheet of the file that holds something."""
    file = str(path)
    try:
        with path.open("rb") as stream:
            head = stream.read(SAMPLE_BYTES)
        size_mib = path.stat().st_size / MIB
    except OSError as error:
        raise InstrumentError("cannot_read", file=file, reason=error.strerror) from None
    if not head.startswith((b"PK", _OLE)) or (head.startswith(b"PK") and head[2:3] >= b" "):
        return _read_text(path, head, size_mib, encoding)
    require_within("workbook_mib", size_mib, file)
    try:
        return workbooks.read_xls(path, file) if head.startswith(_OLE) else _read_archive(path, file)
    except (InstrumentError, KeyboardInterrupt):
        raise
    except (calamine.CalamineError, zipfile.BadZipFile, zlib.error, EOFError, ValueError, RuntimeError, OSError):
        raise InstrumentError("damaged", file=file) from None
    except BaseException as error:
        if type(error).__name__ != "PanicException":  # how calamine gives up on some cut-off files
            raise
        raise InstrumentError("damaged", file=file) from None


def _read_archive(path: Path, file: str) -> list[Grid]:
    with zipfile.ZipFile(path) as archive:
        names = archive.namelist()
        require_within("unpacked_mib", sum(entry.file_size for entry in archive.infolist()) / MIB, file)
        if any(name.lower().replace("\\", "/") == "xl/workbook.xml" for name in names):
            return workbooks.read_xlsx(archive, path, file)
        if "content.xml" not in names:
            raise InstrumentError("not_a_table", file=file)
        if "META-INF/manifest.xml" in names and b"encryption-data" in archive.read("META-INF/manifest.xml"):
            raise InstrumentError("encrypted", file=file)
        require_within("markup_mib", archive.getinfo("content.xml").file_size / MIB, file)
        return list(markup.read_ods(archive.read("content.xml").decode(), file))


def _read_text(path: Path, head: bytes, size_mib: float, encoding: str | None) -> list[Grid]:
    file = str(path)
    opening = head.decode(marked_encoding(head) or "latin-1", "ignore").strip().lower()
    if not opening:
        raise InstrumentError("empty_file", file=file)
    if _CONTROL.search(opening.rstrip("\x00")[:4000]) or opening.startswith(("%pdf", "{", "[{")) or not any(head):
        raise InstrumentError("not_a_table", file=file)
    is_archive = opening.startswith(("mime-version", "from:")) and "multipart/related" in opening
    if not (is_archive or opening.startswith("<")):
        require_within("text_mib", size_mib, file)
        _require_few_enough_lines(path, head)
        text, notes = decode(path.read_bytes(), file, encoding)
        return [read_delimited(text.rstrip("\x00\x1a"), file, notes)]
    require_within("markup_mib", size_mib, file)
    if is_archive:
        return markup.read_mhtml(path.read_bytes(), file)
    text = decode(path.read_bytes(), file, encoding)[0]
    if not re.search(r"<(\w+:)?workbook[\s>]", opening) or "<html" in opening:
        return markup.read_html(text, file)
    try:
        return list(markup.read_xml_2003(text, file))
    except InstrumentError:
        raise
    except ValueError:
        raise InstrumentError("damaged", file=file) from None


def _require_few_enough_lines(path: Path, head: bytes) -> None:
    """Before the file is held in memory."""
    if len(head) == SAMPLE_BYTES and b"\n" not in head and b"\r" not in head:
        raise InstrumentError("not_a_table", file=str(path))
    lines = 0
    with path.open("rb") as stream:
        while chunk := stream.read(16 * MIB):
            lines += max(chunk.count(b"\n"), chunk.count(b"\r"))
            require_within("rows", lines, str(path))
