"""What is worked out of one pump's test."""

from dataclasses import dataclass, field
from typing import Any

from audit.core.table import Severity
from audit.fieldtest.channels import Log
from audit.fieldtest.remarks import Remark, remark
from audit.fieldtest.rig import Rig
from audit.fieldtest.signals import Estimate, Series
from audit.fieldtest.steady import Stretch
from audit.physics.pump_curves import Quadratic

RATES = ("flow_m3h", "input_power_kw", "fuel_kg_h", "fuel_l_h")
HEADS = ("dynamic_level_m", "net_lift_m", "outlet_pressure_kpa", "station_head_m")
TOTALS = {"flow_m3h": "volume_m3", "input_power_kw": "energy_kwh", "fuel_kg_h": "fuel_mass_kg"}


@dataclass
class Step:
    stretch: Stretch
    flow_m3h: float
    head_m: float  # the lift, and the head across a valve where that is logged
    drawdown_m: float


@dataclass
class Analysis:
    pump: str | None
    rig: Rig
    log: Log
    row: dict[str, Any] = field(default_factory=dict)
    traces: dict[str, Series] = field(default_factory=dict)
    window: Stretch | None = None
    state: str = "by_hand"  # or steady, short, unsteady, chosen, running, not_running
    estimates: dict[str, Estimate] = field(default_factory=dict)
    sources: dict[str, str] = field(default_factory=dict)  # of each quantity that was logged
    hand_errors: dict[str, float] = field(default_factory=dict)  # relative
    remarks: list[Remark] = field(default_factory=list)
    found_sound: list[str] = field(default_factory=list)  # the checks that could be made, and found nothing
    steps: list[Step] = field(default_factory=list)
    drawdown_curve: Quadratic | None = None
    errors: dict[str, float] = field(default_factory=dict)  # the parts of the uncertainty, relative
    outcome: dict[str, Any] = field(default_factory=dict)  # unit energy and efficiency, if there is enough for them

    def remark(self, severity: Severity, code: str, **values: Any) -> None:
        self.remarks.append(remark(severity, code, **values))

    def checked(self, check: str, remarks: list[Remark]) -> None:
        self.remarks += remarks
        self.found_sound += [] if remarks else [check]

    @property
    def is_void(self) -> bool:
        return any(each.severity == "invalid" for each in self.remarks)
