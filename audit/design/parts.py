"""What the calculators' cases and results share."""

from dataclasses import dataclass, field
from typing import Annotated, Any, Literal, Self

from pydantic import Field, model_validator

from audit.core.tomlfile import Strict
from audit.core.wording import InputError, Message
from audit.design.fits import ROUNDING, Fit
from audit.physics import pipes
from audit.physics.energy import Numeric, water_power_kw
from audit.physics.pump_curves import Pump, fit_quadratic

Positive = Annotated[float, Field(ge=1e-6, le=1e12)]
NotNegative = Annotated[float, Field(ge=0, le=1e12)]
Signed = Annotated[float, Field(ge=-1e6, le=1e6)]
Percent = Annotated[float, Field(gt=1, le=100)]  # above 1, so that a fraction is caught


@dataclass
class Result:
    """`figures` is what --json prints: numbers, and lists and tables of them. `curves` is for the chart.

    `alerts` must be read before any figure, and so stand at the top.
    """

    figures: dict[str, Any]
    notes: list[Message] = field(default_factory=list)
    curves: dict[str, Any] = field(default_factory=dict)
    fits: list[Fit] = field(default_factory=list)
    alerts: list[Message] = field(default_factory=list)


class Curve(Strict):
    """Its lists are the columns of one table of points."""


def require_one_of(case: Strict, *names: str) -> None:
    if sum(getattr(case, name) not in (None, []) for name in names) != 1:
        raise InputError("calc.one_of", names=", ".join(names))


def require_points(least: int, along: list[float], *others: list[float] | None) -> None:
    if any(each is not None and len(each) != len(along) for each in others):
        raise InputError("calc.unequal_lists")
    if len(set(along)) < max(least, len(along)):
        raise InputError("calc.too_few_points", least=least)


def fit_pump(
    flow_m3h: list[float], head_m: list[float], efficiency_pct: list[float] | None, shaft_power_kw: list[float] | None
) -> Pump:
    require_points(2, flow_m3h, head_m, efficiency_pct, shaft_power_kw)
    if efficiency_pct and not 1 < max(efficiency_pct) <= 100:
        raise InputError("calc.not_percent")
    if shaft_power_kw and any(
        water_power_kw(*point) >= power for *point, power in zip(flow_m3h, head_m, shaft_power_kw, strict=True)
    ):
        raise InputError("calc.too_little_power")
    efficiency = fit_quadratic(flow_m3h, [each / 100 for each in efficiency_pct]) if efficiency_pct else None
    power = fit_quadratic(flow_m3h, shaft_power_kw) if shaft_power_kw else None
    return Pump(fit_quadratic(flow_m3h, head_m), efficiency, power, min(flow_m3h), max(flow_m3h))


def is_beyond(pump: Pump, flow_m3h: float) -> bool:
    return not pump.low_m3h * (1 - ROUNDING) <= flow_m3h <= pump.high_m3h * (1 + ROUNDING)


def efficiency_at(pump: Pump, flow_m3h: float) -> float:
    efficiency = float(pump.efficiency(flow_m3h))
    if not 0 < efficiency < 1:
        raise InputError("calc.far_beyond_curve", low=pump.low_m3h, high=pump.high_m3h)
    return efficiency


class PumpPoints(Curve):
    flow_m3h: list[NotNegative]
    head_m: list[NotNegative]
    efficiency_pct: list[NotNegative] | None = None
    shaft_power_kw: list[Positive] | None = None

    @model_validator(mode="after")
    def _is_a_curve(self) -> Self:
        require_one_of(self, "efficiency_pct", "shaft_power_kw")
        self.fitted()
        return self

    def fitted(self) -> Pump:
        return fit_pump(self.flow_m3h, self.head_m, self.efficiency_pct, self.shaft_power_kw)


class Coefficients(Strict):
    f: Positive
    m: float = Field(ge=1, le=2.5)
    b: float = Field(ge=3, le=6)


class Material(Strict):
    material: Literal["steel", "plastic", "aluminium", "concrete"] | None = None
    friction: Coefficients | None = None
    hazen_williams_c: float | None = Field(None, ge=40, le=170)

    @model_validator(mode="after")
    def _has_one_law(self) -> Self:
        require_one_of(self, "material", "friction", "hazen_williams_c")
        return self

    @property
    def law(self) -> pipes.Friction:
        if self.friction:
            return pipes.Friction(self.friction.f, self.friction.m, self.friction.b)
        return (
            pipes.hazen_williams(self.hazen_williams_c) if self.hazen_williams_c else pipes.FRICTION[str(self.material)]
        )


class Pipe(Material):
    diameter_mm: float = Field(ge=3, le=20_000)
    fittings_length_m: NotNegative = 0

    def loss_m(self, flow_m3h: Numeric, length_m: float) -> Numeric:
        return pipes.head_loss_m(flow_m3h, self.diameter_mm, length_m + self.fittings_length_m, self.law)
