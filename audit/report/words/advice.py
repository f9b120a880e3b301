"""What to do about one well, in sentences."""

from collections.abc import Iterator
from typing import Any

from audit.core.wording import say
from audit.programme.outcome import Audit
from audit.report.words import basis, formats

_MORE_WATER, _OTHER_HOURS = 1.05, 1.1  # ratios from which a difference is worth a sentence


class Advice:
    def __init__(self, audit: Audit, result: dict[str, Any], lang: str) -> None:
        """`result` is the well's row of the results."""
        self.audit, self.result, self.lang = audit, result, lang

    def paragraphs(self) -> list[str]:
        if reason := self._no_advice():
            return [self._say(f"report.to_do_{reason}")]
        parts = [self._no_package()] if self._lacks("measures") else [self._package(), self._order(), self._why()]
        joined = (("" if self.lang == "zh" else " ").join(part) for part in (*parts, self._measure_first()))
        return list(filter(None, joined))

    def _say(self, key: str, **values: Any) -> str:
        return say(key, self.lang, money=basis.currency(self.audit.settings, self.lang), **self.result, **values)

    def _lacks(self, column: str) -> bool:
        return formats.is_blank(self.result.get(column))

    def _chance(self, column: str) -> str:
        figure = formats.chance(self.result[column])
        wording = {">": "chance_over", "<": "chance_under"}.get(figure[0], "chance_about")
        return say(f"advice.{wording}", self.lang, percent=figure.lstrip("<>"))

    def _no_advice(self) -> str:
        result = self.result
        reasons = {
            result["verdict"]: result["verdict"] in ("invalid", "untested"),
            "retest": result["retest_first"] and not result.get("selected"),
            "see_later": not result["counted"],
            "estimate": result["estimated"],
            "verdicts_only": not self.audit.adviser,
        }
        return next((reason for reason, holds in reasons.items() if holds), "")

    def _no_package(self) -> Iterator[str]:
        if self.result["verdict"] != "fail":
            yield self._say("report.to_do_see_findings" if self.result["findings"] else "report.to_do_sound")
        elif not self._lacks("measure_first"):
            yield self._say("advice.too_unsure")
        elif self.audit.settings.retrofit.objective == "limit":
            yield self._say("advice.nothing_reaches")
        else:
            yield self._say("report.to_do_nothing")
        if self.result["limit_out_of_reach"]:
            yield self._say("advice.limit_out_of_reach")

    def _package(self) -> Iterator[str]:
        result = self.result
        work = formats.named_codes(result["measures"], "measures", self.lang)
        yield self._say("advice.package", work=work, chance=self._chance("chance_it_pays_pct"))
        if not 1 / _OTHER_HOURS < result["expected_hours"] / result["hours_used"] < _OTHER_HOURS:
            yield self._say("advice.other_hours")
        fuel = "kg" if result["energy_source"] == "diesel" and "electrify" not in result["measures"] else "kWh"
        outlook = (
            "reaches" if result["reaches_limit"] else "may_reach" if result["chance_of_limit_pct"] >= 50 else "may_miss"
        )
        yield self._say(f"advice.{outlook}", fuel=fuel, chance=self._chance("chance_of_limit_pct"))
        if "electrify" in result["measures"] and self._lacks("grid_distance_m"):
            yield self._say("advice.grid_unknown")
        if result["limit_out_of_reach"]:
            yield self._say("advice.limit_out_of_reach")
        if result["flow_after_m3h"] > _MORE_WATER * result["flow_m3h"]:
            yield self._say("advice.fewer_hours")
        elif result["flow_after_m3h"] < result["flow_m3h"] / _MORE_WATER:
            yield self._say("advice.more_hours")

    def _order(self) -> Iterator[str]:
        for column in ("order_head_m", "order_head_low_m", "order_model", "order_motor_kw", "order_pipe_mm"):
            if not self._lacks(column):
                is_stock = column == "order_model" and not self.audit.settings.retrofit.catalogue
                yield self._say("advice.order_stock" if is_stock else f"advice.{column}")
        if not self._lacks("order_head_m") and self._lacks("order_model"):
            yield self._say("advice.no_stock_size")

    def _why(self) -> Iterator[str]:
        result = self.result
        if result["selected"]:
            yield self._say("report.funded")
        if result["retest_first"]:
            yield self._say("report.to_do_retest")
        yield self._say(
            f"advice.{result['why']}",
            other=formats.named_codes(result["next_measures"], "measures", self.lang),
            more_cost=result["next_cost"] - result["cost"],
            more_npv=result["next_npv"] - result["npv"],
        )
        if result["why"] == "best_is_too_dear" and result["next_reaches_limit"] and not result["reaches_limit"]:
            yield self._say("advice.and_the_limit")

    def _measure_first(self) -> Iterator[str]:
        if not self._lacks("measure_first"):
            readings = (say(f"advice.read_{name}", self.lang) for name in self.result["measure_first"].split(";"))
            yield self._say("advice.measure_first", readings=("；" if self.lang == "zh" else "; ").join(readings))
            if self.result["measure_first_worth"] > 0:
                yield self._say("advice.measuring_is_worth")
