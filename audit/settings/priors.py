"""What is believed of a well before its test is seen. The survey's own wells then correct the shares."""

from typing import Self

from pydantic import Field, model_validator

from audit.core.tomlfile import Strict
from audit.core.wording import InputError


class Span(Strict):
    """Nine wells in ten lie within it."""

    low: float = Field(gt=0)
    high: float = Field(gt=0)

    @model_validator(mode="after")
    def _low_is_under_high(self) -> Self:
        if self.low > self.high:
            raise InputError("retrofit.low_above_high")
        return self


class Shares(Strict):
    """Of wells, in percent. All are assumptions: no count of faults in Chinese wells was found."""

    sprinkler_or_drip: float = Field(22, ge=0, le=99)
    buried_pipe: float = Field(20, ge=0, le=99)
    throttled: float = Field(12, ge=0, le=99)
    poor_pipe: float = Field(15, ge=0, le=99)
    worn: float = Field(40, ge=0, le=99)
    badly_worn: float = Field(20, ge=0, le=99)
    worn_engine: float = Field(35, ge=0, le=99)

    @model_validator(mode="after")
    def _some_are_left(self) -> Self:
        if max(self.sprinkler_or_drip + self.buried_pipe, self.worn + self.badly_worn) >= 100:
            raise InputError("retrofit.shares_over_all")
        return self


class Spans(Strict):
    """All are assumptions, except where a source is named."""

    sprinkler_or_drip_m: Span = Span(low=14, high=45)
    buried_pipe_m: Span = Span(low=2, high=9)
    valve_loss_pct: Span = Span(low=12, high=60)  # of the head beyond it
    sound_pipe_m_per_100m: Span = Span(low=2, high=11)
    poor_pipe_m_per_100m: Span = Span(low=11, high=50)
    cable_loss_pct: Span = Span(low=1, high=6)
    worn_engine_excess_pct: Span = Span(low=12, high=60)
    season_fall_m: Span = Span(
        low=1, high=7
    )  # shallow wells in Hebei swing by 0.3 to 4.1 m; deep ones more, unverified
    repair_recovers_pct: Span = Span(low=45, high=90)  # of what was lost
    stated_hours_pct: Span = Span(low=70, high=140)  # the true use, against the figure
    billed_energy_pct: Span = Span(low=87, high=115)
    area_use_pct: Span = Span(low=55, high=180)
    default_hours_pct: Span = Span(low=33, high=300)
    shared_error_pct: Span = Span(low=82, high=118)  # of every well's saving at once


class Priors(Strict):
    shares: Shares = Field(default_factory=Shares)
    spans: Spans = Field(default_factory=Spans)
