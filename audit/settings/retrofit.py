"""The settings of diagnosis, measures and the programme. Every cost that ships is a placeholder."""

from typing import Literal, Self

from pydantic import Field, model_validator

from audit.core.tomlfile import NamedPath, Strict
from audit.core.wording import InputError


class Cost(Strict):
    """Installed: `fixed`, and `per_unit` for each kW, or for each metre of pipe at a bore of 100 mm or of well."""

    fixed: float = Field(ge=0)
    per_unit: float = Field(ge=0)
    life_years: float = Field(gt=0, le=100)


class Costs(Strict):
    overhaul_pump: Cost = Cost(fixed=1200, per_unit=110, life_years=5)
    trim_pump: Cost = Cost(fixed=700, per_unit=20, life_years=10)
    change_speed: Cost = Cost(fixed=400, per_unit=10, life_years=10)
    fit_frequency_drive: Cost = Cost(fixed=1500, per_unit=220, life_years=10)
    replace_pump: Cost = Cost(fixed=3000, per_unit=450, life_years=10)
    right_size_motor: Cost = Cost(fixed=700, per_unit=180, life_years=15)
    widen_pipe: Cost = Cost(fixed=400, per_unit=45, life_years=20)
    shorten_pipe: Cost = Cost(fixed=600, per_unit=5, life_years=20)
    direct_drive: Cost = Cost(fixed=600, per_unit=25, life_years=15)
    clean_well: Cost = Cost(fixed=1500, per_unit=20, life_years=5)
    electrify: Cost = Cost(fixed=12000, per_unit=150, life_years=20)
    service_engine: Cost = Cost(fixed=500, per_unit=40, life_years=3)


class Irrigation(Strict):
    application_efficiency_pct: float = Field(gt=0, le=100)
    pressure_head_m: float = Field(ge=0)


class Methods(Strict):
    flood: Irrigation = Irrigation(application_efficiency_pct=55, pressure_head_m=0)
    piped: Irrigation = Irrigation(application_efficiency_pct=72, pressure_head_m=4)
    sprinkler: Irrigation = Irrigation(application_efficiency_pct=80, pressure_head_m=35)
    drip: Irrigation = Irrigation(application_efficiency_pct=90, pressure_head_m=20)


class Share(Strict):
    """What a township gets of the budget, in money."""

    floor: float = Field(0, ge=0)
    cap: float | None = Field(None, ge=0)

    @model_validator(mode="after")
    def _floor_is_under_cap(self) -> Self:
        if self.cap is not None and self.floor > self.cap:
            raise InputError("retrofit.floor_above_cap")
        return self


class Retrofit(Strict):
    objective: Literal["npv", "energy", "limit"] = "npv"
    discount_rate_pct: float = Field(6, ge=0, le=50)
    horizon_years: float = Field(10, ge=1, le=50)
    drawdown_recovered_pct: float = Field(30, ge=0, le=90)
    least_chance_it_pays_pct: float = Field(60, ge=0, le=100)
    most_chance_of_starving_pct: float = Field(5, ge=0, le=50)
    free_discharge: bool = False
    reading_cost: float = Field(100, ge=0)
    power_line_per_m: float = Field(60, ge=0)
    always: list[str] = Field(default_factory=list)
    never: list[str] = Field(default_factory=list)
    catalogue: NamedPath | None = None
    stock: NamedPath | None = None
    track_record: NamedPath | None = None
    costs: Costs = Field(default_factory=Costs)
    irrigation: Methods = Field(default_factory=Methods)
    every_township: Share = Field(default_factory=lambda: Share())
    townships: dict[str, Share] = Field(default_factory=dict)

    @model_validator(mode="after")
    def _no_well_is_in_and_out(self) -> Self:
        if both := set(self.always) & set(self.never):
            raise InputError("retrofit.always_and_never", name=min(both))
        return self

    @property
    def placeholder_costs(self) -> set[str]:
        """The measures whose costs the user has not replaced."""
        return {name for name, field in Costs.model_fields.items() if getattr(self.costs, name) == field.default}
