"""What a program or a stored file can rely on, and how a later state breaks with it.

`python -m tests.released.surface` prints today's, as a release records it. It is made of sections, in which each name
has its facts. " > " joins a name to the one that it belongs to.
"""

import contextlib
import csv
import inspect
import io
import itertools
import json
import re
import shutil
import tempfile
import tomllib
from pathlib import Path

import click

import audit
from audit.cli import build, main
from audit.design.run import case_model
from audit.fieldtest.rig import Rig
from audit.settings import Settings
from audit.web.app import create_app
from instruments.adapter import Adapter
from instruments.connection import Setup
from instruments.line import Line
from instruments.profile import SETTINGS, SIGNALS, Profile, built_in

STORED = Path(__file__).with_name("version-1")
CALCULATORS = ("well", "station", "booster", "sprinkler", "spray")
_LOWER_BOUNDS = ("minimum", "exclusiveMinimum", "minItems", "minLength", "minProperties")
_UPPER_BOUNDS = ("maximum", "exclusiveMaximum", "maxItems", "maxLength", "maxProperties")
_LIMITS = ("choices", "types", *_LOWER_BOUNDS, *_UPPER_BOUNDS)


def breaks(released, today):
    """A line for each way in which a section of today fails what was written against the released one."""
    found = [f"{name}: gone" for name in released if name not in today]
    for name, facts in today.items():
        if name in released:
            found += [f"{name}: {change}" for change in _changes(released[name], facts)]
        elif facts.get("required") and name.rpartition(" > ")[0] in ("", *released):
            found.append(f"{name}: new and required")
    return found


def _changes(old, new):
    for fact in sorted({*old, *new}):
        if not _is_kept(fact, old, new):
            yield f"{fact} was {old.get(fact, 'absent')!r}, is {new.get(fact, 'absent')!r}"


def _is_kept(fact, old, new):
    if fact == "required":
        return fact not in new or fact in old
    if fact not in _LIMITS:
        return fact not in old or (fact in new and not lost(old[fact], new[fact]))
    if fact not in new or fact not in old:
        return fact not in new
    if fact in ("choices", "types"):
        return all(each in new[fact] for each in old[fact])
    return new[fact] <= old[fact] if fact in _LOWER_BOUNDS else new[fact] >= old[fact]


def lost(stored, opened, path=""):
    """The values of `stored` that `opened` lacks or has otherwise. Its tables may have further keys."""
    if isinstance(stored, dict) and isinstance(opened, dict):
        pairs = [(key, each, opened.get(key, ...)) for key, each in stored.items()]
    elif isinstance(stored, list) and isinstance(opened, list) and len(stored) == len(opened):
        pairs = zip(itertools.count(), stored, opened)
    else:
        return [] if stored == opened else [f"{path}: {stored!r} became {opened!r}"]
    return [line for key, old, new in pairs for line in lost(old, new, f"{path}/{key}")]


def commands(group):
    entries = {}
    nested = {
        f"{name} {inner}": command
        for name, outer in group.commands.items()
        for inner, command in getattr(outer, "commands", {}).items()
    }
    for name, command in {"pumpaudit": group, **group.commands, **nested}.items():
        entries[name] = {}
        # Parsed, since a callback may supply the default.
        defaults = command.make_context(name, [], resilient_parsing=True, obj={}).params
        positions = itertools.count(1)
        for each in command.params:
            facts = {"values": 0 if getattr(each, "is_flag", False) else each.nargs} | _numbers_only(each.type)
            facts |= {"required": True} if each.required else {"default": _plain(defaults.get(each.name))}
            facts |= {"repeats": True} if each.multiple else {}
            facts |= {"choices": sorted(each.type.choices)} if isinstance(each.type, click.Choice) else {}
            for bound, attribute in (("minimum", "min"), ("maximum", "max")):
                if (limit := getattr(each.type, attribute, None)) is not None:
                    facts[bound] = limit
            is_option = isinstance(each, click.Option)
            # An argument is known by its name, or two that change places would pass.
            facts |= {} if is_option else {"position": next(positions)}
            for spelling in (*each.opts, *each.secondary_opts) if is_option else [each.name.upper()]:
                entries[f"{name} > {spelling}"] = facts
    return entries | {f"pumpaudit > {flag}": {} for flag in group.context_settings.get("help_option_names", ())}


def _numbers_only(kind):
    types = {"integer": ["integer"], "float": ["integer", "number"]}.get(kind.name.split()[0])
    return {"types": types} if types else {}


def _plain(value):
    return "a function" if callable(value) else json.loads(json.dumps(value, default=str))


def parameters(name, function):
    entries = {name: {"kind": "callable"}}
    listed = [each for each in inspect.signature(function).parameters.values() if each.name != "self"]
    for position, each in enumerate(listed, 1):
        if each.kind in (each.VAR_POSITIONAL, each.VAR_KEYWORD):
            entries[f"{name} > {'*' if each.kind == each.VAR_POSITIONAL else '**'}"] = {}
            continue
        facts = {"required": True} if each.default is each.empty else {"default": _plain(each.default)}
        facts |= {} if each.kind == each.KEYWORD_ONLY else {"position": position}
        entries[f"{name} > {each.name}"] = facts | ({} if each.kind == each.POSITIONAL_ONLY else {"by_keyword": True})
    return entries


def python_names():
    entries = {}
    for name in audit.__all__:
        exported = getattr(audit, name)
        entries |= parameters(f"audit.{name}", exported) if inspect.isfunction(exported) else {f"audit.{name}": {}}
    entries["audit.InputError"] = {"is_value_error": issubclass(audit.InputError, ValueError)}
    for name, member in inspect.getmembers(audit.SurveyResult):
        if not name.startswith("_"):
            own = f"audit.SurveyResult.{name}"
            entries |= parameters(own, member) if callable(member) else {own: {"kind": "attribute"}}
    entries |= parameters("instruments.adapter.Adapter", Adapter)
    entries |= parameters("instruments.adapter.Adapter.read", Adapter.read)
    entries |= parameters("instruments.line.Line", Line)
    return entries | keys("instruments.connection.Setup", Setup)


def keys(name, model):
    """Of a table and of those within it. "[]" is any entry of a list, and "*" any key that the user names."""
    schema, entries = model.model_json_schema(), {}

    def forms(node):
        if "$ref" in node:
            definition = node["$ref"].rpartition("/")[2]
            # A profile within a rig has the keys of one in its own file.
            return [{"type": "object"}] if definition == "Profile" else forms(schema["$defs"][definition])
        return [form for each in node["anyOf"] for form in forms(each)] if "anyOf" in node else [node]

    def add(path, node, is_required=False):
        own = forms(node)
        facts = entries[path] = {"required": True} if is_required else {}
        facts |= {"default": node["default"]} if "default" in node else {}
        if all("type" in form for form in own):
            types = {form.get("format", form["type"]) for form in own}
            facts["types"] = sorted(types | ({"integer"} if "number" in types else set()))
        given = [form for form in own if form.get("type") != "null"]
        if all("enum" in form or "const" in form for form in given):
            facts["choices"] = sorted((each for form in given for each in form.get("enum") or [form["const"]]), key=str)
        for form in given:
            facts |= {bound: form[bound] for bound in (*_LOWER_BOUNDS, *_UPPER_BOUNDS) if bound in form}
            for key, inner in form.get("properties", {}).items():
                add(f"{path} > {key}", inner, key in form.get("required", ()))
            for mark, part in (("[]", "items"), ("*", "additionalProperties")):
                if isinstance(form.get(part), dict):
                    add(f"{path} > {mark}", form[part])

    add(name, schema)
    return entries


def routes(app):
    """One for each method and fixed address. A variable's name is no part of an address."""
    entries = {}
    for rule in app.url_map.iter_rules():
        parts = []
        for text, converter, variable in re.findall(r"([^<]+)|<(?:([^>]+):)?(\w+)>", rule.rule):
            if converter.startswith("any("):
                parts.append(re.findall(r"[\w.-]+", converter.removeprefix("any")))
            else:
                parts.append([f"<{converter or 'string'}>" if variable else text])
        for address, method in itertools.product(itertools.product(*parts), rule.methods - {"HEAD", "OPTIONS"}):
            entries[f"{''.join(address)} {method}"] = {}
    return entries


def map_targets(folder):
    """Those that the page offers for a column."""
    client = create_app(folder / "targets", "en").test_client()
    client.post("/surveys/", data={"files": (io.BytesIO((STORED / "wells.csv").read_bytes()), "wells.csv")})
    client.post("/surveys/wells/budget")  # waits until the survey is read
    offered = re.search(r'<select name="column\.1".*?</select>', client.get("/surveys/wells/reading").text, re.DOTALL)
    return {name: {} for name in (*re.findall(r'<option value="(\w+)"', offered[0]), "ignore")}


def _printed(*arguments):
    with (
        contextlib.redirect_stdout(io.StringIO()) as out,
        contextlib.redirect_stderr(io.StringIO()) as err,
        contextlib.suppress(SystemExit),
    ):
        main([str(each) for each in arguments])
    assert out.getvalue(), err.getvalue()
    return out.getvalue()


def _header(text):
    return next(csv.reader(io.StringIO(text.removeprefix("\ufeff"))))


def _case_file(name):
    return STORED / "workspace" / "cases" / f"{name} made-up.toml"


def columns(folder):
    wells, out = STORED / "wells.csv", folder / "out"
    _printed("survey", wells, "--out", out, "--csv-only", "--budget", 15_000)
    _printed("compare", wells, wells, "--out", out)
    tables = {path.name: _header(path.read_text(encoding="utf-8")) for path in out.glob("*.csv")}
    result = audit.audit_survey(wells, budget=15_000)
    tables |= {f"SurveyResult.{name}": getattr(result, name) for name in ("results", "stations", "totals", "options")}
    tables |= {"SurveyResult.problems": result.problems(), "compare_surveys": audit.compare_surveys(result, result)}
    with contextlib.closing(Line("loop://")) as line:
        tables["Adapter.read"] = Adapter(Setup(device="keller", port="loop://", timeout_s=0.01), line).read()
    entries = {f"{table} > {column}": {} for table, names in tables.items() for column in names}
    # Controllers and shell scripts take these by position.
    streams = {
        "export": _printed("export", shutil.copy(STORED / "workspace" / "tests" / "0311.sqlite", folder)),
        "logger": _printed("logger", STORED / "with-logger" / "logger.csv", "--map", "kW=input_power_kw"),
        "schedule.csv": _schedule(folder),
    }
    for table, text in streams.items():
        entries |= {f"{table} > {column}": {"position": at} for at, column in enumerate(_header(text), 1)}
    return entries


def _schedule(folder):
    """From the page, since the command prints a PDF beside it."""
    form = {"outline_m": "8, 0; 0, 8; -8, 0; 0, -8", "rotation_rad_s": "0.1", "nozzle_m3h_per_sqrt_kpa": "0.06"}
    form |= {"range_m_from_kpa": "0.05, 0.6", "frequency_hz_from_kpa": "0.2, 19", "action": "schedule"}
    form |= {"pump_head_m_from_m3h": "-0.8, 18.6", "system_head_m_from_m3h": "24, 4.8, 0.5"}
    response = create_app(folder / "schedule", "en").test_client().post("/calculators/spray", data=form)
    assert response.status_code == 200
    return response.text


def calculator_keys():
    def paths(path, value):
        if isinstance(value, dict):
            for key, each in value.items():
                yield f"{path} > {key}"
                yield from paths(f"{path} > {key}", each)
        elif isinstance(value, list):
            for each in value:
                yield from paths(f"{path} > []", each)

    printed = [(name, json.loads(_printed(name, _case_file(name), "--json"))) for name in CALCULATORS]
    # Only a pump above the water has figures of suction.
    lowered = tomllib.loads(_case_file("well").read_text(encoding="utf-8"))
    lowered = {key: each for key, each in lowered.items() if key not in ("format_version", "catalogue")}
    printed.append(("well", audit.solve_well(lowered | {"installation": "lowered", "pump_depth_m": 36})))
    return {path: {} for name, data in printed for path in paths(name, data)}


# Each takes a folder to work in.
SECTIONS = {
    "calculator_json": lambda _: calculator_keys(),
    "cases": lambda _: {path: each for name in CALCULATORS for path, each in keys(name, case_model(name)).items()},
    "columns": columns,
    "commands": lambda _: commands(build()),
    "devices": lambda _: {name: {} for name in built_in()},
    "map_targets": map_targets,
    "profiles": lambda _: keys("profile", Profile) | {f"formulas > {name}": {} for name in (*SIGNALS, *SETTINGS)},
    "python": lambda _: python_names(),
    "rigs": lambda _: keys("rig", Rig),
    "routes": lambda folder: routes(create_app(folder)),
    "settings": lambda _: keys("settings", Settings),
}


def as_text(sections):
    """JSON with a line for each name, so that two releases can be compared by eye."""
    blocks = []
    for section, entries in sorted(sections.items()):
        lines = [f"    {json.dumps(name)}: {json.dumps(entries[name], sort_keys=True)}" for name in sorted(entries)]
        blocks.append(f'  "{section}": {{\n' + ",\n".join(lines) + "\n  }")
    return "{\n" + ",\n".join(blocks) + "\n}"


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        print(as_text({name: section(Path(scratch, name)) for name, section in SECTIONS.items()}))
