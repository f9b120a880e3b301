"""The tests of the workspace: those being logged, and the rigs stored with them."""

import threading
import time
from pathlib import Path

from flask import request

from audit.core.tomlfile import toml_text
from audit.core.wording import InputError, Message
from audit.fieldtest import result
from audit.fieldtest.history import as_amendment
from audit.fieldtest.recorder import Recorder
from audit.fieldtest.rig import Rig, load_rig
from audit.web.amending import require_unchanged
from audit.web.jobs import failure_message
from audit.web.site import site
from instruments.connection import Setup
from instruments.errors import InstrumentError
from instruments.store import TestFile


class Recording:
    """It belongs to the server, so that closing the page does not touch it."""

    def __init__(self, rig: Rig, path: Path) -> None:
        self.recorder = Recorder(rig, path)
        self.error: Message | None = None
        self._thread = threading.Thread(target=self._run, daemon=True)
        self._thread.start()

    def _run(self) -> None:
        try:
            for _ in self.recorder.cycles():
                pass
        except Exception as error:
            self.error = failure_message(error)

    @property
    def is_running(self) -> bool:
        return self._thread.is_alive()

    def stop(self) -> None:
        self.recorder.stop.set()
        self._thread.join()


def running(name: str) -> Recording | None:
    recording = site().recordings.get(name)
    return recording if recording and recording.is_running else None


def require_free_ports(rig: Rig) -> None:
    ports = {each.port for each in rig.instruments}
    for name, recording in site().recordings.items():
        if recording.is_running and ports & {each.port for each in recording.recorder.rig.instruments}:
            raise InputError("web.port_busy", name=name)


def was_interrupted(path: Path) -> bool:
    if path.suffix == ".toml" or running(path.name):
        return False
    try:
        with TestFile(path) as store:
            return store.is_open
    except InstrumentError:
        return False  # its own page says what is wrong with it


def stored_rig(path: Path) -> Rig:
    if recording := running(path.name):
        return recording.recorder.rig
    if path.suffix == ".toml":
        return load_rig(path)
    with TestFile(path) as store:
        return result.latest_rig(store)


def amend(path: Path, rig: Rig) -> None:
    require_unchanged(stored := stored_rig(path), request.args.get("seen"))
    if path.suffix == ".toml":
        site().workspace.save(path, toml_text(as_amendment(stored, rig).tables(path.parent)))
        return
    recording = running(path.name)
    if recording and _connections(rig) != _connections(recording.recorder.rig):
        raise InputError("web.stop_to_change")
    with TestFile(path) as store:
        store.add_rig(time.time(), rig.to_json(path.parent), is_logging=False)
    if recording:
        recording.recorder.rig = rig


def _connections(rig: Rig) -> list[object]:
    """All that the polling depends on. A transformer's ratio can be applied afterwards."""
    keys = set(Setup.model_fields) - {"ct_ratio", "pt_ratio"}
    return [rig.interval_s, rig.simulated_fault, *(each.model_dump(include=keys) for each in rig.instruments)]
