"""The checks with their conclusion, and the short report that a user sends on."""

import contextlib
import datetime
import locale
import platform
import tempfile
from dataclasses import dataclass
from importlib import metadata
from pathlib import Path

from audit.core.files import write_file
from audit.core.wording import InputError, Message, say
from audit.doctor.checks import Check

REPORT_NAME = "pumpaudit-doctor.txt"
_PACKAGES = ("pumpaudit", "plutoprint", "weasyprint", "numpy", "pandas", "pyarrow", "matplotlib", "pyserial")


@dataclass
class Checkup:
    workspace: Path
    checks: list[Check]
    faults: list[str]

    @property
    def is_fit(self) -> bool:
        return all(check.state != "failed" for check in self.checks)

    @property
    def conclusion(self) -> Message:
        return Message("doctor.fit") if self.is_fit else Message("doctor.unfit")

    def rows(self, lang: str) -> list[tuple[str, str, str]]:
        """State, subject and what was found."""
        return [
            (say(f"doctor.{check.state}", lang), say(f"doctor.{check.subject}", lang), check.message.text(lang))
            for check in self.checks
        ]

    def report(self, lang: str) -> bytes:
        """As Notepad opens it. The user's own folder, which often bears their name, is written ~."""
        lines = [
            f"{say('doctor.title', lang)} {datetime.datetime.now():%Y-%m-%d %H:%M}",
            f"{platform.platform()}, {platform.machine()}, Python {platform.python_version()}, {locale.getencoding()}",
            ", ".join(f"{name} {_version(name)}" for name in _PACKAGES),
            "",
            *(f"[{state}] {subject}: {found}" for state, subject, found in self.rows(lang)),
            self.conclusion.text(lang),
            "",
            say("doctor.faults" if self.faults else "doctor.no_faults", lang),
            *self.faults,
        ]
        text, home = "\r\n".join([*lines, ""]), Path.home()
        return (text.replace(str(home), "~") if home.name else text).encode("utf-8-sig", "replace")

    def save(self, lang: str) -> Path | None:
        """In the workspace, or failing that in the temporary folder. None if neither can be written."""
        for folder in (lambda: self.workspace, lambda: Path(tempfile.gettempdir())):
            with contextlib.suppress(OSError, InputError):
                write_file(path := folder() / REPORT_NAME, self.report(lang))
                return path
        return None


def _version(package: str) -> str:
    try:
        return metadata.version(package)
    except metadata.PackageNotFoundError:
        return "-"
