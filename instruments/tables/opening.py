"""Tell a file's kind from its content, and open it as grids."""

import re
import zipfile
import zlib
from pathlib import Path

import python_calamine as calamine

from instruments.errors import InstrumentError
from instruments.tables import web_pages, word, workbooks, xml_sheets
from instruments.tables.decoding import SAMPLE_BYTES, decode, marked_encoding
from instruments.tables.delimited import read_delimited
from instruments.tables.grid import Grid
from instruments.tables.limits import MIB, require_within

_OLE = b"\xd0\xcf\x11\xe0"
_OTHER_ARCHIVES = {b"Rar!\x1a\x07": "RAR", b"7z\xbc\xaf\x27\x1c": "7z"}
_CONTROL = re.compile(r"[\x00-\x08\x0e-\x19]")
_CONTROL_INSIDE_CELL = re.compile(r'[^\x00-\x20,;|"][\x00-\x08\x0e-\x19]+(?=[^\x00-\x20,;|"])')
_WORD_BODY = re.compile(r"word/document\d*\.xml")


def read_head(path: Path, file: str) -> bytes:
    try:
        with path.open("rb") as stream:
            return stream.read(SAMPLE_BYTES)
    except OSError as error:
        raise InstrumentError("cannot_read", file=file, reason=error.strerror) from None


def is_zip(head: bytes) -> bool:
    return head.startswith(b"PK") and head[2:3] < b" "


def is_document(archive: zipfile.ZipFile) -> bool:
    """Whether the archive is one office document, and not a collection of files."""
    names = {name.lower().replace("\\", "/") for name in archive.namelist()}
    return bool(names & {"xl/workbook.xml", "xl/workbook.bin", "word/document.xml", "content.xml", "_rels/.rels"})


def read_grids(path: Path, encoding: str | None = None, name: str | None = None) -> list[Grid]:
    """Every sheet of the file that holds something. `name` is what grids and errors call it, if not its path."""
    file = name or str(path)
    head = read_head(path, file)
    size_mib = path.stat().st_size / MIB
    for signature, kind in _OTHER_ARCHIVES.items():
        if head.startswith(signature):
            raise InstrumentError("other_archive", file=file, kind=kind)
    if head.startswith(b"{\\rtf"):
        raise InstrumentError("old_word", file=file)
    if not (is_zip(head) or head.startswith(_OLE)):
        return _read_text(path, file, head, size_mib, encoding)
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
        if "xl/workbook.bin" in names:
            raise InstrumentError("binary_workbook", file=file)
        if body := next(filter(_WORD_BODY.fullmatch, names), None):
            return word.read_word(_markup(archive, body, file), _markup(archive, "word/styles.xml", file), file)
        if "content.xml" not in names:
            raise InstrumentError("not_a_table", file=file)
        if "META-INF/manifest.xml" in names and b"encryption-data" in archive.read("META-INF/manifest.xml"):
            raise InstrumentError("encrypted", file=file)
        content, styles = _markup(archive, "content.xml", file), _markup(archive, "styles.xml", file)
        return list(xml_sheets.read_ods(content, file, styles))


def _markup(archive: zipfile.ZipFile, part: str, file: str) -> str:
    """Empty if there is no such part."""
    if part not in archive.namelist():
        return ""
    require_within("markup_mib", archive.getinfo(part).file_size / MIB, file)
    content = archive.read(part)
    return content.decode(marked_encoding(content[:SAMPLE_BYTES]) or "utf-8")


def _is_binary(opening: str) -> bool:
    """Text from a database may have a few control characters, mostly at the ends of cells."""
    is_dense = len(_CONTROL.findall(opening)) > len(opening) / 8
    return is_dense or len(_CONTROL_INSIDE_CELL.findall(opening)) > max(2, len(opening) / 200)


def _read_text(path: Path, file: str, head: bytes, size_mib: float, encoding: str | None) -> list[Grid]:
    opening = head.decode(marked_encoding(head) or "latin-1", "ignore").strip().lower()
    if not opening:
        raise InstrumentError("empty_file", file=file)
    if _is_binary(opening.rstrip("\x00")[:4000]) or opening.startswith(("%pdf", "{", "[{")) or not any(head):
        raise InstrumentError("not_a_table", file=file)
    is_archive = opening.startswith(("mime-version", "from:")) and "multipart/related" in opening
    if not (is_archive or opening.startswith("<")):
        require_within("text_mib", size_mib, file)
        _require_few_enough_lines(path, file, head)
        text, notes = decode(path.read_bytes(), file, encoding)
        return [read_delimited(text.rstrip("\x00\x1a"), file, notes)]
    require_within("markup_mib", size_mib, file)
    if is_archive:
        return web_pages.read_mhtml(path.read_bytes(), file)
    text = decode(path.read_bytes(), file, encoding)[0]
    if not re.search(r"<(\w+:)?workbook[\s>]", opening) or "<html" in opening:
        return web_pages.read_html(text, file)
    try:
        return list(xml_sheets.read_xml_2003(text, file))
    except InstrumentError:
        raise
    except ValueError:
        raise InstrumentError("damaged", file=file) from None


def _require_few_enough_lines(path: Path, file: str, head: bytes) -> None:
    """Before the file is held in memory."""
    if len(head) == SAMPLE_BYTES and b"\n" not in head and b"\r" not in head:
        raise InstrumentError("not_a_table", file=file)
    lines = 0
    with path.open("rb") as stream:
        while chunk := stream.read(16 * MIB):
            lines += max(chunk.count(b"\n"), chunk.count(b"\r"))
            require_within("rows", lines, file)
