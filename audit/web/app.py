"""The application, and the rules that keep it to this machine and this user."""

import mimetypes
from pathlib import Path
from urllib.parse import urlsplit

import pylopdf_fonts_zh_cn
from flask import Flask, Response, abort, jsonify, redirect, request, send_file, url_for
from flask.typing import ResponseReturnValue
from werkzeug.exceptions import HTTPException

from audit.core.faults import log_in
from audit.core.resources import TEMPLATES
from audit.core.wording import LANGUAGES, Message, page_words, say
from audit.web import backups, calculators, doctor, fieldtests, settings, surveys
from audit.web.jobs import failure_message
from audit.web.site import Site, lang, page, site
from audit.web.surveys import from_field
from audit.web.surveys import map as well_map
from audit.web.workspace import Workspace
from instruments.tables.limits import LIMITS, MIB

HOSTS = ("127.0.0.1", "localhost")
_POLICY = (
    "default-src 'self'; style-src 'self' 'unsafe-inline'; img-src 'self' data:; "
    "form-action 'self'; frame-ancestors 'self'; base-uri 'none'"
)
# Python asks Windows' registry, where other programs leave types for which a browser refuses our script.
_FILE_TYPES = {
    ".css": "text/css",
    ".csv": "text/csv",
    ".geojson": "application/geo+json",
    ".html": "text/html",
    ".js": "text/javascript",
    ".kml": "application/vnd.google-earth.kml+xml",
    ".otf": "font/otf",
    ".pdf": "application/pdf",
    ".png": "image/png",
    ".svg": "image/svg+xml",
    ".xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
    ".zip": "application/zip",
}


def create_app(folder: Path, language: str = "zh") -> Flask:
    for suffix, file_type in _FILE_TYPES.items():
        mimetypes.add_type(file_type, suffix)
    app = Flask(__name__, static_folder=TEMPLATES / "web" / "static", static_url_path="/static")
    app.config.update(
        SITE=Site(Workspace(folder)), LANG=language, MAX_CONTENT_LENGTH=LIMITS["text_mib"] * MIB, MAX_FORM_PARTS=5000
    )
    for module in (surveys, well_map, from_field, fieldtests, calculators, settings, backups, doctor):
        app.register_blueprint(module.views)
    log_in(app.config["SITE"].workspace.root)
    app.wsgi_app = page_words()(app.wsgi_app)  # type: ignore[method-assign]
    app.before_request(_refuse_strangers)
    app.after_request(_finish)
    app.register_error_handler(Exception, _explain)
    app.add_url_rule("/", "home", lambda: page("home", folder=site().workspace.root))
    app.add_url_rule("/font.otf", "font", lambda: send_file(pylopdf_fonts_zh_cn.sans_path(), max_age=86400))
    app.add_url_rule("/jobs/<job_id>", "job", _job, methods=["GET", "POST"])
    app.add_url_rule("/exports/<folder>/<name>", "export", _export)
    return app


def _refuse_strangers() -> None:
    """Another site can make a browser call this one: by a name that it points here, or by a form."""
    if request.host.rsplit(":", 1)[0] not in HOSTS:
        abort(Response("Unknown host", 400))
    if request.method not in ("GET", "HEAD"):
        source = request.headers.get("Origin") or request.referrer
        is_foreign = source is not None and urlsplit(source).netloc != request.host
        if is_foreign or request.headers.get("Sec-Fetch-Site", "none") not in ("same-origin", "none"):
            abort(Response("Cross-site request refused", 403))


def _finish(response: Response) -> Response:
    response.headers.update(
        {"Content-Security-Policy": _POLICY, "X-Content-Type-Options": "nosniff", "Referrer-Policy": "same-origin"}
    )
    if request.args.get("lang") in LANGUAGES:
        response.set_cookie("lang", request.args["lang"], max_age=400 * 86400, samesite="Strict")
    return response


def _explain(error: Exception) -> ResponseReturnValue:
    if isinstance(error, HTTPException):
        too_large = Message(
            "reading.too_large", file="", what=Message("reading.limit_text_mib", limit=LIMITS["text_mib"])
        )
        return page("base", too_large if error.code == 413 else Message("web.not_found"))[0], error.code or 400
    message = failure_message(error)
    statuses = {"doctor.fault": 500, "doctor.fault_not_logged": 500, "web.not_found": 404, "web.outside": 404}
    return page("base", message)[0], statuses.get(message.key, 400)


def _job(job_id: str) -> ResponseReturnValue:
    job = site().jobs.get(job_id) or abort(404)
    if request.method == "POST":
        job.cancelled.set()
    if "poll" in request.args:
        return jsonify(finished=job.finished.is_set(), stage=job.stage.text(lang()), done=job.done, total=job.total)
    if job.cancelled.is_set():
        return page("base", notice=say("web.cancelled", lang()))
    if not job.finished.is_set():
        return page("job", job=job)
    if job.error or not isinstance(job.result, Path):
        return page("base", job.error) if job.error else redirect(url_for("home"))
    return page("download", file=job.result.relative_to(site().workspace.root))


def _export(folder: str, name: str) -> ResponseReturnValue:
    return send_file(site().workspace.existing("exports", folder, name), as_attachment=True)
