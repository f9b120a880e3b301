"""A township's own file, to be sent back: its doubtful cells coloured and explained, and a last sheet that lists them.

The marked file reads as the original did, so it can be corrected, handed in and marked again.
"""

import io
import zipfile
from collections import defaultdict
from collections.abc import Sequence
from pathlib import Path, PurePosixPath
from xml.parsers.expat import ExpatError

import pandas as pd

from audit.core.table import SheetReading
from audit.core.wording import InputError, say
from audit.report.sheets.marking.comments import recomment
from audit.report.sheets.marking.fills import refill
from audit.report.sheets.marking.listing import put_list
from audit.report.sheets.marking.marks import LEVELS, Mark, place_marks
from audit.report.sheets.marking.package import WORKBOOK, Package, unused
from audit.report.sheets.marking.rebuilt import rebuild, tab_names
from audit.report.sheets.marking.styles import Styles
from audit.survey.containers.opening import files_in, grids_of
from audit.survey.containers.returned import Origin, as_handed_in, find_list
from instruments.tables.grid import Grid


def member_of(source: Path, file: str) -> str | None:
    """The name inside `source` of a file that an audit speaks of: empty for `source` itself, and None for another.

    >>> [member_of(Path("files", "a.zip"), file) for file in ("a.zip", "a.zip/east/b.csv", "b.csv")]
    ['', 'east/b.csv', None]
    """
    for name in (str(source), source.name):
        if file == name or file.startswith(f"{name}/"):
            return file[len(name) + 1 :]
    return None


def marked_content(
    source: Path, problems: pd.DataFrame, sheets: Sequence[SheetReading], lang: str, encoding: str | None
) -> bytes:
    """A workbook, or for an archive a zip of them. Raises `InputError` if nothing in `source` can be read.

    `problems` and `sheets` are the whole survey's, in which a file goes by the path `source` or by its name alone.
    """
    marks = _marks_by_member(source, problems, sheets)
    made: dict[str, bytes] = {}
    copied: dict[str, bytes] = {}
    refusals = []
    for file, path in files_in(source, source.name):
        member = member_of(source, file) or ""
        grids = path if isinstance(path, InputError) else grids_of(path, file, encoding)
        if isinstance(grids, InputError):
            refusals.append(grids)
            if isinstance(path, Path):
                copied[member] = path.read_bytes()
        elif isinstance(path, Path) and (content := _marked(path, grids, marks[member], lang)):
            made[member] = content
    if not made:
        raise refusals[0] if refusals else InputError("reading.empty_file", file=source.name)
    return made.get("") or _archive(made, copied, refusals, lang)


def _marks_by_member(source: Path, problems: pd.DataFrame, sheets: Sequence[SheetReading]) -> dict[str, list[Mark]]:
    """By the name in the archive, which is empty for a file by itself."""
    members = {file: name for file in problems["file"].unique() if (name := member_of(source, file)) is not None}
    own = problems[problems["file"].isin(members)].astype(object)
    across = {(sheet.file, sheet.sheet) for sheet in sheets if sheet.across}
    marks = defaultdict(list)
    for row in own.where(own.notna(), "").to_dict("records"):
        # A register tells of each correction in a note.
        level = "corrected" if row["code"] == "corrected" else row["severity"]
        told = {name: row[name] for name in ("message", "sheet", "cell", "well_id", "heading", "code")}
        line, is_across = int(row["source_row"] or 0), (row["file"], row["sheet"]) in across
        marks[members[row["file"]]].append(Mark(level, line=line, across=is_across, **told))
    for each in marks.values():
        each[:] = sorted(dict.fromkeys(each), key=lambda mark: LEVELS.index(mark.level))
    return marks


def _marked(path: Path, stored: list[Grid], marks: list[Mark], lang: str) -> bytes:
    """Empty if there is no sheet to show."""
    earlier_tab, origin = find_list(stored)
    grids = [grid for grid in as_handed_in(stored) if grid.columns and len(grid.row_numbers)]
    if not grids:
        return b""
    try:
        with path.open("rb") as stream:
            return _with_marks(Package(stream), grids, marks, origin, earlier_tab, lang)
    except (zipfile.BadZipFile, ExpatError, ValueError, KeyError):  # not an xlsx workbook, or one too odd to edit
        return _with_marks(rebuild(grids), grids, marks, Origin.of(grids, tab_names(grids)), "", lang)


def _with_marks(
    package: Package, grids: list[Grid], marks: list[Mark], origin: Origin, earlier_tab: str, lang: str
) -> bytes:
    styles, parts, content = Styles(package), package.sheets(), io.BytesIO()
    for grid in grids:
        part = parts[origin.tab_of(grid.sheet)]
        placed = place_marks((mark for mark in marks if mark.sheet == grid.sheet), grid)
        refill(package.root(part), placed.colours, styles)
        recomment(package, part, placed.comments, lang)
    put_list(package, styles, marks, origin, earlier_tab, lang)
    package.save(content)
    return content.getvalue()


def marked_suffix(content: bytes) -> str:
    """Excel opens a workbook with macros only under its own suffix."""
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        if WORKBOOK not in archive.namelist():
            return ".zip"
        return ".xlsm" if b"sheet.macroEnabled.main" in archive.read("[Content_Types].xml") else ".xlsx"


def _archive(made: dict[str, bytes], copied: dict[str, bytes], refusals: list[InputError], lang: str) -> bytes:
    """Members keep their folders, which may name their township. A log names those that cannot be read."""
    with zipfile.ZipFile(packed := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for member, content in (copied | made).items():
            inside = PurePosixPath(*(part.replace(":", "_") for part in member.split("/") if part.strip(".")))
            stem, suffix = str(inside.with_suffix("")), marked_suffix(content) if member in made else inside.suffix
            name = stem + suffix
            if name.casefold() in map(str.casefold, archive.namelist()):
                name = unused(stem.replace("{", "{{").replace("}", "}}") + " ({})" + suffix, archive.namelist())
            archive.writestr(name, content)
        if refusals:  # Notepad opens a log, which unlike a txt file is not taken for a survey when it comes back
            lines = "".join(f"{each.message.text(lang)}\r\n" for each in refusals)
            archive.writestr(f"{say('kinds.not_read', lang)}.log", lines.encode("utf-8-sig"))
    return packed.getvalue()
