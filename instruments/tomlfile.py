"""A TOML file that a user may have saved."""

import re
import tomllib
from pathlib import Path
from typing import Any

from instruments.errors import InstrumentError

FORMAT_VERSION = 1


def read_toml(path: str | Path) -> dict[str, Any]:
    """The file's tables, however Notepad saved it. A file without `format_version` is of version 1."""
    try:
        tables = tomllib.loads(re.sub(r"\r\n?", "\n", _decode(Path(path).read_bytes())))
    except OSError as error:
        raise InstrumentError("cannot_read", file=str(path), reason=error.strerror) from None
    except (tomllib.TOMLDecodeError, UnicodeDecodeError) as error:
        raise InstrumentError("not_toml", file=str(path), reason=str(error)) from None
    version = tables.pop("format_version", FORMAT_VERSION)
    if version != FORMAT_VERSION:
        raise InstrumentError("newer_format", file=str(path), version=version)
    return tables


def _decode(content: bytes) -> str:
    if content[:2] in (b"\xff\xfe", b"\xfe\xff"):
        return content.decode("utf-16")
    try:
        return content.decode("utf-8-sig")
    except UnicodeDecodeError:
        return content.decode("gb18030")
