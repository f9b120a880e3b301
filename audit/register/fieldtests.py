"""The field tests of a register: each whole in a folder of its own, and each only once.

    NAME/2/NAME.toml          the present state, beside its record and `attached_files/`
    NAME/.earlier/1/…         states that were amended or set aside

A state arrives by one rename and never changes. Where a kill has left two, the higher number counts.
"""

import contextlib
from dataclasses import dataclass, field
from pathlib import Path

from audit.archive.scratch import durable_file, scratch_folder
from audit.core.files import distinct_stems
from audit.core.locks import waiting_for
from audit.core.wording import InputError, Message
from audit.fieldtest.parcel.dayfile import unpack_tests
from audit.fieldtest.parcel.gathering import Gathered, gather
from audit.fieldtest.parcel.recognising import is_day_file
from audit.fieldtest.reach import RECORD
from audit.register.fieldtest_states import Outcome, State
from audit.survey.containers.files import is_a_whole_test
from instruments.store import is_test_file

_EARLIER = ".earlier"  # the dot keeps a survey of the whole folder from reading them
_MOST_HAND_TEST_BYTES = 2**20


@dataclass(frozen=True)
class TestAdded:
    __test__ = False  # not one for pytest

    name: str  # that of its file in `test_files`
    outcome: Outcome
    notes: list[Message] = field(default_factory=list)

    @property
    def message(self) -> Message:
        return Message(f"parcel.outcome_{self.outcome}", name=Path(self.name).stem)


def holds_tests(path: Path) -> bool:
    """By its content: a logged test, a hand test or a day's file."""
    if is_test_file(path) or is_day_file(path):
        return True
    with contextlib.suppress(InputError, OSError):
        return path.stat().st_size <= _MOST_HAND_TEST_BYTES and is_a_whole_test(path)
    return False


def add_tests(folder: Path, source: Path, *, may_read: Path | None) -> list[TestAdded]:
    """Files that a lone test names are taken from `may_read` only, or with None from anywhere.

    Raises `InputError`. All of a day's file is checked before any of it is added.
    """
    with scratch_folder(folder) as scratch:
        arrivals = (
            list(unpack_tests(source, scratch)) if is_day_file(source) else [gather(source, scratch / "1", may_read)]
        )
        with waiting_for(folder / ".lock"):
            held = _held(folder)
            return [_add(folder, arrival, held) for arrival in arrivals]


def test_files(folder: Path) -> list[Path]:
    """Each test's main file, in order of name. The name stays when the test is amended; the folder does not."""
    present = (_numbered(home)[-1:] for home in _homes(folder))
    return [_main_file(place) for places in present for place in places]


test_files.__test__ = False  # type: ignore[attr-defined]


def set_test_aside(folder: Path, path: Path) -> None:
    """`path` is one of `test_files`, or its name. Added again, the test comes back under that name."""
    with waiting_for(folder / ".lock"):
        homes = [each.parent.parent for each in test_files(folder) if each.name == path.name]
        if not homes:
            raise InputError("parcel.not_held", name=path.name)
        _put_away(_numbered(homes[0]))


def _add(folder: Path, arrival: Gathered, held: dict[Path, State]) -> TestAdded:
    """`held` has the latest state of every test, by the folder that it lies in, and is kept up to date."""
    state, notes = State.of(arrival), list(arrival.notes)
    outcome: Outcome = "added"
    if place := _same_test(state, held):
        home = _home_of(place)
        if place.parent == home:  # not set aside
            outcome = state.against(held[place])
        if outcome in ("same", "older"):
            return TestAdded(_main_file(place).name, outcome)
        del held[place]
    else:
        home = folder / distinct_stems([arrival.path.stem], (_home_of(each).name for each in held))[0]
        twins = [each for each, other in held.items() if state.is_twin_of(other) and each.parent.name != _EARLIER]
        notes += [Message("parcel.twin", name=home.name, other=_home_of(each).name) for each in twins[:1]]
    place = _move_in(arrival, state, home)
    held[place] = state
    return TestAdded(_main_file(place).name, outcome, notes)


def _same_test(state: State, held: dict[Path, State]) -> Path | None:
    places = [place for place, other in held.items() if state.is_same_test(other)]
    return min(places, key=lambda place: held[place].history != state.history, default=None)


def _move_in(arrival: Gathered, state: State, home: Path) -> Path:
    arrival.path.rename(arrival.path.with_name(home.name + arrival.path.suffix))
    with durable_file(arrival.path.with_name(RECORD)) as record:
        record.write(state.to_json().encode())
    home.mkdir(exist_ok=True)
    present = _numbered(home)
    number = max((int(each.name) for each in (*present, *_numbered(home / _EARLIER))), default=0) + 1
    place = arrival.path.parent.rename(home / str(number))
    # Windows moves no folder while a file in it is being read. The higher number counts all the same.
    with contextlib.suppress(OSError):
        _put_away(present)
    return place


def _put_away(places: list[Path]) -> None:
    """The oldest first, so that a kill brings no earlier state back."""
    for place in places:
        (earlier := place.parent / _EARLIER).mkdir(exist_ok=True)
        place.rename(earlier / place.name)


def _held(folder: Path) -> dict[Path, State]:
    latest = ((_numbered(home) or _numbered(home / _EARLIER))[-1:] for home in _homes(folder))
    return {place: State.read(place / RECORD) for places in latest for place in places}


def _homes(folder: Path) -> list[Path]:
    return sorted((each for each in folder.glob("[!.]*") if each.is_dir()), key=lambda each: each.name)


def _home_of(place: Path) -> Path:
    return place.parent.parent if place.parent.name == _EARLIER else place.parent


def _numbered(folder: Path) -> list[Path]:
    places = (record.parent for record in folder.glob(f"*/{RECORD}") if record.parent.name.isdecimal())
    return sorted(places, key=lambda place: int(place.name))


def _main_file(place: Path) -> Path:
    logged = place / f"{_home_of(place).name}.sqlite"
    return logged if logged.exists() else logged.with_suffix(".toml")
