"""A program written against a release keeps working: what each release recorded may only grow."""

import json
from pathlib import Path
from typing import Literal

import click
import pandas as pd
import pytest
from flask import Flask
from pydantic import Field, create_model

import audit
from tests.released import surface

RELEASES = {path.stem: json.loads(path.read_bytes()) for path in Path(__file__).parent.glob("surface-*.json")}


@pytest.mark.parametrize("section", [name for name in surface.SECTIONS if name != "map_targets"])
def test_nothing_released_is_broken(section, tmp_path):
    today = surface.SECTIONS[section](tmp_path)
    found = [
        f"{release}: {line}"
        for release, sections in RELEASES.items()
        if section in sections
        for line in surface.breaks(sections[section], today)
    ]
    assert not found, "\n".join(found)


def test_every_recorded_section_is_still_compared():
    assert "surface-1" in RELEASES
    assert {name for sections in RELEASES.values() for name in sections} <= set(surface.SECTIONS)


def test_every_released_target_of_map_is_accepted(tmp_path, rows_of):
    targets = sorted({name for sections in RELEASES.values() for name in sections["map_targets"]})
    mappings = {f"甲{number}": target for number, target in enumerate(targets)}
    words = {"energy_source": "electric", "pump_type": "axial", "transmission": "gear", "pipe_material": "steel"}
    words |= {"irrigation_method": "drip", "test_date": "2026-04-03"}
    wells = pd.DataFrame({heading: [words.get(target, 1)] for heading, target in mappings.items()})
    result = audit.audit_survey(wells, mappings=mappings)
    result.write(tmp_path, csv_only=True)
    read_as = {row["heading"]: row["column"] or "ignore" for row in rows_of(tmp_path / "reading.csv")}
    assert surface.lost(mappings, read_as) == []
    # Results repeat the columns that a survey had, which are those that a rig may state.
    repeated = {name.split()[-1] for name in RELEASES["surface-1"]["rigs"] if name.startswith("rig > well > ")}
    assert repeated - set(result.results) == set()


@pytest.mark.parametrize(("name", "limit"), [("cn1980", 5), ("nebraska", 4.12)])
def test_released_standards_are_still_known(audited, name, limit):
    assert audited({}, standard=name).results["limit"].tolist() == pytest.approx([limit], abs=0.01)


def function(made):
    return surface.parameters("f", made)


def command(*params):
    return surface.commands(click.Group(commands=[click.Command("c", params=list(params))]))


def option(name="--a", **details):
    return click.Option([name], **details)


def table(**fields):
    return surface.keys("t", create_model("Table", **fields))


def route(rule, *methods):
    app = Flask(__name__, static_folder=None)
    app.add_url_rule(rule, "view", methods=methods or ["GET"])
    return surface.routes(app)


INNER = create_model("Inner", needed=(int, ...))
BREAKING = {
    "parameter renamed": (function(lambda a: 0), function(lambda b: 0)),
    "parameters reordered": (function(lambda a, b: 0), function(lambda b, a: 0)),
    "parameter keyword only": (function(lambda a: 0), function(lambda *, a: 0)),
    "parameter positional only": (function(lambda a: 0), function(lambda a, /: 0)),
    "parameter's default changed": (function(lambda a=1: 0), function(lambda a=2: 0)),
    "parameter now required": (function(lambda a=None: 0), function(lambda a: 0)),
    "required parameter added": (function(lambda a: 0), function(lambda a, *, b: 0)),
    "flag renamed": (command(option()), command(option("--b"))),
    "flag's default changed": (command(option(default=1)), command(option(default=2))),
    "flag takes a value": (command(option(is_flag=True)), command(option(default=False))),
    "flag's choice removed": (command(option(type=click.Choice("xy"))), command(option(type=click.Choice("x")))),
    "required flag added": (command(), command(option(required=True))),
    "required argument added": (command(), command(click.Argument(["a"]))),
    "arguments reordered": (
        command(click.Argument(["a"]), click.Argument(["b"])),
        command(click.Argument(["b"]), click.Argument(["a"])),
    ),
    "key removed": (table(a=(int, 1)), table()),
    "key's default changed": (table(a=(int, 1)), table(a=(int, 2))),
    "key's range narrowed": (table(a=(int, Field(ge=0))), table(a=(int, Field(ge=1)))),
    "key's type narrowed": (table(a=(float, 1)), table(a=(int, 1))),
    "required key added": (table(), table(a=(int, ...))),
    "method removed": (route("/a", "GET", "POST"), route("/a")),
    "address removed": (route("/<any(a, b):x>"), route("/<any(a):x>")),
}
GROWING = {
    "optional parameter added": (function(lambda a: 0), function(lambda a, b=1, *, c=2: 0)),
    "parameter now optional": (function(lambda a: 0), function(lambda a=1: 0)),
    "parameter also by position": (function(lambda *, a=1: 0), function(lambda a=1: 0)),
    "function added": (function(lambda: 0), function(lambda: 0) | surface.parameters("g", lambda a: 0)),
    "optional flag added": (command(option()), command(option("--b"), option())),
    "choice added": (table(a=(Literal["x"], "x")), table(a=(Literal["x", "y"], "x"))),
    "key's range widened": (table(a=(int, Field(le=1))), table(a=(float, Field(le=2)))),
    "optional table with a required key": (table(), table(a=(INNER | None, None))),
    "address added, variable renamed": (route("/<any(a):x>/<y>"), route("/<any(a, b):x>/<z>", "GET", "POST")),
}


@pytest.mark.parametrize("change", BREAKING)
def test_a_break_is_caught(change):
    assert surface.breaks(*BREAKING[change])


@pytest.mark.parametrize("change", GROWING)
def test_growth_passes(change):
    assert surface.breaks(*GROWING[change]) == []
