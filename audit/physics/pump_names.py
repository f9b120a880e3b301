"""What a Chinese pump's model name says of its duty. Most of these readings are unverified."""

import math
import re
import unicodedata
from typing import NamedTuple

_N = r"(\d+(?:\.\d+)?)"


class Nameplate(NamedTuple):
    pump_type: str = ""
    flow_m3h: float = math.nan
    head_m: float = math.nan
    stages: float = math.nan
    motor_kw: float = math.nan


_FORMS = (
    (rf"\d+QJ[A-Z]?-?{_N}-{_N}(?:/(\d+))?(?:-{_N})?", "submersible", ("flow_m3h", "head_m", "stages", "motor_kw")),
    (rf"QJ-?\d{{3}}-{_N}-{_N}(?:/(\d+))?(?:-{_N})?", "submersible", ("flow_m3h", "head_m", "stages", "motor_kw")),
    (rf"Q[YSX]{_N}-{_N}(?:/(\d+))?(?:-{_N})?", "submersible", ("flow_m3h", "head_m", "stages", "motor_kw")),
    (rf"\d+JD{_N}(?:X(\d+))?", "line_shaft", ("flow_m3h", "stages")),
    (rf"\d+JC[A-Z]?{_N}-{_N}X(\d+)", "line_shaft", ("flow_m3h", "stage_head_m", "stages")),
    (rf"DG?{_N}-{_N}X(\d+)", "centrifugal", ("flow_m3h", "stage_head_m", "stages")),
    (rf"\d+HW-?{_N}", "mixed_flow", ("head_m",)),
    (rf"\d{{3,4}}S-?{_N}", "centrifugal", ("head_m",)),
    # In these the figures are bores and specific speeds, and say nothing of the duty.
    (r"IS[A-Z]?\d+-\d+|\d+(?:SH|SAP?|BA?)-?\d", "centrifugal", ()),
    (r"\d+(?:ZL|ZW|QZ)", "axial", ()),
    (r"\d*QJ", "submersible", ()),
)


def decode_model(name: str) -> Nameplate:
    """
    >>> decode_model("200QJ32-39/3")[:4], decode_model("QJ200-32-39")[:3], decode_model("DG46-50×8").head_m
    (('submersible', 32.0, 39.0, 3.0), ('submersible', 32.0, 39.0), 400.0)
    """
    text = re.sub(r"\s", "", unicodedata.normalize("NFKC", name).upper())
    text = re.sub("[×*]", "X", re.sub("[—–−~_]", "-", text))
    for pattern, pump_type, names in _FORMS:
        if found := re.match(pattern, text):
            read = {
                field: float(each) for field, each in zip(names, found.groups(), strict=True) if each and float(each)
            }
            if "stage_head_m" in read:
                read["head_m"] = read.pop("stage_head_m") * read.get("stages", math.nan)
            return Nameplate(pump_type, **read)
    return Nameplate()


def least_bore_mm(name: str) -> float:
    """Of the well that a QJ pump fits.

    >>> least_bore_mm("200QJ32-39/3"), least_bore_mm("QJ175-32-36"), least_bore_mm("12Sh-13")
    (200.0, 175.0, nan)
    """
    found = re.match(r"(?i)\s*(?:(\d{3})\s*QJ|QJ-?(\d{3})-)", unicodedata.normalize("NFKC", name))
    return float(found[1] or found[2]) if found else math.nan
