"""Text with separators to a grid."""

import csv
import io
import re
from collections import Counter
from itertools import islice
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv

from instruments.errors import InstrumentError, Note
from instruments.tables.grid import Grid, text_cells, unescape
from instruments.tables.limits import require_within

SEPARATORS = ("\t", ";", ",", "|", "，", "；")
_SAMPLE_CHARACTERS = 100_000
_LONGEST_LINE_BYTES = 2**22


def read_delimited(text: str, file: str, notes: list[Note]) -> Grid:
    declared = re.match(r'"?sep=(.)"?[,;\t]*\r?\n', text)
    if declared:
        text = text[declared.end() :]
    text = unescape(text)
    if not (declared and declared[1] == "\t") and _tabs_are_padding(text[:_SAMPLE_CHARACTERS]):
        text = _without_tabs(text)
    separator = declared[1] if declared else _separator(text[:_SAMPLE_CHARACTERS])
    if separator == " ":
        text, separator = re.sub(r"(?m)^ +| +$", "", text), "\t"
        text = re.sub(" {2,}" if "  " in text[:_SAMPLE_CHARACTERS] else " ", separator, text)
    elif not separator.isascii():
        text, separator = text.replace(separator, "\t"), "\t"
    if f'{separator} "' in text[:_SAMPLE_CHARACTERS]:
        text = text.replace(f'{separator} "', f'{separator}"')
    width = _usual_width(text[:_SAMPLE_CHARACTERS], separator)[1]
    lines = max(text.count("\n"), text.count("\r"))
    require_within("columns", width, file)
    require_within("text_cells", lines * width, file)
    ends_in_mid_line = not text.endswith(("\n", "\r"))
    content = (text + "\n" if ends_in_mid_line else text).encode()
    del text
    columns, ragged = _parse(content, separator, width, file)
    has_quotes = b'"' in content
    del content
    count = len(columns[0])
    cut_row = count if ends_in_mid_line and len(ragged.get(count, range(width))) < width else 0
    if has_quotes:
        _require_closed_quotes(columns, separator, file)
    cells = [text_cells(columns.pop(0)) for _ in range(len(columns))]
    rows = np.arange(1, count + 1)
    return Grid(file, "", cells, rows, np.arange(1, len(cells) + 1), None, notes, separator, cut_row)


def _tabs_are_padding(sample: str) -> bool:
    """Exports put a tab beside a cell so that Excel keeps it as text. Such a tab never stands between two cells."""
    if "\t" not in sample:
        return False
    without_tabs = sample.replace("\t", "")
    sample = re.sub(r"\t[\t ]*", "\t", sample.replace('"', ""))
    lines_by_tab = _usual_width(sample, "\t")[0]
    for separator in SEPARATORS[1:]:
        if _usual_width(without_tabs, separator)[0] >= max(1, 0.7 * lines_by_tab):
            edge = re.escape(separator) + r"\r\n"
            between_cells = re.findall(rf"(?<=[^{edge}])\t(?=[^{edge}])", sample)
            if len(between_cells) <= sample.count("\t") / 20:
                return True
    return False


def _without_tabs(text: str) -> str:
    # A quote opens a cell only as its first character.
    return text.lstrip("\t").replace('\n\t"', '\n"').replace("\t", " ")


def _records(sample: str, separator: str) -> list[list[str]]:
    try:
        return list(islice(csv.reader(io.StringIO(sample, newline=""), delimiter=separator), 300))
    except csv.Error:
        return []


def _usual_width(sample: str, separator: str) -> tuple[int, int]:
    """How many lines have the commonest number of cells above one, and that number."""
    widths = Counter(len(record) for record in _records(sample, separator) if len(record) > 1)
    return max(((lines, width) for width, lines in widths.items()), default=(0, 1))


def _separator(sample: str) -> str:
    # Decimal commas can split lines evenly too, but never the headings.
    scores = {each: _usual_width(sample, each)[0] for each in SEPARATORS}
    best = max(scores.values())
    return next(each for each in SEPARATORS if scores[each] >= 0.7 * best) if best else " "


def _parse(content: bytes, separator: str, width: int, file: str) -> tuple[list[pa.Array], dict[int, list[str]]]:
    """The columns, and by row number the lines that have another number of cells."""
    ragged: dict[int, list[str]] = {}

    def set_aside(line: Any) -> str:
        ragged[line.number] = next(iter(_records(line.text, separator)), [line.text])
        return "skip"

    names = [str(number) for number in range(width)]
    try:
        table = pyarrow.csv.read_csv(
            pa.BufferReader(content),
            pyarrow.csv.ReadOptions(column_names=names, use_threads=False, block_size=_LONGEST_LINE_BYTES),
            pyarrow.csv.ParseOptions(
                delimiter=separator, newlines_in_values=True, ignore_empty_lines=False, invalid_row_handler=set_aside
            ),
            pyarrow.csv.ConvertOptions(column_types=dict.fromkeys(names, pa.string())),
        )
    except pa.ArrowInvalid:
        raise InstrumentError("not_a_table", file=file) from None
    columns = [column.combine_chunks() for column in table.columns]
    if not ragged:
        return columns, ragged
    widest = max(width, *map(len, ragged.values()))
    require_within("columns", widest, file)
    require_within("text_cells", widest * (len(table) + len(ragged)), file)
    is_ragged = np.zeros(len(table) + len(ragged), bool)
    is_ragged[np.array(list(ragged)) - 1] = True
    order = np.where(is_ragged, len(table) + is_ragged.cumsum(), (~is_ragged).cumsum()) - 1
    columns += [pa.repeat("", len(table))] * (widest - width)
    for index, column in enumerate(columns):
        extra = pa.array([line[index] if index < len(line) else "" for line in ragged.values()], pa.string())
        columns[index] = pa.concat_arrays([column, extra]).take(order)
    return columns, ragged


def _require_closed_quotes(columns: list[pa.Array], separator: str, file: str) -> None:
    """A quote that is never closed swallows the lines after it, and their wells would vanish."""
    whole_line = rf"[\r\n](?:[^\r\n]*?{re.escape(separator)}){{{min(max(len(columns) - 1, 2), 4)}}}"
    for column in columns:
        row = pc.index(pc.match_substring_regex(column, whole_line), True).as_py()
        if row >= 0:
            raise InstrumentError("open_quote", file=file, row=row + 1)
