"""The page's map of one audit. It answers with plain values, and never with more than a screen can show."""

from collections.abc import Collection, Iterable
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from audit.core.table import PLACE_COLUMNS, texts
from audit.core.wording import say
from audit.programme.outcome import Audit
from audit.report.maps import places, points
from audit.report.maps.card import card_lines
from audit.report.maps.marks import marks
from audit.report.maps.search import Search
from audit.report.maps.window import Window, northing_deg

# What wells can be coloured by, in the order of the legend.
KINDS = {
    "verdict": ("fail", "pass", "invalid", "untested"),
    "plan": ("proposed", "planned", "done", "retested", "dropped", "unplanned"),
}
_FLAGGED = ("far_off", "impossible", "swapped")
_MOST_LISTED, _MOST_FOUND_PLACES, _MOST_FOUND_WELLS = 100, 6, 20
_NEAR_DEG = 1


class WellMap:
    """`plan_status` has an entry for each row of `audit.results`: "", proposed, planned, done, retested or dropped."""

    def __init__(self, audit: Audit, plan_status: Iterable[str]) -> None:
        self.audit = audit
        found = points.well_points(audit)
        self._standing_rows = found.standing_rows
        self._wells = _well_table(found, pd.Series(plan_status, dtype="str"))
        placed = self._wells[self._wells["longitude"].notna()]
        east, north = placed["longitude"].to_numpy(), placed["latitude"].to_numpy()
        self._placed = placed[["well_id", "longitude", "latitude", *KINDS]].assign(
            northing=northing_deg(north), spot=pd.factorize(east + 1j * north)[0], is_flagged=placed["position"] != ""
        )
        self._places = places.place_table(placed)

    def outline(self, lang: str) -> dict[str, Any]:
        """What holds for every view: the first one's bounds, the legends, and the coordinates to check."""
        position = self._wells["position"]
        flagged = pd.concat([self._wells[position == each] for each in _FLAGGED])
        lines = [say("map.placed", lang, count=len(self._placed))]
        if lacking := int((position == "missing").sum()):
            lines.append(say("map.lacking", lang, count=lacking))
        return {
            "bounds": self._first_bounds(),
            "summary": ("" if lang == "zh" else " ").join(lines),
            "legends": {colour: self._legend(colour, lang) for colour in KINDS},
            "flagged_count": len(flagged),
            "flagged": self._entries(flagged.head(_MOST_LISTED), lang),
            "more_flagged": _more(len(flagged) - _MOST_LISTED, lang),
        }

    def view(self, window: Window, colour: str = "verdict", hidden: Collection[str] = ()) -> dict[str, Any]:
        placed, names = self._placed, KINDS[colour]
        is_shown = np.array([name not in hidden for name in names])[placed[colour].to_numpy()]
        seen = placed[is_shown & window.holds(placed["longitude"].to_numpy(), placed["northing"].to_numpy())]
        return {
            "kinds": names,
            "marks": marks(seen, seen[colour].to_numpy(), len(names), window),
            "places": places.place_names(self._places, window),
        }

    def search(self, typed: str, lang: str) -> dict[str, Any]:
        named_places = self._places.iloc[self._place_search.matches(typed)[:_MOST_FOUND_PLACES]]
        wells = self._well_search.matches(typed)
        return {
            "places": [
                {
                    "name": place["name"],
                    "place": " ".join(filter(None, place[list(PLACE_COLUMNS[: place["depth"]])])),
                    "note": say("map.wells", lang, count=place["wells"]),
                    "bounds": places.place_bounds(place),
                }
                for _, place in named_places.iterrows()
            ],
            "wells": self._entries(self._wells.iloc[wells[:_MOST_FOUND_WELLS]], lang),
            "more": _more(len(wells) - _MOST_FOUND_WELLS, lang),
        }

    def card(self, row: int, lang: str) -> dict[str, Any] | None:
        """Of the well that has this row among its tests. None if there is no such row."""
        if not 0 <= row < len(self._standing_rows):
            return None
        row, wells = int(self._standing_rows[row]), self._wells
        well = wells.loc[row]
        beside = wells[(wells["longitude"] == well["longitude"]) & (wells["latitude"] == well["latitude"])]
        beside = beside[beside.index != row]
        kinds = {colour: names[well[colour]] for colour, names in KINDS.items()}
        return self._entries(wells.loc[[row]], lang)[0] | {
            "badges": [
                {"kind": kind, "label": _label(colour, kind, lang)}
                for colour, kind in kinds.items()
                if kind != "unplanned"
            ],
            "warning": say(f"map.{well['position']}_explained", lang) if well["position"] else "",
            "lines": list(card_lines(self.audit, row, lang)),
            "beside": self._entries(beside.head(_MOST_LISTED), lang),
            "more_beside": _more(len(beside) - _MOST_LISTED, lang),
        }

    @cached_property
    def _well_search(self) -> Search:
        return Search(self._wells["well_id"], [self._wells[name] for name in (*PLACE_COLUMNS, "station_id")])

    @cached_property
    def _place_search(self) -> Search:
        return Search(self._places["name"], [self._places[name] for name in PLACE_COLUMNS])

    def _first_bounds(self) -> list[float] | None:
        """Around the trusted wells. One that was turned round may have a second slip, so it must lie near them."""
        at, position = self._wells[["longitude", "latitude"]], self._wells["position"]
        best = next((at[position == each] for each in ("", "swapped", "far_off") if (position == each).any()), None)
        if best is None:
            return None
        is_near = ((at >= best.min() - _NEAR_DEG) & (at <= best.max() + _NEAR_DEG)).all(axis=1)
        wanted = pd.concat([best, at[is_near & (position == "swapped")]])
        return [*wanted.min().tolist(), *wanted.max().tolist()]

    def _legend(self, colour: str, lang: str) -> list[dict[str, Any]]:
        counts = np.bincount(self._placed[colour], minlength=len(KINDS[colour])).tolist()
        return [
            {"kind": kind, "label": _label(colour, kind, lang), "count": count}
            for kind, count in zip(KINDS[colour], counts, strict=True)
        ]

    @staticmethod
    def _entries(wells: pd.DataFrame, lang: str) -> list[dict[str, Any]]:
        return [
            {
                "row": well.Index,
                "name": well.well_id,
                "place": " ".join(filter(None, (well.township or well.county, well.village, well.station_id))),
                "kind": KINDS["verdict"][well.verdict],
                "note": say(f"map.{well.position}", lang) if well.position else "",
                "at": None if np.isnan(well.longitude) else [well.longitude, well.latitude],
            }
            for well in wells.itertuples()
        ]


def _well_table(found: points.Points, plan_status: pd.Series) -> pd.DataFrame:
    """Each well once, best candidate first, under the row that stands for it. Verdict and plan index `KINDS`."""
    audit, standing = found.audit, found.standing_rows
    if len(plan_status) != len(standing):
        raise ValueError("plan_status needs one entry for each row of the results")
    rows = audit.order[standing[audit.order] == audit.order]
    position = np.full(len(standing), "missing", object)
    position[standing[points.are_impossible(audit)]] = "impossible"
    positions = found.positions().set_axis(found.rows)
    position[found.rows] = positions.pop("position")
    names = {name: texts(audit.results, name).array.take(rows) for name in points.NAMES}
    return pd.DataFrame(names, index=rows).assign(
        **positions.reindex(rows),
        position=pd.Categorical(position[rows]),
        verdict=pd.Index(KINDS["verdict"]).get_indexer(texts(audit.results, "verdict"))[rows],
        plan=_plan_kinds(plan_status, standing)[rows],
    )


def _plan_kinds(plan_status: pd.Series, standing_rows: np.ndarray) -> np.ndarray:
    """A plan may name the test before the work, while the map shows the one after it."""
    own = pd.Index(KINDS["plan"]).get_indexer(plan_status)
    kinds, is_given = np.full(len(own), KINDS["plan"].index("unplanned")), own >= 0
    kinds[standing_rows[is_given]] = own[is_given]
    return np.where(is_given, own, kinds)


def _label(colour: str, kind: str, lang: str) -> str:
    return say(f"{'choices' if colour == 'verdict' else 'map'}.{kind}", lang)


def _more(count: int, lang: str) -> str:
    return say("map.more", lang, count=count) if count > 0 else ""
