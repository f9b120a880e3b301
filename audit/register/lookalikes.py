"""Pairs of rows that are probably one well written two ways. They are only ever proposed, and a clerk decides."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from audit.core.table import PLACE_COLUMNS, texts
from audit.register import spellings
from audit.register.spots import Spots

REASONS = ("same_number", "same_place_name", "place_left_out", "same_spot")  # the surest first
_BLANK = -1
_MOST_SPELLINGS = 5  # of one well; a row is compared with no more rows than these
_TOWNSHIP_OR_VILLAGE = 0b110  # as bits, in the order of `PLACE_COLUMNS`

Pairs = tuple[np.ndarray, np.ndarray]


class _Place:
    """One column of places, as numbers: equal `names` are written alike, and equal `stems` but for an ending."""

    def __init__(self, wells: pd.DataFrame, column: str) -> None:
        codes, distinct = pd.factorize(texts(wells, column))
        names = spellings.plain(pd.Series(distinct)).str.replace(" ", "")
        stems = spellings.stems(names, column)
        if column == "station_id":  # it is numbered as a well is
            stems = spellings.bare_numbers(spellings.separated(stems))
            stems = stems.where(stems != "", names)
        self.names, self.stems = _numbered(names)[codes], _numbered(stems)[codes]
        self._codes, self._texts = codes, np.array(names.tolist(), np.dtypes.StringDType())
        self._has_kinds = column in ("county", "township")

    def clash(self, rows: np.ndarray, others: np.ndarray) -> np.ndarray:
        """A county can have both a 城关镇 and a 城关乡: an ending may be left out, but not changed."""
        if not self._has_kinds:
            return np.zeros(len(rows), bool)
        one, other = self._texts[self._codes[rows]], self._texts[self._codes[others]]
        return ~(np.strings.startswith(one, other) | np.strings.startswith(other, one))


def lookalikes(wells: pd.DataFrame) -> pd.DataFrame:
    """`row`, a later `other_row`, one of `REASONS`, and `distance_m` (NaN if unknown), the surest pairs first.

    `wells` has a RangeIndex and a row for each distinct well. A well written three ways gives two pairs.

    >>> lookalikes(pd.DataFrame({"well_id": ["05-0179", "1-11", "11-1", "5-179"]}))
       row  other_row       reason  distance_m
    0    0          3  same_number         NaN
    """
    codes, distinct = pd.factorize(texts(wells, "well_id"))
    plain_ids = spellings.plain(pd.Series(distinct))
    ids = spellings.separated(plain_ids)
    number, long_code = (_numbered(way(ids))[codes] for way in (spellings.bare_numbers, spellings.run_together))
    places = [_Place(wells, column) for column in PLACE_COLUMNS]
    station = _Place(wells, "station_id")
    place = _combined(*(each.stems for each in places))
    identities = _combined(number, station.stems, place)
    spots = Spots(wells, identities, villages=np.where(places[-1].stems == _BLANK, _BLANK, place))

    found = []
    for key in (number, long_code):
        pairs = _within_groups(np.where(key == _BLANK, _BLANK, _combined(key, station.stems, place)))
        rows, others = _without_clashes(pairs, places)
        is_written_alike = np.all([each.names[rows] == each.names[others] for each in (*places, station)], axis=0)
        found.append(_table((rows, others), np.where(is_written_alike, "same_number", "same_place_name"), spots))
    spelt_twice = pd.concat(found).sort_values(["reason", "row"]).drop_duplicates("other_row")

    # From here on, a well's first spelling stands for its others.
    firsts = np.flatnonzero(~np.isin(np.arange(len(wells)), spelt_twice["other_row"]))
    unit = _combined(number, station.stems)  # unit 1 of a station is not well 1 of its village
    left_out = [
        _table(_without_clashes(pairs, places), "place_left_out", spots)
        for pairs in _sole_fits(firsts[number[firsts] != _BLANK], unit, places)
    ]

    rows, others = spots.close_pairs(firsts)
    is_called_a_unit = plain_ids.str.contains("机组|泵").to_numpy(bool)[codes]
    are_units = (station.stems[rows] != _BLANK) & (station.stems[rows] == station.stems[others])
    are_units |= is_called_a_unit[rows] & is_called_a_unit[others]
    on_one_spot = _table((rows[~are_units], others[~are_units]), "same_spot", spots)

    table = pd.concat([spelt_twice, *left_out, on_one_spot]).sort_values(["reason", "row", "other_row"])
    return table.drop_duplicates(["row", "other_row"], ignore_index=True).astype({"reason": "str"})


def _table(pairs: Pairs, reason: str | np.ndarray, spots: Spots) -> pd.DataFrame:
    """Without the pairs that are known to lie far apart."""
    rows, others = np.minimum(*pairs), np.maximum(*pairs)
    table = pd.DataFrame({"row": rows, "other_row": others, "reason": reason})
    table = table.astype({"reason": pd.CategoricalDtype(REASONS)})
    return table.assign(distance_m=spots.distance_m(rows, others))[~spots.are_apart(rows, others)]


def _numbered(names: pd.Series) -> np.ndarray:
    return pd.factorize(names.where(names != ""))[0]


def _combined(first: np.ndarray, *more: np.ndarray) -> np.ndarray:
    """A number from 0 for each distinct combination."""
    combined = first + 1
    for each in more:
        combined = pd.factorize(combined * (each.max(initial=0) + 2) + each + 1)[0]
    return combined


def _within_groups(groups: np.ndarray) -> Pairs:
    order = np.argsort(groups, kind="stable")
    order = order[groups[order] != _BLANK]
    steps = range(1, _MOST_SPELLINGS)
    rows, others = np.concatenate([order[:-step] for step in steps]), np.concatenate([order[step:] for step in steps])
    is_pair = groups[rows] == groups[others]
    return rows[is_pair], others[is_pair]


def _without_clashes(pairs: Pairs, places: list[_Place]) -> Pairs:
    """Where there are both a 城关镇 and a 城关乡, nothing says which of them a bare 城关 is."""
    rows, others = pairs
    keep = np.ones(len(rows), bool)
    for place in places:
        differs = np.flatnonzero(place.names[rows] != place.names[others])
        one, other = rows[differs], others[differs]
        clashes = place.clash(one, other)
        in_doubt = np.concatenate([one[clashes], other[clashes]])
        keep[differs[np.isin(one, in_doubt) | np.isin(other, in_doubt)]] = False
    return rows[keep], others[keep]


def _sole_fits(rows: np.ndarray, unit: np.ndarray, places: list[_Place]) -> Iterator[Pairs]:
    """Rows that lack a place, each with the only more fully placed well of its number that it could be."""
    rows = rows[np.bincount(unit[rows])[unit[rows]] > 1]
    unit, stems = unit[rows], [place.stems[rows] for place in places]
    # A bit for each place that is given. The village is the highest, so a greater number is more fully placed.
    given = np.sum([(each != _BLANK) << bit for bit, each in enumerate(stems)], axis=0)
    kinds = np.unique(given).tolist()
    for at, kind in enumerate(kinds[:-1]):
        lacking = np.flatnonzero(given == kind)
        fits, partner = np.zeros(len(lacking), int), np.full(len(lacking), _BLANK)
        for fuller_kind in kinds[at + 1 :]:
            shared, fuller = kind & fuller_kind, np.flatnonzero(given == fuller_kind)
            both = np.concatenate([lacking, fuller])
            keys = _combined(unit[both], *(each[both] for bit, each in enumerate(stems) if shared >> bit & 1))
            own_keys, fuller_keys = np.split(keys, [len(lacking)])
            fits += np.bincount(fuller_keys, minlength=keys.max() + 1)[own_keys]
            if shared == kind or shared & _TOWNSHIP_OR_VILLAGE:  # otherwise a rival, with too little in common
                holders = np.full(keys.max() + 1, _BLANK)
                holders[fuller_keys] = fuller
                partner = np.maximum(partner, holders[own_keys])
        is_sole = (fits == 1) & (partner != _BLANK)
        yield rows[lacking[is_sole]], rows[partner[is_sole]]
