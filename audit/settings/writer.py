"""Settings as a commented TOML file."""

import json
from collections.abc import Iterator
from typing import Any

from audit.core.tomlfile import toml_key, toml_value
from audit.core.wording import say, topic
from audit.settings import Settings
from instruments.tomlfile import FORMAT_VERSION

# Shown, commented out, where the user has set nothing.
_EXAMPLES = {
    "target_efficiency_pct": "target_efficiency_pct = 50",
    "standards": """[standards.existing_wells]   # SL 256-2000, GB/T 50625-2010: 35 % electric, 30 % diesel
title = "35 % / 30 %"
electric_kwh_per_kt_m = 7.78
diesel_kg_per_kt_m = 2.47
[standards.new_wells]        # the same: 45 %, 40 %
electric_kwh_per_kt_m = 6.05
diesel_kg_per_kt_m = 1.85
[standards.stations]         # GB/T 30948-2014; 4.95 for its 55 % classes
electric_kwh_per_kt_m = 4.53
diesel_kg_per_kt_m = 1.28""",
    "encoding": 'encoding = "gb18030"',
    "decimal_mark": 'decimal_mark = "."',
    "date_order": 'date_order = "dmy"',
    "map": '[reading.map]\n"Q" = "flow_m3h:L/s"',
    "headings": '[reading.headings]\ndynamic_level_m = ["抽水后水位"]',
    "catalogue": 'catalogue = "pumps.xlsx"',
    "stock": 'stock = "stock-pumps.toml"',
    "track_record": 'track_record = "check/compare.csv"',
    "cap": "cap = 100000",
    "townships": '[retrofit.townships]\n"东关镇" = { floor = 20000, cap = 80000 }',
}
_REMARKS = {"costs": "measures", "shares": "priors", "spans": "priors"}  # the wording beside each key of a table
_INLINE = ("costs", "irrigation", "townships", "spans")


def settings_text(settings: Settings, lang: str) -> str:
    lines = [f"# {say('settings.heading', lang)}", f"format_version = {FORMAT_VERSION}"]
    return "\n".join([*lines, *_table(json.loads(settings.model_dump_json()), (), lang)]) + "\n"


def _table(table: dict[str, Any], path: tuple[str, ...], lang: str) -> Iterator[str]:
    is_inline = bool(path) and path[-1] in _INLINE
    is_users_keys = bool(path) and path[-1] in ("map", "headings", "layouts", "townships", "standards")
    for name, value in sorted(table.items(), key=lambda entry: isinstance(entry[1], dict)):
        is_section = isinstance(value, dict) and not is_inline
        if is_section:
            yield ""
        if name in topic("settings") and not is_users_keys:
            yield f"# {say(f'settings.{name}', lang)}"
        if value in (None, {}):
            yield from (f"# {line}" for line in _EXAMPLES.get(name, "").splitlines())
        elif is_section:
            yield f"[{'.'.join(map(toml_key, (*path, name)))}]"
            yield from _table(value, (*path, name), lang)
        else:
            named_in = _REMARKS.get(path[-1] if path else "")
            remark = f"  # {say(f'{named_in}.{name}', lang)}" if named_in else ""
            yield f"{toml_key(name)} = {toml_value(value)}{remark}"
