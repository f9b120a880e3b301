"""A township's own file, to be sent back: its doubtful cells coloured and explained, and a last sheet that lists them.

The marked file reads as the original did, so it can be corrected, handed in and marked again.
"""

import io
import zipfile
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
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


@dataclass(frozen=True)
class Extract:
    """One township's part of a file. `cut` gives what is kept of a sheet, or None."""

    township: str
    cut: Callable[[Grid], Grid | None]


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
    source: Path,
    problems: pd.DataFrame,
    sheets: Sequence[SheetReading],
    lang: str,
    corrections: pd.DataFrame | None = None,
    *,
    encoding: str | None = None,
    extract: Extract | None = None,
) -> bytes:
    """A workbook, or for an archive a zip of them. Raises `InputError` if nothing in `source` can be read.

    `problems` and `sheets` are the whole survey's, and `corrections` has `file`, `sheet`, `cell` and `message`. In all
    of them a file goes by the path `source` or by its name alone. `encoding` is that of the settings.
    """
    marks = _marks_by_member(source, problems, sheets, corrections)
    made: dict[str, bytes] = {}
    copied: dict[str, bytes] = {}
    refusals = []
    for file, path in files_in(source, source.name):
        member = member_of(source, file) or ""
        grids = path if isinstance(path, InputError) else grids_of(path, file, encoding)
        if isinstance(grids, InputError):
            refusals.append(grids)
            if isinstance(path, Path) and not extract:
                copied[member] = path.read_bytes()
        elif isinstance(path, Path) and (content := _marked(path, grids, marks[member], lang, extract)):
            made[member] = content
    if not made and extract:
        raise InputError("marked.cannot_extract", file=source.name, township=extract.township)
    if not made:
        raise refusals[0] if refusals else InputError("reading.empty_file", file=source.name)
    return made.get("") or _archive(made, copied, [] if extract else refusals, lang)


def _marks_by_member(
    source: Path, problems: pd.DataFrame, sheets: Sequence[SheetReading], corrections: pd.DataFrame | None
) -> dict[str, list[Mark]]:
    """By the name in the archive, which is empty for a file by itself."""

    def own(table: pd.DataFrame) -> Iterator[tuple[str, dict]]:
        members = {file: name for file in table["file"].unique() if (name := member_of(source, file)) is not None}
        rows = table[table["file"].isin(members)].astype(object)
        return ((members[row["file"]], row) for row in rows.where(rows.notna(), "").to_dict("records"))

    across = {(member_of(source, sheet.file), sheet.sheet) for sheet in sheets if sheet.across}
    marks, told_cells = defaultdict(list), set()
    for member, row in own(corrections) if corrections is not None and len(corrections) else ():
        told = {name: str(row.get(name, "")) for name in ("message", "sheet", "cell", "well_id", "heading")}
        marks[member].append(Mark("corrected", line=0, across=False, **told))
        told_cells.add((member, row["sheet"], row["cell"]))
    for member, row in own(problems):
        # A register tells of each correction in a note.
        level = "corrected" if row["code"] == "corrected" else row["severity"]
        if level != "corrected" or (member, row["sheet"], row["cell"]) not in told_cells:
            told = {name: row[name] for name in ("message", "sheet", "cell", "well_id", "heading", "code")}
            line, is_across = int(row["source_row"] or 0), (member, row["sheet"]) in across
            marks[member].append(Mark(level, line=line, across=is_across, **told))
    for each in marks.values():
        each[:] = sorted(dict.fromkeys(each), key=lambda mark: LEVELS.index(mark.level))
    return marks


def _marked(path: Path, stored: list[Grid], marks: list[Mark], lang: str, extract: Extract | None) -> bytes:
    """Empty if there is no sheet to show."""
    earlier_tab, origin = find_list(stored)
    grids = [grid for grid in as_handed_in(stored) if grid.columns and len(grid.row_numbers)]
    if extract:
        grids = list(filter(None, map(extract.cut, grids)))
        rows = {grid.sheet: set(grid.row_numbers.tolist()) for grid in grids}
        marks = [mark for mark in marks if mark.sheet in rows and (mark.across or mark.row in rows[mark.sheet])]
    if not grids:
        return b""
    if not extract:  # which is made anew, so that nothing of the others stays behind in the file
        try:
            with path.open("rb") as stream:
                return _with_marks(Package(stream), grids, marks, origin, earlier_tab, lang)
        except (zipfile.BadZipFile, ExpatError, ValueError, KeyError):
            pass  # not an xlsx workbook, or one too odd to edit
    origin = Origin.of(grids, tab_names(grids))
    origin = replace(origin, township=extract.township) if extract else origin
    return _with_marks(rebuild(grids, hides_gaps=bool(extract)), grids, marks, origin, "", lang)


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
