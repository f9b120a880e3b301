"""The settings file: what a bureau may change, each with a stated default."""

from functools import cache
from pathlib import Path
from typing import Any, Self

from pydantic import Field, model_validator

from audit.core.resources import TEMPLATES
from audit.core.tomlfile import Strict, read_toml, validate
from audit.core.wording import InputError, Message
from audit.settings.core import Defaults, Factors, Prices, Standard
from audit.settings.organisation import Organisation
from audit.settings.priors import Priors
from audit.settings.reading import Reading
from audit.settings.retrofit import Retrofit


@cache
def shipped_standards() -> dict[str, Standard]:
    return {name: Standard(**limits) for name, limits in read_toml(TEMPLATES / "standards.toml").items()}


class Settings(Strict):
    """Limits, prices, costs and defaults. `model_fields_set` of each table tells what the user gave."""

    standard: str = "cn1980"
    target_efficiency_pct: float | None = Field(None, ge=10, le=90)
    standards: dict[str, Standard] = Field(default_factory=dict)
    organisation: Organisation = Field(default_factory=Organisation)
    prices: Prices = Field(default_factory=Prices)
    defaults: Defaults = Field(default_factory=Defaults)
    factors: Factors = Field(default_factory=Factors)
    reading: Reading = Field(default_factory=Reading)
    retrofit: Retrofit = Field(default_factory=Retrofit)
    priors: Priors = Field(default_factory=Priors)

    @model_validator(mode="after")
    def _standard_is_known(self) -> Self:
        known = shipped_standards() | self.standards
        if self.standard not in known:
            raise InputError("standards.unknown", name=self.standard, known=", ".join(known))
        return self

    @property
    def limits(self) -> Standard:
        return (shipped_standards() | self.standards)[self.standard]

    @property
    def limits_title(self) -> Message:
        if self.standard not in self.standards:
            return Message(f"standards.{self.standard}")
        key = "standards.own" if self.limits.verified else "standards.own_unverified"
        return Message(key, title=self.limits.title or self.standard)


def load_settings(path: str | Path | None = None, **overrides: Any) -> Settings:
    """The settings in the TOML file at `path`, or the defaults. Overrides that are not None go over its keys."""
    tables = read_toml(path) if path else {}
    for key, value in overrides.items():
        if isinstance(value, dict) and isinstance(tables.get(key), dict):
            tables[key] |= value
        elif value not in (None, {}):
            tables[key] = value
    return validate(Settings, tables, str(path or "pumpaudit"), Path(path).parent if path else None)
