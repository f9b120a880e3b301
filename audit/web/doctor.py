"""The check of this machine, and its report as a download."""

import io

from flask import Blueprint, request, send_file
from flask.typing import ResponseReturnValue

from audit.api.doctor import run_doctor
from audit.doctor.checkup import REPORT_NAME
from audit.web.site import lang, page, site

views = Blueprint("doctor", __name__)


@views.route("/doctor", methods=["GET", "POST"])
def check() -> ResponseReturnValue:
    checkup = run_doctor(site().workspace.root)
    if request.method != "POST":
        return page("doctor", checkup=checkup)
    # From memory, since a workspace that cannot be written may be the very trouble.
    return send_file(io.BytesIO(checkup.report(lang())), "text/plain", as_attachment=True, download_name=REPORT_NAME)
