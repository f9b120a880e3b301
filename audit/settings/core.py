"""The settings that every audit needs: limits, prices, defaults and conversion factors."""

from pydantic import Field

from audit.core.tomlfile import Strict


class Standard(Strict):
    """A limit on unit energy. Exactly at the limit passes."""

    title: str = ""
    electric_kwh_per_kt_m: float = Field(gt=2.72, le=30)
    diesel_kg_per_kt_m: float = Field(gt=0.4, le=10)
    verified: bool = False


class Prices(Strict):
    currency: str = ""  # blank for yuan, which has a name in each language
    electricity_per_kwh: float = Field(0.55, gt=0)
    diesel_per_kg: float = Field(8.5, gt=0)


class Defaults(Strict):
    annual_hours: float = Field(400, gt=0, le=8784)  # the worked example of Li and Zhu
    test_uncertainty_pct: float = Field(5, gt=0, le=50)  # of unit energy, 95 %, where a test does not give its own
    deep_well_from_m: float | None = Field(None, gt=0)  # for wells that name no aquifer; the boundary is local
    # These three serve the screening of untested wells only.
    drawdown_m: float = Field(8, ge=0)
    irrigation_quota_m3_mu: float = Field(250, gt=0)
    mains_pressure_head_m: float = Field(25, ge=0)


class Factors(Strict):
    diesel_density_kg_l: float = Field(0.84, ge=0.7, le=1)
    coal_kg_per_kwh: float = Field(0.1229, gt=0)
    coal_kg_per_kg_diesel: float = Field(1.4571, gt=0)
    co2_kg_per_kwh: float = Field(0.5306, ge=0)
    co2_kg_per_kg_diesel: float = Field(3.0959, ge=0)
