"""The few lines that the map shows of one well."""

from collections.abc import Iterator

from audit.core.wording import say
from audit.programme.outcome import Audit
from audit.report.maps.points import FIGURES
from audit.report.words import formats


def card_lines(audit: Audit, row: int, lang: str) -> Iterator[tuple[str, str]]:
    """Labels and values, without the blanks."""
    test = audit.results.iloc[row].to_dict()
    for name in ("test_date", *FIGURES, "measures"):
        if formats.is_blank(value := test.get(name)):
            continue
        if name == "test_date":
            text = f"{value:%Y-%m-%d}"
        elif name == "measures":
            text = formats.named_codes(value, "measures", lang)
        elif name == "unit_energy":
            unit = "kg" if test["energy_source"] == "diesel" else "kWh"
            text = f"{formats.beside_limit(value, test['limit'])} {unit}/(kt·m)"
        else:
            text = f"{formats.fixed(value, FIGURES[name])} {formats.unit(name, lang, audit.settings.prices.currency)}"
        yield say(f"columns.{name}", lang), text.strip()
    if test["doubtful"]:
        yield say("columns.doubtful", lang), say("coordinates.yes", lang)
