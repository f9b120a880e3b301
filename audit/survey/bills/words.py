"""The words of bills: what a heading is for, and which month or year a text names."""

import re

from instruments.notation.units import fold

NO_YEAR = 0
_NUMERALS = ("一", "二", "三", "四", "五", "六", "七", "八", "九", "十", "十一", "十二")
_NAMES = "jan(?:uary)? feb(?:ruary)? mar(?:ch)? apr(?:il)? may june? july? aug(?:ust)? sep(?:t|tember)? oct(?:ober)?"
_ENGLISH = (*_NAMES.split(), "nov(?:ember)?", "dec(?:ember)?")
_YEAR = r"(?<!\d)(20\d\d)(?!\d)"

ENERGY = (
    r"电量|用电(?![户类性地人单时日月年容])|耗电|度数|电度|"
    r"kw[·.]?h|mwh|千瓦时|(?:^|[(:/])万?度(?:$|\))|energy|electric|usage|consum"
)
MONEY = r"电费|水费|金额|电价|单价|\(万?元\)|:万?元|^元$|cost|charge|price|amount|yuan"
OTHER_AMOUNT = (
    r"水量|用水|取水|开采|水位|埋深|降[雨水]|m3|立方|\(方\)|油|(?<!千瓦)小时|时长|运行时间|water|level|hours|fuel"
)
REGISTER = r"表码|示数|示度|读数|底数|表底|指数|reading"
TOTAL = r"合计|总计|小计|累计|共计|全年|总电量|总用电|年用电|年电量|total|sum\b|annual"
TARIFF_BAND = r"[尖峰谷]|平段|平时|平电|(?:^|/)平(?:$|/)|peak"
OF_BILLS = r"抄表|电费|账|结算|月度|[灌浇].{0,4}(?:记录|明细|台账)|用电.{0,2}(?:记录|明细|台账|统计)|bill"
IRRIGATION = r"灌溉|浇|灌水|开泵|开机|开井|刷卡|开始|irrigat|start"
_BEFORE = "上[月期次]|[期月年]初|前|起|开始|previous|start|opening"
_AFTER = "本[月期次]|[期月年]末|后|止|结束|current|present|end|closing"
# The first that fits a heading is taken.
_ROLES = {
    "aside": r"无功|reactive|水表|water meter|同期|同比|环比|平均|月均|"
    r"累计.*(?:剩|购)|剩余|购电|成井|建[成设井]|安装|[线变]损|测试",
    "meter_id": r"(?<![报附])表号|表计?编[号码]|表计号|资产[编号]|计量点[编号]|"
    r"meter[ _]?(?:no|num|id|#|serial)|^meter$",
    "account_id": r"户号|[用客]电?户编[号码]|account",
    "aquifer": r"深浅|[深浅]层?[/、][深浅]|含水层(?!厚|岩)|层位|井别|井型|井的?类[型别]|水源类|地下水类|"
    r"aquifer|well type",
    "item": r"示数类型|时段$|^(?:项目|指标|item)$",
    "ct_ratio": r"倍率|倍数|变比|multiplier|ratio",
    "energy_meter_start": rf"起[码数度]|(?:{_BEFORE}).*(?:{REGISTER})",
    "energy_meter_end": rf"止[码数度]|(?:{_AFTER}).*(?:{REGISTER})",
    "month": r"^(?:\w{0,4}(?:年月|月份)|月|月度|账期|帐期|计费周期|(?:billing )?(?:month|period))$",
    "year": r"^(?:\w{0,2}年[份度]|年|year)$",
    "round": r"轮次|次数|第几[次水]|灌次|水次",
    "date": r"日期|^时间$|(?:抄表|灌溉|浇地|开泵|开机|开井|开始|刷卡|用电)时间$|date|start time",
    "money": MONEY,
    "register": REGISTER,
    "energy": ENERGY,
}


def role_of(heading: str) -> str:
    """
    >>> [role_of(each) for each in ("电能表资产编号", "上月表码", "电费年月", "电费（元）", "用电量(度)", "用电地址")]
    ['meter_id', 'energy_meter_start', 'month', 'money', 'energy', '']
    """
    text = plain(heading)
    return next((role for role, pattern in _ROLES.items() if re.search(pattern, text)), "")


def plain(text: str) -> str:
    """Folded, and without the spaces that spread Chinese over a cell."""
    return re.sub(r"(?<=[^\x00-\x7f])\s+|\s+(?=[^\x00-\x7f])", "", fold(text))


def says(text: str, pattern: str) -> bool:
    return bool(re.search(pattern, plain(text)))


def undated(text: str) -> str:
    """Without the day on which a table was made or exported."""
    return re.sub(r"20\d\d(?:[-/.]\d\d?[-/.]\d\d?|年\d\d?月\d\d?日|[01]\d[0-3]\d)", "", plain(text))


def year_in(text: str) -> int:
    """
    >>> year_in("2024年度电量"), year_in("24年电量"), year_in("电量 2025-01-06")
    (2024, 2024, 0)
    """
    found = re.search(_YEAR, undated(text)) or re.search(r"(?<![\d近前后])([1-3]\d)年", undated(text))
    return 2000 + int(found[1]) % 100 if found else NO_YEAR


def month_made(text: str) -> int | None:
    """Counted from the year 0, where it gives the day on which a table was made or exported.

    >>> month_made("制表日期：2026年10月8日") == 12 * 2026 + 9
    True
    """
    found = re.search(r"(?:制表|填[表报]|导出|打印|统计|截[至止]).{0,4}?(20\d\d)[-/.年](\d\d?)[-/.月]\d", plain(text))
    return 12 * int(found[1]) + int(found[2]) - 1 if found else None


def span_in(text: str) -> tuple[int, int] | None:
    """The first and the last month, where it names a run of them in one year.

    >>> [span_in(each) for each in ("3-4月", "第二季度", "2024年上半年", "前三季度", "Q4", "11月至2月", "5月")]
    [(3, 4), (4, 6), (1, 6), (1, 9), (10, 12), None, None]
    """
    text = undated(text)
    if found := re.search(r"(?<!\d)(\d\d?)月?份?[-~—–至到](\d\d?)月", text):
        return (int(found[1]), int(found[2])) if 1 <= int(found[1]) < int(found[2]) <= 12 else None
    if found := re.search(r"(前)?([一二三四1-4])季度|(?<![a-z])q([1-4])(?!\d)", text):
        quarter = "一二三四1234".index(found[2] or found[3]) % 4 + 1
        return 1 if found[1] else 3 * quarter - 2, 3 * quarter
    return (1, 6) if "上半年" in text else (7, 12) if "下半年" in text else None


def month_in(text: str) -> tuple[int, int] | None:
    """Year and month, where it names just one month.

    >>> [month_in(each) for each in ("2024年3月电量", "202403", "十一月份", "Mar-24", "1-6月", "2024.10")]
    [(2024, 3), (2024, 3), (0, 11), (2024, 3), None, (2024, 10)]
    """
    text = plain(text)
    if re.search(r"(?:^|[^\d])\d\d?月?份?[-~—–至到、](?:20\d\d年)?\d\d?月|个月", text):
        return None
    if found := re.search(r"(?<![\d.])(20\d\d)[-/._年](\d\d?)(?!\d)|^(20\d\d)(\d\d)(?:\d\d)?(?![\d.])", text):
        year, month = (int(each) for each in found.groups() if each)
    elif found := re.search(r"(?:(?<!\d)(\d\d)年)?(?<!\d)(\d\d?)月", text):
        year, month = 2000 + int(found[1]) if found[1] else year_in(text), int(found[2])
    elif found := re.search(r"(十[一二]?|[一二三四五六七八九元])月", text):
        year, month = year_in(text), _NUMERALS.index(found[1].replace("元", "一")) + 1
    elif found := re.search(rf"(?<![a-z])(?:{'|'.join(f'({name})' for name in _ENGLISH)})(?![a-z])", text):
        short = re.match(r"[-'](\d\d)$", text[found.end() :])
        year, month = 2000 + int(short[1]) if short else year_in(text), found.lastindex or 0
    else:
        return None
    return (year, month) if 1 <= month <= 12 else None


def last_month_in(text: str) -> int | None:
    """Where it says that a table stops part of the way through its year.

    >>> [last_month_in(each) for each in ("2026年1-6月用电量", "（截至2026年9月底）", "2025年11月至2026年4月")]
    [6, 9, None]
    """
    found = re.search(r"(?:(?<!\d)1月?份?[-~—–至到]|截[至止到]+(?:20\d\d年)?)(\d\d?)月", plain(text))
    return int(found[1]) if found else None


def kwh_per_unit(*texts: str) -> float:
    """By the first of the texts that names a unit."""
    for text in map(plain, texts):
        if re.search(r"万(?:度|千瓦|\s?kw)", text):
            return 10_000
        if re.search(r"mwh|兆瓦时|千度", text):
            return 1000
        if re.search(r"kw[·.]?h|千瓦时|[(:]度", text):
            break
    return 1
