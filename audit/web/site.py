"""What every view needs: the state of the server, the language, and a page."""

from dataclasses import dataclass, field
from typing import Any

from flask import current_app, request, url_for

from audit.core.wording import LANGUAGES, Message
from audit.report.documents.html import render
from audit.web.entries import PRESSURE_UNITS
from audit.web.jobs import Jobs
from audit.web.workspace import Workspace


@dataclass
class Site:
    workspace: Workspace
    jobs: Jobs = field(default_factory=Jobs)
    surveys: dict[str, Any] = field(default_factory=dict)  # those held in memory, by name
    feedback: dict[str, Any] = field(default_factory=dict)  # what the next page is to say, by its token
    recordings: dict[str, Any] = field(default_factory=dict)  # by the test's name


def site() -> Site:
    return current_app.config["SITE"]


def lang() -> str:
    chosen = request.args.get("lang") or request.cookies.get("lang")
    return chosen if chosen in LANGUAGES else current_app.config["LANG"]


def page(template: str, error: Message | None = None, **context: Any) -> tuple[str, int]:
    active = [name for name, recording in site().recordings.items() if recording.is_running]
    other = "en" if lang() == "zh" else "zh"
    shared: dict[str, Any] = {"url_for": url_for, "request": request, "other_lang": other, "recording_names": active}
    shared["pressure_units"] = PRESSURE_UNITS
    return render(
        f"web/{template}.html", lang(), error=error and error.text(lang()), **shared, **context
    ), 400 if error else 200
