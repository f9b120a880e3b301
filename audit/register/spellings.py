"""Wells' numbers and places' names, without what clerks write differently from one file to the next."""

import pandas as pd

_DIGITS = {digit: value for value, digit in enumerate("一二三四五六七八九", 1)}
_NUMERAL = "[一二三四五六七八九]?十[一二三四五六七八九]?|[一二三四五六七八九]"
_AFTER_A_NUMERAL = "(?:号|#|$)"  # the 三 of 三里屯 is part of a name
_BEFORE_A_NUMBER = r"^(?:第|no\.?|well|井号?|机井)\s*"
_AFTER_A_NUMBER = r"(?:机电井|机井|水井|井|机组|水泵|泵)$"
_SEPARATORS = r"[\s_/\\.,:·、~‐‑‒–—―−#号-]+"
_ENDINGS = {
    "county": "自治县|县|市|区|旗",
    "township": "街道办事处|街道办|街道|镇|乡|苏木",
    "village": "村民委员会|村委会|村|社区|嘎查",
    "station_id": "泵站|站",
}


def plain(names: pd.Series) -> pd.Series:
    """In half-width and lower case, with no space at either end."""
    return names.str.normalize("NFKC").str.lower().str.strip()


def separated(well_ids: pd.Series) -> pd.Series:
    """Plain ids without the words for "well" and "number", and with one kind of separator.

    >>> separated(pd.Series(["no. 05/0179", "十二号井", "7.0"])).tolist()
    ['05-0179', '12', '7']
    """
    ids = well_ids.str.replace(_BEFORE_A_NUMBER, "", regex=True).str.replace(_AFTER_A_NUMBER, "", regex=True)
    worded = ids[ids.str.contains(f"(?:{_NUMERAL}){_AFTER_A_NUMERAL}")]
    numerals = worded.str.replace(f"(?s)^.*?({_NUMERAL}){_AFTER_A_NUMERAL}.*", r"\1", regex=True)
    in_figures = [
        part.str.replace(f"{numeral}({_AFTER_A_NUMERAL})", rf"{_value(numeral)}\1", regex=True)
        for numeral, part in worded.groupby(numerals)
    ]
    ids = pd.concat([ids.drop(worded.index), *in_figures]).sort_index()
    ids = ids.str.replace(r"^(\d+)\.0$", r"\1", regex=True)  # a spreadsheet's way with a whole number
    return ids.str.replace(_SEPARATORS, "-", regex=True).str.strip("-")


def bare_numbers(separated_ids: pd.Series) -> pd.Series:
    """Without leading zeros. A separator stays only between figures, where it tells 1-11 from 11-1.

    >>> bare_numbers(pd.Series(["05-0179", "jj-007", "100", "00"])).tolist()
    ['5-179', 'jj7', '100', '0']
    """
    ids = separated_ids.str.replace(r"(^|\D)0+(\d)", r"\1\2", regex=True)
    return ids.str.replace(r"-(\D)", r"\1", regex=True).str.replace(r"(\D)-", r"\1", regex=True)


def run_together(separated_ids: pd.Series) -> pd.Series:
    """The figures of a long code, or "". Only a padded code can lose its separator and still be read one way.

    >>> run_together(pd.Series(["05-0179", "050179", "1-01", "112-345"])).tolist()
    ['050179', '050179', '', '']
    """
    figures = separated_ids.str.replace("-", "")
    return figures.where(separated_ids.str.fullmatch(r"\d+|\d+-0\d+|0\d+-\d+") & (figures.str.len() >= 5), "")


def stems(plain_names: pd.Series, column: str) -> pd.Series:
    """Without the word for the kind of place.

    >>> stems(pd.Series(["王庄村", "王庄", "李村村", "李村", "村"]), "village").tolist()
    ['王庄', '王庄', '李', '李', '村']
    """
    return plain_names.str.replace(f"^(.+?)(?:{_ENDINGS[column]})+$", r"\1", regex=True)


def _value(numeral: str) -> int:
    tens, ten, ones = numeral.rpartition("十")
    return (10 * _DIGITS.get(tens, 1) if ten else 0) + _DIGITS.get(ones, 0)
