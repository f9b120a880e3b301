"""What a field test adds to a report: traces, instruments and uncertainty."""

from collections.abc import Sequence

from markupsafe import Markup

from audit.fieldtest import uncertainty
from audit.fieldtest.analysis import Analysis
from audit.report.charts.field_charts import steps_chart, traces_chart
from audit.report.documents.html import render
from audit.report.documents.photos import data_address
from audit.report.words.readings import status_name

_MOST_SOURCES, _MOST_PHOTOS = 10, 9


def field_section(analyses: Sequence[Analysis], lang: str, whole_station: bool) -> Markup:
    first = analyses[0]
    rig, log, pumps = first.rig, first.log, {None, *(analysis.pump for analysis in analyses)}
    instruments = {each.name: each for each in rig.instruments}
    sources = []
    for name, counts in log.statuses.items():
        if log.pumps[name] in pumps:
            instrument, bad = (
                instruments.get(name),
                sorted((each for each in counts if each != "ok" and counts[each]), key=counts.__getitem__),
            )
            is_level = any(
                name == series.source and quantity.endswith(("_m", "_kpa")) for _, quantity, series in log.series
            )
            has_ratio = instrument and any("ct_ratio" in formula for formula in instrument.kind.quantities.values())
            sources.append(
                {
                    "name": instrument.kind.title.get(lang, name) if instrument else name,
                    "instrument": instrument,
                    "has_ratio": has_ratio,
                    "calibration": instrument
                    or next((each for each in rig.loggers if name.startswith(each.file.name)), None),
                    "accuracy": f"±{log.accuracies[name]['accuracy_m']:g} m"
                    if is_level
                    else f"±{log.accuracies[name]['accuracy_pct']:g} %",
                    "sound": f"{counts.get('ok', 0):,} / {sum(counts.values()):,}",
                    "faults": [status_name(status, lang) for status in bad[:-3:-1]],
                }
            )
    return render(
        "report/field.html",
        lang,
        analysis=first,
        whole_station=whole_station,
        traces=traces_chart(analyses, lang, abreast=not whole_station),
        sources=sources[:_MOST_SOURCES],
        source_count=len(sources),
        by_hand=[(each, each.result()) for each in rig.hand if each.pump in pumps][:_MOST_SOURCES],
        error=uncertainty.combined(first.errors),
        steps=Markup() if whole_station else steps_chart(first, lang),
        photos=[(each, data_address(each.file)) for each in rig.photos[:_MOST_PHOTOS]],
        notes=[note.text(lang) for note in log.notes[:8]],
    )
