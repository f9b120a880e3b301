"""Back up the workspace, and restore it."""

from pathlib import Path

from flask import Blueprint, abort, current_app, redirect, request, url_for
from flask.typing import ResponseReturnValue

from audit.backup import layout, restoring
from audit.backup.packing import back_up, dated_name
from audit.core.progress import Progress
from audit.core.wording import InputError, Message
from audit.web.site import lang, page, site

views = Blueprint("backups", __name__, url_prefix="/backup")


def _page(error: Message | None = None, told: list[Message] | None = None, file: Path | None = None) -> tuple[str, int]:
    return page(
        "backup",
        error,
        told=[message.text(lang()) for message in told or []],
        file=file,
        most_upload_bytes=current_app.config["MAX_CONTENT_LENGTH"],
        most_entries=layout.MOST_ENTRIES,
        most_gib=layout.MOST_GIB,
    )


@views.get("/")
def index() -> ResponseReturnValue:
    return _page()


@views.post("/")
def make() -> ResponseReturnValue:
    workspace = site().workspace

    def work(progress: Progress) -> tuple[list[Message], Path]:
        path = workspace.path("exports", "backups") / dated_name()
        return back_up(workspace.root, path, progress), path

    return redirect(url_for(".made", job_id=site().jobs.start(work).id), 303)


@views.get("/<job_id>")
def made(job_id: str) -> ResponseReturnValue:
    job = site().jobs.get(job_id) or abort(404)
    if not job.finished.is_set():
        return page("job", job=job)
    if job.error:
        return _page(job.error)
    told, path = job.result if isinstance(job.result, tuple) else abort(404)
    return _page(told=told, file=path)


@views.post("/restore")
def restore() -> ResponseReturnValue:
    if not (upload := request.files.get("backup")):
        return _page(Message("backup.choose_first"))
    try:
        return _page(told=restoring.restore(upload.stream, upload.filename or "", site().workspace.root))
    except InputError as error:
        return _page(error.message)
