"""The encoding of what is printed: the system's for messages, which people read, and UTF-8 for data."""

import codecs
import io
import sys
import unicodedata

_CHINESE = "机井能效审计"


def _nearest_characters(error: UnicodeError) -> tuple[str, int]:
    """Code page 936 lacks a few signs, among them the ³ of m³/h."""
    assert isinstance(error, UnicodeEncodeError)
    plain = unicodedata.normalize("NFKC", error.object[error.start : error.end]).replace("−", "-")
    return plain.encode("ascii", "replace").decode(), error.end


codecs.register_error("nearest", _nearest_characters)


def prepare_for_messages() -> None:
    """A pipe or a file keeps the system's code page, unless that has no Chinese."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            has_chinese = b"?" not in _CHINESE.encode(stream.encoding, "replace")
            stream.reconfigure(encoding=stream.encoding if has_chinese else "utf-8", errors="nearest")


def prepare_for_data() -> None:
    """Before CSV, JSON or TOML goes to standard output."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(encoding="utf-8", errors="replace")
