"""A field test's readings and outcome, in words."""

from audit.core.wording import say
from audit.fieldtest.analysis import Analysis
from audit.fieldtest.remarks import status_message
from audit.report.words import formats
from instruments.adapter import Reading


def status_name(status: str, lang: str) -> str:
    message = status_message(status)
    return message if isinstance(message, str) else message.text(lang)


def quantity_name(quantity: str, lang: str) -> str:
    is_counter = quantity in ("volume_m3", "energy_kwh")
    return say(f"field.total_{quantity}", lang) if is_counter else formats.heading(quantity, lang)


def reading_row(reading: Reading, lang: str) -> tuple[str, str, str, str]:
    """Instrument, quantity, value and health."""
    return (
        reading.instrument,
        quantity_name(reading.quantity, lang),
        formats.significant(reading.value, 5),
        status_name(reading.status, lang),
    )


def outcome_line(analysis: Analysis, lang: str) -> str:
    state = say(f"field.state_{analysis.state}", lang)
    if analysis.is_void and all(each.message.key != "problems.not_running" for each in analysis.remarks):
        return say("field.void", lang, name=analysis.row["well_id"])
    if not (outcome := analysis.outcome):
        return say("field.no_outcome", lang, name=analysis.row["well_id"], state=state)
    efficiency = outcome["device_efficiency_pct"]
    figures = {"efficiency": efficiency, "error": efficiency * outcome["error"], "unit_energy": outcome["unit_energy"]}
    return say(
        "field.outcome",
        lang,
        name=analysis.row["well_id"],
        state=state,
        fuel="kg" if outcome["is_diesel"] else "kWh",
        **figures,
    )
