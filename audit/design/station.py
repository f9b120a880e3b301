"""The blade angle of a pump station (Liu et al. 2006): for efficiency, for flow, and in the long run."""

from typing import Any

import numpy as np

from audit.core.wording import InputError, Message
from audit.design import fits
from audit.design.dispatch import operating_chart
from audit.design.parts import Result
from audit.design.station_case import Case, HeadSeries, Season, Unit
from audit.physics.energy import water_power_kw
from audit.settings.core import Prices

_HEAD_CLASSES = 8


def solve(case: Case, logged_heads_m: np.ndarray | None = None) -> Result:
    """`logged_heads_m` are those of the file that `head_series` names."""
    unit, notes = Unit(case), []
    seasons = _from_series(case.head_series, logged_heads_m) if case.head_series else case.seasons
    table = [[unit.operate(angle, season) for angle in unit.angles] for season in seasons]
    if not any(point["flow_m3s"] for points in table for point in points):
        raise InputError("calc.no_angle_lifts")
    rows, alerts = [], []
    for number, (season, points) in enumerate(zip(seasons, table, strict=True), 1):
        best, most = _best(points, "feasible", "station_efficiency_pct"), _best(points, "within_motor", "flow_m3s")
        name = season.name or str(number)
        notes += [Message("calc.no_feasible_angle", name=name)] * (not best)
        if not best:
            alerts.append(_why_no_angle(name, season, points, most))
        heads = {"device_head_m": season.device_head_m, "station_head_m": season.station_head_m or season.device_head_m}
        rows.append(
            {
                "name": name,
                **heads,
                "best_efficiency_angle_deg": best.get("angle_deg"),
                "max_flow_angle_deg": most.get("angle_deg"),
                "points": points,
            }
        )
    figures: dict[str, Any] = {"pipe_resistance_s2_m5": unit.resistance_s2_m5}
    if len(seasons) > 1 and not all(season.annual_volume_m3 or season.hours for season in seasons):
        if any(season.annual_volume_m3 or season.hours for season in seasons):
            raise InputError("calc.needs", name="seasons.annual_volume_m3")
        notes.append(Message("calc.equal_volumes"))
    fixed = [points for points in zip(*table, strict=True) if all(point["feasible"] for point in points)]
    long_run = [
        {"angle_deg": points[0]["angle_deg"], "station_efficiency_pct": _yearly(seasons, points)[1]} for points in fixed
    ]
    chosen = max(long_run, key=lambda row: row["station_efficiency_pct"], default={})
    seasonal = [_best(points, "feasible", "station_efficiency_pct") for points in table]
    notes += [Message("calc.no_fixed_angle")] * (not chosen)
    figures |= {
        "best_average_angle_deg": chosen.get("angle_deg"),
        "best_average_efficiency_pct": chosen.get("station_efficiency_pct"),
        "seasonal_efficiency_pct": _yearly(seasons, seasonal)[1] if all(seasonal) else None,
    }
    if case.current_angle_deg is not None:
        figures |= _savings(
            case, seasons, [unit.operate(case.current_angle_deg, season) for season in seasons], figures, notes
        )
    notes += [Message("calc.station_motor")] * (case.motor_efficiency_pct is None)
    notes += [Message("calc.no_station_head")] * any(season.station_head_m is None for season in seasons)
    notes += [Message("calc.angles_between")] * bool(case.angle_step_deg)
    heads_m = sorted({round(season.device_head_m, 2) for season in seasons})[:12]
    figures |= {"seasons": rows, "long_run": long_run, "operating_chart": operating_chart(case, heads_m)}
    pumps = {blade.angle_deg: blade.fitted() for blade in case.blades}
    return Result(figures, notes, {"pumps": pumps}, _fits(case, table), alerts)


def _why_no_angle(name: str, season: Season, points: list[dict[str, Any]], most: dict[str, Any]) -> Message:
    """`most` is the point of most flow that the motor can carry, if there is one."""
    if most:
        flows = {"most": most["flow_m3s"], "required": season.required_flow_m3s}
        return Message("calc.no_angle_delivers", name=name, angle=most["angle_deg"], **flows)
    if any(point["flow_m3s"] for point in points):
        return Message("calc.no_angle_within_motor", name=name)
    return Message("calc.no_angle_reaches", name=name, head=season.device_head_m)


def _fits(case: Case, table: list[list[dict[str, Any]]]) -> list[fits.Fit]:
    working = [point for points in table for point in points if point["flow_m3s"]]
    found = []
    for blade in case.blades:
        used_m3s = [point["flow_m3s"] for point in working if point["angle_deg"] == blade.angle_deg]
        found += fits.of_pump("blades", blade, "flow_m3s", used_m3s, blade.angle_deg)
    return found


def _best(points: list[dict[str, Any]], condition: str, aim: str) -> dict[str, Any]:
    return max((point for point in points if point[condition]), key=lambda point: point[aim], default={})


def _yearly(seasons: list[Season], points: Any) -> tuple[float, float]:
    """Useful energy [kWh], and that over all the energy bought [%]."""
    useful = bought = 0.0
    for season, point in zip(seasons, points, strict=True):
        volume_m3 = season.annual_volume_m3 or (3600 * season.hours * point["flow_m3s"] if season.hours else 1)
        work_kwh = water_power_kw(volume_m3, season.station_head_m or season.device_head_m)
        useful, bought = useful + work_kwh, bought + work_kwh / point["station_efficiency_pct"]
    return useful, useful / bought


def _savings(
    case: Case, seasons: list[Season], today: list[dict[str, Any]], figures: dict[str, Any], notes: list[Message]
) -> dict[str, Any]:
    """For the water that today's angle lifts."""
    if not all(point["flow_m3s"] for point in today):
        notes.append(Message("calc.today_impossible"))
        return {}
    useful_kwh, efficiency = _yearly(seasons, today)
    savings: dict[str, Any] = {"current_efficiency_pct": efficiency}
    notes += [Message("calc.today_infeasible")] * (not all(point["feasible"] for point in today))
    if not all(season.annual_volume_m3 or season.hours for season in seasons):
        return savings
    price = case.price_per_kwh or Prices().electricity_per_kwh
    notes += [Message("calc.price_assumed", price=price)] * (case.price_per_kwh is None)
    for name, better in (
        ("saving", figures["best_average_efficiency_pct"]),
        ("seasonal_saving", figures["seasonal_efficiency_pct"]),
    ):
        if better:
            savings[f"{name}_kwh"] = 100 * useful_kwh * (1 / efficiency - 1 / better)
            savings[f"{name}_money"] = savings[f"{name}_kwh"] * price
    return savings


def _from_series(series: HeadSeries, logged_heads_m: np.ndarray | None) -> list[Season]:
    """As a duration table."""
    heads = np.array(series.device_head_m or logged_heads_m)
    if series.pool_loss_m >= heads.min():
        raise InputError("calc.no_lift")
    classes = np.digitize(heads, np.linspace(heads.min(), heads.max(), _HEAD_CLASSES + 1)[1:-1])
    groups = [heads[classes == each] for each in np.unique(classes)]
    return [
        Season(
            name=f"{own.min():.2f}–{own.max():.2f} m",
            device_head_m=own.mean(),
            station_head_m=own.mean() - series.pool_loss_m,
            required_flow_m3s=series.required_flow_m3s,
            hours=len(own) * series.step_h,
        )
        for own in groups
    ]
