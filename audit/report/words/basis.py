"""The sentences that every output of an audit shares: its headline figures, and what they rest on."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path

import pandas as pd

from audit.core.table import SheetReading
from audit.core.wording import Message, is_on_page, say, shown_file
from audit.programme.outcome import Audit
from audit.report.words import formats
from audit.settings import Settings
from instruments.tables.grid import column_letters

_MOST_LOST_NAMED = 10
_MUCH_ON_ASSUMED_USE = 0.25  # of the programme's saving


def currency(settings: Settings, lang: str) -> str:
    return formats.currency(settings.prices.currency, lang)


def headlines(audit: Audit, lang: str) -> Iterator[str]:
    whole, money = audit.totals.iloc[0], currency(audit.settings, lang)
    counts = {"passed": whole.wells_passed, "failed": whole.wells_counted - whole.wells_passed}
    counts |= {"invalid": whole.rows_invalid, "untested": whole.wells_untested}
    yield say(
        "survey.counts", lang, rows=len(audit.results), earlier=len(audit.results) - sum(counts.values()), **counts
    )
    yield from lost_lines(audit.sheets, lang)
    if estimates := int((audit.results["estimated"] & audit.results["counted"]).sum()):
        yield say("survey.estimates", lang, count=estimates)
    if whole.wells_counted:
        tonnes = {"coal": whole.annual_saving_coal_kg / 1000, "co2": whole.annual_saving_co2_kg / 1000}
        energy = {"kwh": whole.total_saving_kwh, "kg": whole.total_saving_kg}
        yield say("survey.saving", lang, saving=whole.annual_saving_money, money=money, **energy, **tonnes)
    if whole.assumed_saving_money or whole.doubtful_saving_money:
        yield say(
            "survey.saving_caveat",
            lang,
            assumed=whole.assumed_saving_money,
            doubtful=whole.doubtful_saving_money,
            money=money,
        )
    if audit.adviser:
        counted = audit.results["counted"]
        if count := int((audit.results["pressure_may_decide"] & counted).sum()):
            yield say("advice.pressure_may_decide_some", lang, count=count)
        if len(worth := audit.results["measure_first_worth"].dropna()):
            yield say("advice.measure_some", lang, count=len(worth), worth=worth.sum(), money=money)
    if whole.wells_untested:
        yield say("screening.listed", lang, count=whole.wells_untested)


def lost_lines(sheets: Iterable[SheetReading], lang: str) -> Iterator[str]:
    """The files and sheets that could not be read."""
    lost = [sheet for sheet in sheets if sheet.is_lost]
    if lost:
        yield say("survey.lost", lang, count=len(lost))
    for sheet in lost[:_MOST_LOST_NAMED]:
        cause = sheet.notes[-1].text(lang).removeprefix(shown_file(sheet.file)).lstrip(":： ")
        yield f"{sheet_name(sheet)}: {cause}"
    if len(lost) > _MOST_LOST_NAMED:
        yield say("survey.more", lang, count=len(lost) - _MOST_LOST_NAMED)


def sheet_name(sheet: SheetReading) -> str:
    return f"{Path(sheet.file).name} {sheet.sheet}".strip()


def programme_lines(audit: Audit, lang: str) -> Iterator[str]:
    if not (plan := audit.programme):
        return
    results, money, objective = audit.results, currency(audit.settings, lang), audit.settings.retrofit.objective
    saving = results.loc[results["selected"], "package_saving_money"]
    figures = {"budget": plan.budget, "wells": len(saving), "cost": plan.cost, "saving": saving.sum()}
    yield say("retrofit.programme", lang, money=money, **figures)
    if len(saving):
        yield say("retrofit.interval", lang, low=plan.saving_low, high=plan.saving_high, money=money)
    elif plan.budget:
        yield say("retrofit.nothing_funded", lang)
    if audit.adviser and audit.settings.retrofit.track_record and not audit.approval:
        yield say("retrofit.track_record", lang, share=audit.adviser.terms.track_record)
    if (assumed := saving[results["use_assumed"]].sum()) > _MUCH_ON_ASSUMED_USE * saving.sum() > 0:
        yield say("retrofit.on_assumed_use", lang, share=assumed / saving.sum())
    if audit.approval:  # how it was chosen was said then
        yield audit.approval.text(lang)
        return
    gap = (plan.bound - plan.value) / abs(plan.bound) if plan.bound else 0
    yield say(f"retrofit.bound_{objective}", lang, value=plan.value, bound=plan.bound, gap=gap, money=money)
    yield from choice_lines(audit, lang)


def choice_lines(audit: Audit, lang: str) -> Iterator[str]:
    """What kept the choice from being the best, and what it had to leave out."""
    if not (plan := audit.programme):
        return
    results, money, objective = audit.results, currency(audit.settings, lang), audit.settings.retrofit.objective
    if plan.ran_out_of_time:
        yield say("retrofit.ran_out_of_time", lang)
    if plan.price_of_forcing is not None:
        yield say(f"retrofit.forcing_{objective}", lang, price=max(plan.price_of_forcing, 0), money=money)
    for name in plan.forced_in_vain:
        yield say("retrofit.forced_in_vain", lang, name=name)
    for name in plan.shared_names:
        yield say("retrofit.shared_name", lang, name=name)
    for name, floor in plan.lowered_floors.items():
        yield say("retrofit.lowered_floor", lang, name=name, floor=floor)
    if doubtful := int((results["retest_first"] & results["counted"] & ~results["selected"]).sum()):
        yield say("retrofit.retest", lang, count=doubtful)


def settings_lines(settings: Settings, lang: str, has_diesel: bool) -> Iterator[str]:
    limits, prices, factors = settings.limits, settings.prices, settings.factors
    yield say(
        "report.basis_limit",
        lang,
        title=settings.limits_title,
        electric=limits.electric_kwh_per_kt_m,
        diesel=limits.diesel_kg_per_kt_m,
    )
    if settings.target_efficiency_pct:
        yield say("report.basis_target", lang, target=settings.target_efficiency_pct)
    needed = ("electricity_per_kwh", "diesel_per_kg")[: 1 + has_diesel]
    is_own = all(getattr(prices, name) != type(prices).model_fields[name].default for name in needed)
    wording = "report.basis_prices" if is_own else "report.basis_default_prices"
    yield say(
        wording,
        lang,
        electricity=prices.electricity_per_kwh,
        diesel=prices.diesel_per_kg,
        money=currency(settings, lang),
    )
    coal = {"coal_kwh": factors.coal_kg_per_kwh, "coal_kg": factors.coal_kg_per_kg_diesel}
    yield say("report.basis_factors", lang, co2_kwh=factors.co2_kg_per_kwh, co2_kg=factors.co2_kg_per_kg_diesel, **coal)
    if has_diesel:
        yield say("report.basis_diesel", lang)


def retrofit_lines(audit: Audit, lang: str) -> Iterator[str]:
    if not audit.adviser:
        yield say("retrofit.verdicts_only", lang)
        return
    retrofit, terms = audit.settings.retrofit, audit.adviser.terms
    yield say("retrofit.economics", lang, years=retrofit.horizon_years, rate=retrofit.discount_rate_pct)
    repair = audit.settings.priors.spans.repair_recovers_pct
    yield say("retrofit.model", lang, recovered=retrofit.drawdown_recovered_pct, low=repair.low, high=repair.high)
    if not (retrofit.catalogue or audit.adviser.diagnosis.stock.verified):
        yield say("retrofit.stock_unverified", lang)
    if retrofit.track_record:
        yield say("retrofit.track_record", lang, share=terms.track_record)
    if retrofit.free_discharge:
        yield say("retrofit.free_discharge", lang)


def cost_warning(audit: Audit, lang: str, packages: Iterable[str] | None = None) -> str:
    """Empty if none of these packages, or else of the audit's, rests on a placeholder."""
    if packages is None:
        packages = audit.results["measures"].dropna().unique() if audit.adviser else ()
    used = {measure for package in packages for measure in package.split(";")}
    return say("retrofit.placeholder_costs", lang) if used & audit.settings.retrofit.placeholder_costs else ""


def assumption(code: str, audit: Audit, lang: str) -> str:
    settings = audit.settings
    figures = {"density": settings.factors.diesel_density_kg_l, "hours": settings.defaults.annual_hours}
    if audit.adviser:
        figures |= {"low": audit.adviser.use.usual.low, "high": audit.adviser.use.usual.high}
    return say(f"assumptions.{code}", lang, **figures)


def code_counts(column: pd.Series) -> Counter[str]:
    """How many rows have each of the codes that are joined by ";"."""
    counts: Counter[str] = Counter()
    for codes, count in column.value_counts().items():
        counts.update(dict.fromkeys(filter(None, str(codes).split(";")), count))
    return +counts


def assumption_lines(audit: Audit, lang: str, codes: Iterable[str] | None = None) -> Iterator[str]:
    counts = code_counts(audit.results["assumptions"])
    for code in counts if codes is None else filter(counts.get, codes):
        yield say("survey.rows", lang, count=counts[code], text=assumption(code, audit, lang))


def screening_basis(settings: Settings, lang: str) -> str:
    defaults = settings.defaults
    use = {"quota": defaults.irrigation_quota_m3_mu, "hours": defaults.annual_hours}
    return say("screening.basis", lang, drawdown=defaults.drawdown_m, mains=defaults.mains_pressure_head_m, **use)


def reading_lines(sheets: Sequence[SheetReading], lang: str) -> list[str]:
    """What was left out or hidden, how figures were worked out, and what was assumed of the headings that were used."""
    lines = [f"{sheet_name(sheet)}: {each.text(lang)}" for sheet in sheets for each in sheet.warnings]
    lines += [each.text(lang) for sheet in sheets for each in sheet.workings]
    noted = (each for sheet in sheets for each in sheet.headings if each.column and each.note)
    lines += [
        say("report.heading_note", lang, heading=each.heading, unit=each.unit or "—", note=each.note) for each in noted
    ]
    return list(dict.fromkeys(lines))


def reading_table(sheets: Iterable[SheetReading], lang: str) -> pd.DataFrame:
    def text(note: Message | None) -> str:
        return note.text(lang) if note else ""

    def meaning(column: str | None) -> str:
        return say(f"columns.{column}", lang) if column and is_on_page() else column or ""

    rows = []
    for sheet in sheets:
        for each in sheet.headings:
            position = each.cell or (str(each.position) if sheet.across else column_letters(each.position))
            rows.append(
                (
                    sheet.file,
                    sheet.sheet,
                    position,
                    each.heading,
                    meaning(each.column),
                    each.unit,
                    " | ".join(each.samples),
                    text(each.note),
                )
            )
        rows += [(sheet.file, sheet.sheet, "", "", "", "", "", text(note)) for note in sheet.notes]
    return pd.DataFrame(
        rows, columns=["file", "sheet", "position", "heading", "column", "unit", "samples", "message"], dtype="str"
    )
