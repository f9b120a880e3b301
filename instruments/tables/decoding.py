"""Bytes to text, in whichever encoding they were saved."""

import codecs
import re
import unicodedata

from instruments.errors import InstrumentError, Note

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_DECLARED = re.compile(rb"""(?:charset|encoding)\s*=\s*["']?([\w-]+)""", re.IGNORECASE)
SAMPLE_BYTES = 2**16
_FOREIGN_WORD = re.compile(r"([A-Za-z]?)([^\x00-\x7f]+)(?=([A-Za-z]?))")
_SIGNS = "\u00a0°±²³µ·¹º¼½¾×÷«»"  # at home beside any script
_USUAL_SCRIPTS = {"LATIN", "GREEK", "CYRILLIC", "ARABIC"}


def marked_encoding(head: bytes) -> str | None:
    """What a byte-order mark says, or the zeros of UTF-16 without one."""
    for mark, name in _MARKS:
        if head.startswith(mark):
            return name
    even, odd = head[:4000:2].count(0), head[1:4000:2].count(0)
    if max(even, odd) > len(head[:4000]) / 10 and min(even, odd) < max(even, odd) / 5:
        return "utf-16-le" if odd > even else "utf-16-be"
    return None


def decode(content: bytes, file: str, chosen: str | None = None) -> tuple[str, list[Note]]:
    """The text, and a note where its encoding had to be told from the bytes."""
    encoding = marked_encoding(content[:SAMPLE_BYTES]) or chosen
    try:
        text = content.decode(encoding or "utf-8")
    except UnicodeError as error:
        if encoding or _mostly_utf8(content):
            line = content.count(b"\n", 0, getattr(error, "start", 0)) + 1
            raise InstrumentError("bad_encoding", file=file, encoding=encoding or "utf-8", line=line) from None
    else:
        if encoding or len(content) > 16 * SAMPLE_BYTES or not is_gbk_in_disguise(text):
            return text, []
        return content.decode("gb18030"), [Note("encoding", encoding="gb18030")]
    for encoding in _candidates(content):
        try:
            return content.decode(encoding), [Note("encoding", encoding=encoding)]
        except (UnicodeError, LookupError):
            continue
    raise InstrumentError("bad_encoding", file=file, encoding="gb18030", line=1)


def is_gbk_in_disguise(text: str) -> bool:
    """Whether text that was read as UTF-8 is GBK. A few Chinese characters can be valid as both, but make no words.

    >>> is_gbk_in_disguise("谢庄".encode("gbk").decode()), is_gbk_in_disguise("φ200 m³ Pré")
    (True, False)
    """
    if text.isascii() or re.search(r"[^\x00-\u07ff]", text):
        return False
    try:
        text.encode().decode("gb2312")  # the everyday characters
    except UnicodeError:
        return False
    return any(_is_garbled(word, bool(before or after)) for before, word, after in _FOREIGN_WORD.findall(text))


def _is_garbled(word: str, touches_ascii_letter: bool) -> bool:
    letters = [character for character in word if character not in _SIGNS]
    if touches_ascii_letter and all(letter < "\u0370" for letter in letters):
        return False  # accents in a Western word
    if all(letter <= "\u00bf" for letter in letters):
        return False  # signs such as those of money
    scripts = {unicodedata.name(letter, "UNASSIGNED").split()[0] for letter in letters}
    is_phonetic = any("\u0180" <= letter < "\u0370" for letter in letters)
    return is_phonetic or len(scripts) > 1 or not scripts <= _USUAL_SCRIPTS


def _mostly_utf8(content: bytes) -> bool:
    text = content[:SAMPLE_BYTES].decode("utf-8", "replace")
    return len(re.findall("[\u4e00-\u9fff]", text)) > 5 * max(1, text.count("\ufffd"))


def _candidates(content: bytes) -> list[str]:
    declared = _DECLARED.search(content[:2000]) if content.lstrip().startswith(b"<") else None
    first = [declared[1].decode()] if declared else []
    # Chinese comes as runs of high bytes; in Western text they stand alone among letters.
    start = re.search(rb"[\x80-\xff]", content)
    runs = re.findall(rb"[\x80-\xff]+", content[start.start() if start else 0 :][:SAMPLE_BYTES])
    is_chinese = sum(len(run) for run in runs if len(run) > 1) > sum(len(run) == 1 for run in runs)
    wide = ["gb18030" if name.lower().startswith("gb") else name for name in first]
    return [*wide, "gb18030"] if is_chinese else [*wide, "cp1252", "gb18030", "latin-1"]
