"""A field test's readings and outcome, in words."""

from audit.core.wording import say, topic
from audit.fieldtest.analysis import Analysis
from audit.report.words import formats
from instruments.adapter import Reading


def status_name(status: str, lang: str) -> str:
    """A profile may name statuses of its own."""
    if status.startswith("exception_"):
        return say("statuses.exception", lang, code=status.removeprefix("exception_"))
    return say(f"statuses.{status}", lang) if status in topic("statuses") else status


def reading_row(reading: Reading, lang: str) -> tuple[str, str, str, str]:
    """Instrument, quantity, value and health."""
    is_counter = reading.quantity in ("volume_m3", "energy_kwh")
    return (
        reading.instrument,
        say(f"field.total_{reading.quantity}", lang) if is_counter else formats.heading(reading.quantity, lang),
        formats.significant(reading.value, 5),
        status_name(reading.status, lang),
    )


def outcome_line(analysis: Analysis, lang: str) -> str:
    state = say(f"field.state_{analysis.state}", lang)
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
