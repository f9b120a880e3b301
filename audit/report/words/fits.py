"""A calculator's fitted curves, in words."""

import re

from audit.core.wording import say
from audit.design.fits import Fit
from audit.physics.pump_curves import Quadratic
from audit.report.words.formats import BLANK, key_label, significant


def title(fit: Fit, lang: str) -> str:
    return key_label(fit.curve_key, lang) if fit.angle_deg is None else f"{fit.angle_deg:+g}°"


def equation(curve: Quadratic, largest_x: float) -> str:
    """Without the terms that are only the arithmetic's rounding.

    >>> equation(Quadratic(-0.005, 1e-17, 60), 80), equation(Quadratic(0.001, 0.1, 0), 60)
    ('y = −0.005x² + 60', 'y = 0.001x² + 0.1x')
    """
    sizes = [abs(each) * largest_x**power for each, power in zip(curve, (2, 1, 0), strict=True)]
    terms = [
        f"{'−' if each < 0 else '+'} {significant(abs(each), 5).replace(',', '')}{power}"
        for each, power, size in zip(curve, ("x²", "x", ""), sizes, strict=True)
        if size > 1e-9 * max(sizes)
    ]
    return "y = " + (re.sub("^− ", "−", " ".join(terms).removeprefix("+ ")) or "0")


def headings(lang: str) -> list[str]:
    return [say(f"calc.fit_{name}", lang) for name in ("curve", "equation", "error", "measured", "used")]


def row(fit: Fit, lang: str) -> list[str]:
    axes = say("calc.fit_axes", lang, y=key_label(fit.y_key, lang), x=key_label(fit.x_key, lang))
    if fit.has_spare_points:
        largest, rms = (significant(round(each, 9), 2) for each in (fit.largest_error, fit.rms_error))
        error = say("calc.fit_errors", lang, largest=largest, rms=rms)
    else:
        error = say("calc.fit_exact", lang, count=len(fit.x))
    return [
        f"{title(fit, lang)} · {axes}",
        equation(fit.curve, max(fit.x)) if isinstance(fit.curve, Quadratic) else say("calc.fit_lines", lang),
        error,
        _span(list(fit.x)),
        _span(list(fit.used)) + f" {say('calc.fit_beyond', lang)}" * fit.is_exceeded,
    ]


def warnings(fits: list[Fit], lang: str) -> list[str]:
    """One for each table of points that was used beyond its ends."""
    lines = (
        say(
            "calc.beyond_points",
            lang,
            curve=title(fit, lang),
            x=key_label(fit.x_key, lang),
            measured=_span(list(fit.x)),
            used=_span(list(fit.used)),
        )
        for fit in fits
        if fit.is_exceeded
    )
    return list(dict.fromkeys(lines))


def _span(values: list[float]) -> str:
    ends = dict.fromkeys(significant(end(values)) for end in (min, max)) if values else [BLANK]
    return "–".join(ends)
