"""Each check tries the real thing, and says what to do if it does not work."""

import importlib
import importlib.util
import os
import shutil
import tempfile
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Literal, NamedTuple

from audit.core.failures import input_error
from audit.core.faults import log_fault
from audit.core.wording import Message
from audit.doctor.usb import stalled_adapters

State = Literal["ok", "warning", "failed"]
Outcomes = Iterator[tuple[State, Message]]

LITTLE_SPACE_MB = 500  # 3,000 reports take about 200
# Those with compiled parts, which an antivirus program may have taken away.
_LIBRARIES = (
    *("numpy", "pyarrow", "pandas", "scipy.optimize", "matplotlib.figure", "pydantic_core"),
    *("python_calamine", "rustpy_xlsxwriter"),
)
_SAMPLE = "机井能效审计 m³/h η"


class Check(NamedTuple):
    subject: str
    state: State
    message: Message


def run_checks(workspace: Path, write_trial_audit: Callable[[Path], object]) -> list[Check]:
    """A check has failed only if reports cannot be printed or the workspace written."""
    subjects: list[tuple[str, Callable[[], Outcomes], State]] = [
        ("libraries", _libraries, "failed"),
        ("font", _font, "failed"),
        ("printing", lambda: _printing(write_trial_audit), "failed"),
        ("workspace", lambda: _workspace(workspace), "failed"),
        ("space", lambda: _space(workspace), "warning"),
        ("ports", _ports, "warning"),
        ("adapters", _adapters, "warning"),
    ]
    checks = []
    for subject, outcomes, state_if_broken in subjects:
        try:
            for state, message in outcomes():
                checks.append(Check(subject, state, message))
        except Exception as error:
            checks.append(Check(subject, state_if_broken, _cause(error)))
    return checks


def _cause(error: Exception) -> Message:
    if refusal := input_error(error):
        return refusal.message
    log_fault(error)
    # The text may be shown, because no check opens a user's survey.
    return Message("doctor.broken", reason=f"{type(error).__name__}: {error}"[:300])


def _libraries() -> Outcomes:
    for name in _LIBRARIES:
        importlib.import_module(name)
    if importlib.util.find_spec("plutoprint"):  # some systems have no wheel of it
        from audit.report.printing import pluto

        pluto.load_plutoprint()
    yield "ok", Message("doctor.libraries_load")


def _font() -> Outcomes:
    from audit.report.printing.fonts import characters_of, subset_font

    try:
        is_whole = characters_of(subset_font(_SAMPLE)) >= set(_SAMPLE)
    except OSError:
        is_whole = False
    yield ("ok", Message("doctor.font_whole")) if is_whole else ("failed", Message("doctor.font_lacking"))


def _printing(write_trial_audit: Callable[[Path], object]) -> Outcomes:
    from audit.report.printing import engines, pdf

    page = f'<html><head><meta charset="utf-8"></head><body style="font-family: \'Report Sans\'">{_SAMPLE}</body>'
    wanted, single, batch = engines.wanted_engine(), engines.choose_engine(), engines.choose_engine(for_batch=True)
    if wanted and wanted != single.name:
        yield "warning", Message("doctor.engine_not_here", variable=engines.ENGINE_VARIABLE, wanted=wanted)
    if single is engines.HtmlEngine:
        is_asked_for = Message("doctor.html_asked_for", variable=engines.ENGINE_VARIABLE)
        yield "failed", is_asked_for if wanted == single.name else Message("printing.html_only")
        return
    for engine, for_batch in {batch: True, single: False}.items():
        if not next(pdf.convert_all([page], for_batch=for_batch)).startswith(b"%PDF"):
            yield "failed", Message("doctor.no_pdf", engine=engine.name)
            return
    with tempfile.TemporaryDirectory() as folder:
        write_trial_audit(Path(folder))
    yield "ok", Message("doctor.prints", single=single.name, batch=batch.name)


def _workspace(folder: Path) -> Outcomes:
    try:
        folder.mkdir(parents=True, exist_ok=True)
        # Not by tempfile, which on Windows tries name after name in a folder that is forbidden.
        probe = folder / f".check-{os.urandom(6).hex()}"
        try:
            probe.write_bytes(bytes(4096))
        finally:
            probe.unlink(missing_ok=True)
    except OSError as error:
        yield "failed", Message("doctor.not_writable", folder=str(folder), reason=error.strerror)
    else:
        yield "ok", Message("doctor.writable", folder=str(folder))


def _space(workspace: Path) -> Outcomes:
    nearest = next((each for each in (workspace, *workspace.parents) if each.is_dir()), workspace)
    for place, folder in (
        (Message("doctor.workspace"), nearest),
        (Message("doctor.temporary"), Path(tempfile.gettempdir())),
    ):
        free_mb = shutil.disk_usage(folder).free // 2**20
        if free_mb < LITTLE_SPACE_MB:
            yield "warning", Message("doctor.little_space", place=place, free_mb=free_mb)
        else:
            yield "ok", Message("doctor.free_space", place=place, free_gb=free_mb / 1024)


def _ports() -> Outcomes:
    from instruments.line import available_ports

    ports = "; ".join(f"{name} ({description})" for name, description in available_ports().items())
    yield ("ok", Message("doctor.ports_found", ports=ports)) if ports else ("warning", Message("doctor.no_ports"))


def _adapters() -> Outcomes:
    for adapter in stalled_adapters():
        if not adapter.chip:
            yield "warning", Message("doctor.unknown_device", usb_id=adapter.usb_id)
        else:
            key = "doctor.no_driver" if adapter.lacks_driver else "doctor.bad_driver"
            yield "warning", Message(key, **adapter._asdict())
