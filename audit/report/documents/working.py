"""Each formula of a well's result with its numbers put in, so that a reviewer can follow it on a calculator."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from typing import Any

from audit.core.table import NUMBER_COLUMNS
from audit.core.wording import say
from audit.report.words import basis, formats
from audit.report.words.formats import significant
from audit.settings import Settings
from audit.verdict import savings

# For each figure, its routes in the order in which they are tried: the columns needed, and the formula.
Routes = list[tuple[tuple[str, ...], str]]
_ROUTES: dict[str, Routes] = {
    "flow_m3h": [(("flow_m3h",), ""), (("volume_m3",), "Q = V ÷ t = {volume_m3} ÷ {duration_h}")],
    "net_lift_m": [
        (("net_lift_m",), ""),
        (("dynamic_level_m",), "H = {dynamic_level_m} + {outlet_height_m} + {outlet_pressure_kpa} ÷ 9.80665"),
        (
            ("static_level_m", "drawdown_m"),
            "H = {static_level_m} + {drawdown_m} + {outlet_height_m} + {outlet_pressure_kpa} ÷ 9.80665",
        ),
    ],
    "input_power_kw": [
        (("input_power_kw",), ""),
        (("energy_kwh", "duration_h"), "P = E ÷ t = {energy_kwh} ÷ {duration_h}"),
        (("current_a",), "P = √3 U I cosφ ÷ 1000 = 1.732 × {voltage_v} × {current_a} × {power_factor} ÷ 1000"),
    ],
    "fuel_kg_h": [
        (("fuel_kg_h",), ""),
        (("fuel_kg", "duration_h"), "G = {fuel_kg} ÷ {duration_h}"),
        (("fuel_l_h",), "G = {fuel_l_h} × {density}"),
        (("fuel_l",), "G = {fuel_l} × {density} ÷ {duration_h}"),
    ],
}
_HOURS = [
    (("annual_volume_m3",), "{annual_volume_m3} ÷ {Q}"),
    (("annual_hours",), ""),
    (("annual_energy_kwh", "input_power_kw"), "{annual_energy_kwh} ÷ {P}"),
    (("annual_fuel_kg", "fuel_kg_h"), "{annual_fuel_kg} ÷ {P}"),
    (("irrigated_area_mu", "irrigation_quota_m3_mu"), "{irrigated_area_mu} × {irrigation_quota_m3_mu} ÷ {Q}"),
]


def working(
    typed: Mapping[str, Any], result: Mapping[str, Any], settings: Settings, lang: str
) -> Iterator[tuple[str, str, str]]:
    """Name, formula and result with its unit."""
    is_diesel, factors = result["energy_source"] == "diesel", settings.factors
    rate, symbol, fuel = ("fuel_kg_h", "G", "kg") if is_diesel else ("input_power_kw", "P", "kWh")
    given = {name: significant(typed[name], 5) for name in NUMBER_COLUMNS if not formats.is_blank(typed.get(name))}
    own = {
        "Q": "flow_m3h",
        "H": "net_lift_m",
        "P": rate,
        "e": "unit_energy",
        "T": "hours_used",
        "E": "annual_energy",
        "S": "annual_saving",
    }
    figures = defaultdict(lambda: "0", given | {short: significant(result[name], 5) for short, name in own.items()})
    figures |= {"density": f"{factors.diesel_density_kg_l:g}", "price": f"{savings.prices(settings)[is_diesel]:g}"}

    def step(name: str, formula: str, unit: str | None = None) -> tuple[str, str, str]:
        unit = formats.unit(name, lang, basis.currency(settings, lang)) if unit is None else unit
        return say(f"columns.{name}", lang), formula.format_map(figures), f"{significant(result[name])} {unit}"

    def route(routes: Routes, known: set[str]) -> str:
        return next((formula for needs, formula in routes if known.issuperset(needs)), "")

    for name in ("flow_m3h", "net_lift_m", rate):
        yield step(
            name,
            route(_ROUTES[name], set(given)).replace(
                " + {outlet_pressure_kpa} ÷ 9.80665", "", "outlet_pressure_kpa" not in given
            ),
        )
    yield step("unit_energy", f"e = 1000 {symbol} ÷ (Q H) = 1000 × {{P}} ÷ ({{Q}} × {{H}})", f"{fuel}/(kt·m)")
    yield step("device_efficiency_pct", "η = 0.74 ÷ e = 0.74 ÷ {e}" if is_diesel else "η = 2.724 ÷ e = 2.724 ÷ {e}")
    yield (
        step("fuel_heat_efficiency_pct", "0.230 ÷ {e}") if is_diesel else step("water_m3_per_kwh", "Q ÷ P = {Q} ÷ {P}")
    )
    yield step("cost_per_m3", "{price} × {P} ÷ {Q}")
    hours = say("choices.assumed", lang) if result["use_assumed"] else route(_HOURS, {*given, rate})
    if result.get("use_from") == "bills":
        years = result["billed_years"].replace("?", "").replace(";", ", ")
        hours = f"{{annual_energy_kwh}} ÷ {{P}} ({' '.join(filter(None, (say('use.bills', lang), years)))})"
    if result.get("use_from") == "other_test":
        hours = f"{significant(result['volume_used_m3'])} ÷ {{Q}} ({say('use.other_test', lang)})"
    yield step("hours_used", hours)
    yield step("annual_energy", "{P} × {T}", fuel)
    if result["annual_saving"] > 0:
        yield step("annual_saving", f"{{E}} × (1 − {significant(savings.targets(settings)[is_diesel])} ÷ {{e}})", fuel)
        yield step("annual_saving_money", "{S} × {price}")
        yield step("annual_saving_coal_kg", f"{{S}} × {savings.coal_factors(settings)[is_diesel]:g}")
        yield step(
            "annual_saving_co2_kg", f"{{S}} × {factors.co2_kg_per_kg_diesel if is_diesel else factors.co2_kg_per_kwh:g}"
        )
