"""What the map's script asks for. Every answer is JSON, a refusal too."""

from pathlib import Path

from flask import Blueprint, Response, jsonify, request
from flask.typing import ResponseReturnValue

from audit.core.wording import InputError, say
from audit.report.maps.boundaries import MOST_MIB
from audit.report.maps.well_map import KINDS, WellMap
from audit.report.maps.window import MOST_ZOOM, Window
from audit.web.jobs import failure_message
from audit.web.site import lang, site
from audit.web.surveys import frame
from audit.web.surveys.boundary_files import MOST_FILES, BoundaryFiles
from audit.web.surveys.held import Shown

views = Blueprint("map", __name__, url_prefix="/surveys/<name>/map")
_RANGES = {
    "longitude": (-180, 180),
    "latitude": (-86, 86),
    "zoom": (0, MOST_ZOOM),
    "width_px": (0, 20_000),
    "height_px": (0, 20_000),
}


def loaded(name: str) -> tuple[WellMap, Path]:
    """The survey's map and its folder. Every move comes here, so the map is kept for as long as its audit."""
    if not isinstance(survey := frame.shown_or_refusal(name, may_be_behind=True, must_wait=True), Shown):
        raise InputError("map.not_read")
    return survey.kept("map", lambda: WellMap(survey.audit, survey.standing.plan_status)), survey.register.folder


@views.errorhandler(InputError)
@views.errorhandler(OSError)
def _refuse(error: Exception) -> ResponseReturnValue:
    message = failure_message(error)
    return jsonify(error=message.text(lang())), 404 if message.key in ("web.not_found", "web.outside") else 400


@views.get("/outline")
def outline(name: str) -> ResponseReturnValue:
    return jsonify(loaded(name)[0].outline(lang()))


@views.get("/view")
def view(name: str) -> ResponseReturnValue:
    asked = {key: request.args.get(key, float("nan"), float) for key in _RANGES}
    colour = request.args.get("colour", "verdict")
    if colour not in KINDS or not all(least <= asked[key] <= most for key, (least, most) in _RANGES.items()):
        raise InputError("map.failed")
    return jsonify(loaded(name)[0].view(Window(**asked), colour, request.args.get("hidden", "").split(",")))


@views.get("/search")
def search(name: str) -> ResponseReturnValue:
    return jsonify(loaded(name)[0].search(request.args.get("text", ""), lang()))


@views.get("/card")
def card(name: str) -> ResponseReturnValue:
    if not (found := loaded(name)[0].card(request.args.get("row", -1, int), lang())):
        raise InputError("map.no_such_well")
    return jsonify(found)


@views.get("/boundaries")
def boundaries(name: str) -> ResponseReturnValue:
    return jsonify(names=list(_files(name).paths()), limits=say("map.limits", lang(), limit=MOST_MIB, count=MOST_FILES))


@views.get("/boundaries/shapes")
def shapes(name: str) -> ResponseReturnValue:
    return Response(_files(name).shapes_json(request.args.get("file", "")), mimetype="application/json")


@views.post("/boundaries")
def add_boundaries(name: str) -> ResponseReturnValue:
    if not (upload := request.files.get("file")):
        raise InputError("map.no_file")
    _files(name).add(upload)
    return boundaries(name)


@views.post("/boundaries/remove")
def remove_boundaries(name: str) -> ResponseReturnValue:
    _files(name).remove(request.form.get("file", ""))
    return boundaries(name)


def _files(name: str) -> BoundaryFiles:
    return BoundaryFiles(site().workspace, loaded(name)[1])
