"""Solinst, Diver, HOBO and TOA5 files to their channels, as written: no unit is converted here."""

import csv
import re
from dataclasses import dataclass
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pandas as pd

from instruments.errors import InstrumentError

_LARGEST_BYTES = 300 * 2**20
# Overflow and no reading: Campbell's, the ends of integers of 16 and 32 bits, and the customary runs of nines.
_CODES = (
    999.9,
    999.99,
    6999,
    7999,
    9999,
    9999.9,
    9999.99,
    99999,
    999999,
    32767,
    32768,
    65535,
    2**31 - 1,
    2**31,
    2**32 - 1,
)
_NEGATIVE_CODES, _LARGEST_READING = (-999, -99.99, -888, -888.88), 1e15
_FOOT_M = 0.3048
_HOBO_CLOCK = r"GMT|Date-Time \("
_ROW = re.compile(r"\s*(\d{2,4}[-/.]\d\d?[-/.]\d{2,4})\s+([\d:.,]+)\s+(.*)")


@dataclass
class LoggerFile:
    times: pd.DatetimeIndex
    channels: dict[str, tuple[str, np.ndarray]]  # by name: unit and values
    maker: str
    serial: int = 0
    altitude_m: float = 0.0
    model: str = ""
    utc_offset_s: int | None = None  # where the file states its zone
    untimed_rows: int = 0


def read_logger_file(path: Path, date_order: str | None = None) -> LoggerFile | None:
    """None if it is not in one of these formats."""
    if path.stat().st_size > _LARGEST_BYTES:
        raise InstrumentError("logger_too_large", file=str(path))
    text = re.sub(r"[ \t]*(\r\n?|\n)", "\n", _decode(path.read_bytes()))
    try:
        match _recognise(text):
            case "xle":
                return _xle(text, date_order)
            case "sections":
                return _sections(text, date_order)
            case "toa5":
                return _toa5(text.splitlines())
            case "hobo":
                return _hobo(text.splitlines(), date_order)
            case "solinst_csv":
                return _solinst_csv(text, date_order)
    except InstrumentError as error:
        raise InstrumentError(error.code, file=str(path), **error.values) from None
    except (ValueError, IndexError, KeyError, StopIteration, ElementTree.ParseError, csv.Error):
        raise InstrumentError("logger_damaged", file=str(path)) from None
    return None


def _recognise(text: str) -> str | None:
    opening = text[:3000].lstrip()
    if "<Body_xle" in opening:
        return "xle"
    if opening.startswith("Data file for DataLogger"):
        return "sections"
    if opening.lstrip('"').startswith("TOA5"):
        return "toa5"
    if re.search(r"Plot Title|绘图标题|Date Time(,| -) GMT|(?m:^\W*#\W+Date-Time \()", opening):
        return "hobo"
    if re.match(r"Serial.number", opening, re.IGNORECASE):
        return "solinst_csv"
    return None


def logger_maker(head: bytes) -> str | None:
    """Whose logger wrote the file that begins so. None for any other file."""
    text = _decode(head.rpartition(b"\n")[0] or head)  # whole lines, so that no character is cut in two
    match _recognise(text):
        case "xle":
            return "Solinst"
        case "sections":
            return "Diver" if "[Logger settings]" in text else "Solinst"
        case "toa5":
            return "Campbell TOA5"
        case "hobo":
            return "HOBO"
        # A table of wells may begin with the same words, as the first of its headings.
        case "solinst_csv" if re.match(r"\s*Serial.number[^,;\t\n]*[,;\t\d \r]*\n", text, re.IGNORECASE):
            return "Solinst"
    return None


def _decode(content: bytes) -> str:
    if content[:2] in (b"\xff\xfe", b"\xfe\xff"):
        return content.decode("utf-16", "replace")
    try:
        return content.decode("utf-8-sig")
    except UnicodeDecodeError:
        return content.decode("gb18030" if re.search(rb"[\x81-\xfe]{4}", content) else "cp1252", "replace")


def _figures(cells: list[str]) -> np.ndarray:
    return pd.to_numeric(pd.Series(cells, dtype="str").str.replace(",", "."), errors="coerce").to_numpy(float)


def without_codes(values: np.ndarray) -> np.ndarray:
    """With NaN for what loggers write in place of a reading.

    >>> without_codes(np.array([12.2, np.inf, -2147483648, -9999, 999.0])).tolist()
    [12.2, nan, nan, nan, 999.0]
    """
    is_code = np.isin(np.abs(values), _CODES) | np.isin(values, _NEGATIVE_CODES) | (np.abs(values) > _LARGEST_READING)
    return np.where(is_code, np.nan, values)


def parse_times(stamps: list[str], order: str | None) -> pd.DatetimeIndex:
    """Of the orders of year, month and day, the one in which the log runs forward in the least time."""
    pattern = r"(\d+)\D(\d+)\D(\d+)\D+?(\d+)[:时](\d+)(?:[:分](\d+(?:[.,]\d+)?))?"
    text = pd.Series(stamps, dtype="str").str.upper()
    parts = text.str.extract(pattern).apply(lambda column: _figures(column.tolist())).to_numpy()
    hours = np.where(
        text.str.contains("AM|PM|上午|下午"), parts[:, 3] % 12 + 12 * text.str.contains("PM|下午"), parts[:, 3]
    )
    clock = pd.to_timedelta(np.round(1000 * (3600 * hours + 60 * parts[:, 4] + np.nan_to_num(parts[:, 5]))), "ms")
    spans = {}
    for each in ["ymd"] if parts[0, 0] > 99 else [order] if order else ["ymd", "mdy", "dmy"]:
        year, month, day = (parts[:, each.index(letter)] for letter in "ymd")
        dates = pd.DataFrame({"year": np.where(year < 100, year + 2000, year), "month": month, "day": day})
        times = pd.DatetimeIndex(pd.to_datetime(dates, errors="coerce") + clock)
        is_past = each == order or parts[0, 0] > 99 or times.max() < pd.Timestamp.now() + pd.Timedelta(days=2)
        if not times.hasnans and is_past:
            spans[each] = (np.abs(np.diff(times.to_numpy())).sum(), times)
    if not spans:
        raise ValueError("no dates")
    shortest = min(span for span, _ in spans.values())
    best = [times for span, times in spans.values() if span == shortest]
    if any(not times.equals(best[0]) for times in best):
        raise InstrumentError("which_date_order", text=stamps[0])
    return best[0]


def stated_zone_s(text: str) -> int | None:
    """
    >>> [stated_zone_s(each) for each in ("Time - GMT +08:00", "UTC-5", "Time (UTC)", "09:00:00+0530", "2025-05-14")]
    [28800, -18000, 0, 19800, None]
    """
    found = re.search(r"(?:GMT|UTC|:\d\d(?:\.\d+)?) ?([-+])(\d\d?)(?::?(\d\d))?(?!\d)", text)
    if found:
        return int(f"{found[1]}1") * (3600 * int(found[2]) + 60 * int(found[3] or 0))
    return (
        0
        if re.search(r"GMT|UTC|:\d\d(\.\d+)?Z", text)
        else 8 * 3600
        if re.search("北京时间|中国标准时间|China Standard|Beijing", text)
        else None
    )


def _altitude_m(header: str, channels: dict[str, tuple[str, np.ndarray]]) -> float:
    """With no unit of its own, it is in feet where the level is."""
    found = re.search(
        r"""Altitude\W*(?:Val\W+)?(-?\d+(?:[.,]\d+)?)[" ]*(?:Unit\W+)?(ft|feet|m)?""", header, re.IGNORECASE
    )
    if not found:
        return 0.0
    unit = found[2] or next(iter(channels.values()))[0]
    return float(found[1].replace(",", ".")) * (_FOOT_M if unit.strip().lower() in ("ft", "feet") else 1)


def _whole_lines(text: str) -> list[str]:
    """Without a last line that was cut short."""
    lines = text.splitlines()
    is_cut = len(lines) > 2 and not text.endswith(("\n", "\r")) and len(lines[-1]) < len(lines[-2])
    return lines[:-1] if is_cut else lines


def _table(names: list[str], units: list[str], rows: list[list[str]]) -> dict[str, tuple[str, np.ndarray]]:
    columns = zip(names, units, strict=True)
    return {
        name: (unit, without_codes(_figures([row[at] if at < len(row) else "" for row in rows])))
        for at, (name, unit) in enumerate(columns)
    }


def _number(pattern: str, text: str) -> float:
    found = re.search(pattern, text, re.IGNORECASE)
    return float(found[1].replace(",", ".")) if found else 0.0


def _xle(text: str, order: str | None) -> LoggerFile:
    if "<!ENTITY" in text:
        raise ValueError("entities")
    root = ElementTree.fromstring(text[text.index("<Body_xle") :])
    headers = [each for each in root if re.fullmatch(r"Ch\d+_data_header", each.tag)]
    logs = root.findall("Data/Log")
    times = parse_times([f"{log.findtext('Date')} {log.findtext('Time')}" for log in logs], order)
    times += pd.to_timedelta(np.nan_to_num(_figures([log.findtext("ms", "0") for log in logs])), "ms")
    rows = [[log.findtext(each.tag.partition("_")[0].lower(), "") for each in headers] for log in logs]
    names, units = ([each.findtext(tag, "").strip() for each in headers] for tag in ("Identification", "Unit"))
    channels = _table(names, units, rows)
    serial, altitude = _number(r"<Serial_number>(\d+)", text), _altitude_m(text, channels)
    return LoggerFile(
        times, channels, "solinst", int(serial), altitude, root.findtext("Instrument_info/Instrument_type", "")
    )


def _sections(text: str, order: str | None) -> LoggerFile:
    """Solinst .lev, and Diver .MON and .csv."""
    lines = _whole_lines(text)
    heading = next((at for at, line in enumerate(lines) if line.lower().startswith("date/time")), None)
    if heading is None:
        blocks = re.findall(r"\[channel \d+ from data header\]([^\[]*)", text, re.IGNORECASE)
        names = [re.findall(r"Identification\s*=(.*)", block)[0].strip() for block in blocks]
        units = [re.findall(r"(?:Unit\s*=|Range\s*=\s*[-\d.,]+)(.*)", block)[0].strip() for block in blocks]
        matches = [found for line in lines[lines.index("[Data]") :] if (found := _ROW.fullmatch(line))]
        stamps, rows = [f"{each[1]} {each[2]}" for each in matches], [each[3].split() for each in matches]
    else:
        head, *body = csv.reader(lines[heading:], delimiter=lines[heading][len("date/time")])
        names, units = (
            list(each)
            for each in zip(*(re.findall(r"(.*?)\s*\[(.*)\]", cell)[0] for cell in head[1:] if cell), strict=True)
        )
        stamps, rows = (
            [row[0] for row in body if len(row) > 1 and row[0][:1].isdigit()],
            [row[1:] for row in body if len(row) > 1 and row[0][:1].isdigit()],
        )
    maker = "diver" if "[Logger settings]" in text else "solinst"
    serial, channels = _number(r"Serial number\s*=\S*?-(\d{6,})", text), _table(names, units, rows)
    zone_s = stated_zone_s("".join(re.findall(r"Instrument number\s*=(.*)", text)[:1]))
    model = "".join(re.findall(r"Instrument type\s*=(.*)", text)[:1])
    times, altitude_m = parse_times(stamps, order), _altitude_m(text, channels)
    return LoggerFile(times, channels, maker, int(serial), altitude_m, model, zone_s)


def _solinst_csv(text: str, order: str | None) -> LoggerFile:
    lines = _whole_lines(text)
    at = next(at for at, line in enumerate(lines) if re.search(r"Date\s*[,;\t]\s*Time", line))
    head, *body = (
        [cell.strip() for cell in row] for row in csv.reader(lines[at:], delimiter=max(",;\t", key=lines[at].count))
    )
    date, preamble = head.index("Date"), "\n".join(lines[:at])
    body = [row for row in body if len(row) > date + 2 and row[date]]
    times = parse_times([f"{row[date]} {row[date + 1]}" for row in body], order)
    first = date + 2
    if head[first].endswith("ms"):
        times += pd.to_timedelta(
            np.nan_to_num(_figures([row[first] for row in body])) * (100 if "100" in head[first] else 1), "ms"
        )
        first += 1
    units = re.findall(r"UNIT\s*[:=][ \t]*([^\n,;]*)", preamble, re.IGNORECASE)
    names = [name for name in head[first:] if name]
    channels = _table(names, [*units, *[""] * len(names)][: len(names)], [row[first:] for row in body])
    serial, altitude = _number(r"Serial.number\W*(\d+)", preamble), _altitude_m(preamble, channels)
    return LoggerFile(times, channels, "solinst", int(serial), altitude)


def _hobo(lines: list[str], order: str | None) -> LoggerFile:
    at = next(at for at, line in enumerate(lines) if re.search(_HOBO_CLOCK, line))
    separator = re.findall(r'"([,;\t])"', lines[at]) or [","]
    head, *body = csv.reader(lines[at:], delimiter=separator[0])
    clock = next(index for index, cell in enumerate(head) if re.search(_HOBO_CLOCK, cell))
    start = clock - (clock > 0 and head[clock - 1].strip() == "Date")
    body = [row for row in body if len(row) > clock + 1 and row[clock]]
    described = [_hobo_heading(cell) for cell in head[clock + 1 :]]
    names = [
        name.strip() + "'" * [each for each, _ in described[:index]].count(name)
        for index, (name, _) in enumerate(described)
    ]
    channels = _table(names, [unit.strip() for _, unit in described], [row[clock + 1 :] for row in body])
    # Events such as "Logged" have rows of their own.
    has_reading = np.any([~np.isnan(values) for _, values in channels.values()], axis=0)
    times = parse_times([" ".join(row[start : clock + 1]) for row in body], order)
    channels = {name: (unit, values[has_reading]) for name, (unit, values) in channels.items()}
    return LoggerFile(times[has_reading], channels, "hobo", utc_offset_s=stated_zone_s(head[clock]))


def _hobo_heading(cell: str) -> tuple[str, str]:
    """Its name and unit.

    >>> [_hobo_heading(each) for each in ("Abs Pres, kPa (LGR S/N: 1)", "Abs Pres, (kPa)", "Ch: 1 - Pressure  (psi)")]
    [('Abs Pres', 'kPa'), ('Abs Pres', 'kPa'), ('Pressure', 'psi')]
    """
    name, after_comma, in_brackets = re.findall(r"(?:Ch: ?\d+ - )?([^,(]*),?\s*([^(]*)\(?([^):]*)", cell)[0]
    return name.strip(), after_comma.strip() or ("" if "S/N" in in_brackets else in_brackets.strip())


def _toa5(lines: list[str]) -> LoggerFile:
    _, names, units, _, *body = csv.reader(lines)
    body = [row for row in body if len(row) == len(names)]
    channels = _table(names, units, body)
    times = parse_times([row[names.index("TIMESTAMP")] for row in body], "ymd")
    return LoggerFile(
        times, {name: each for name, each in channels.items() if name not in ("TIMESTAMP", "RECORD")}, "toa5"
    )
