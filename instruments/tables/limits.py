"""How large a file may be. Each limit is above real use, and keeps a wrong file from exhausting the machine."""

from instruments.errors import InstrumentError, Note

MIB = 2**20
LIMITS = {
    "text_mib": 1024,
    "workbook_mib": 200,
    "markup_mib": 100,  # HTML, MHTML, 2003 XML and the inside of an ods or Word file
    "unpacked_mib": 700,
    "archive_members": 5_000,
    "rows": 6_000_000,
    "columns": 1_000,
    "workbook_cells": 20_000_000,
    "text_cells": 200_000_000,
}


def require_within(limit: str, amount: float, file: str) -> None:
    if amount > LIMITS[limit]:
        what = Note(f"limit_{limit}", limit=LIMITS[limit])
        raise InstrumentError("too_large", file=file, what=what)
