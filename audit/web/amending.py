"""Two tabs on one test: their changes are saved in turn, and neither undoes the other's unseen."""

import functools
import threading
from collections.abc import Callable
from typing import Any

from flask.typing import ResponseReturnValue

from audit.core.wording import InputError
from audit.fieldtest.history import mark_of
from audit.fieldtest.rig import Rig

_turn = threading.Lock()  # only one program serves a workspace

View = Callable[..., ResponseReturnValue]


def in_turn(view: View) -> View:
    """For a view that reads a test's rig, changes it and saves it."""

    @functools.wraps(view)
    def wrapper(**arguments: Any) -> ResponseReturnValue:
        with _turn:
            return view(**arguments)

    return wrapper


def seen_mark(rig: Rig, hand_count: int | None = None) -> str:
    """Of what the form of a test's details would overwrite. It keeps later readings by hand, and the window."""
    hand = rig.hand[:hand_count]
    window = rig.window.model_copy(update={"start": None, "end": None})
    return f"{len(hand)}-{mark_of(rig.model_copy(update={'hand': hand, 'window': window}))}"


def require_unchanged(stored: Rig, seen: str | None) -> None:
    count = (seen or "").partition("-")[0]
    if count.isdecimal() and seen != seen_mark(stored, int(count)):
        raise InputError("parcel.changed_meanwhile")
