"""Users' TOML files (settings, rigs, cases), validated, with errors that name the key."""

import difflib
import json
import re
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Annotated, Any, NamedTuple, TypeVar, get_args

from pydantic import AfterValidator, BaseModel, ConfigDict, PlainSerializer, ValidationError, ValidationInfo

from audit.core.failures import as_input_errors, input_error
from audit.core.wording import InputError, Message, topic
from instruments import tomlfile
from instruments.tomlfile import FORMAT_VERSION

Model = TypeVar("Model", bound=BaseModel)


class Strict(BaseModel):
    """A table in which an unknown key is an error. Its validators may raise `InputError`."""

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)


def beside_the_file(path: Path, info: ValidationInfo) -> Path:
    return (info.context or {}).get("folder", Path()) / path


# A path that a file names counts from that file's folder. It is written with slashes, which every system reads.
NamedPath = Annotated[Path, AfterValidator(beside_the_file), PlainSerializer(Path.as_posix, when_used="json")]


class Fault(NamedTuple):
    keys: tuple[str | int, ...]  # from the top table down, with the entries of a list counted from 0
    cause: Message


class InvalidKeys(InputError):
    """The message names the first fault. A form marks them all."""

    faults: tuple[Fault, ...] = ()


def read_toml(path: str | Path) -> dict[str, Any]:
    with as_input_errors():
        return tomlfile.read_toml(path)


def validate(model: type[Model], tables: Mapping[str, Any], source: str, folder: Path | None = None) -> Model:
    """`tables` as a `model`. `source` names the file or form in the error.

    A `NamedPath` counts from `folder`.
    """
    try:
        return model.model_validate(tables, context={"folder": folder or Path()})
    except ValidationError as failure:
        # A misspelt key also makes the right one missing, and the misspelling is the cause.
        errors = sorted(failure.errors(), key=lambda each: each["type"] != "extra_forbidden")
    faults = tuple(Fault(error["loc"], _cause(model, error)) for error in errors)
    key = "".join(f"[{part + 1}]" if isinstance(part, int) else f".{part}" for part in faults[0].keys).lstrip(".")
    refusal = InvalidKeys("files.bad_key" if key else "files.bad_content", file=source, key=key, cause=faults[0].cause)
    refusal.faults = faults
    raise refusal


def load(model: type[Model], path: str | Path) -> Model:
    return validate(model, read_toml(path), str(path), Path(path).parent)


def toml_key(name: str) -> str:
    return name if re.fullmatch(r"[A-Za-z0-9_-]+", name) else toml_value(name)


def toml_value(value: Any) -> str:
    """On one line.

    >>> toml_value({"a b": [1.0, "x"], "c": None, "d": True})
    '{ "a b" = [1, "x"], d = true }'
    """
    if isinstance(value, dict):
        pairs = (f"{toml_key(name)} = {toml_value(each)}" for name, each in value.items() if each is not None)
        return f"{{ {', '.join(pairs)} }}"
    if isinstance(value, list | tuple):
        return f"[{', '.join(map(toml_value, value))}]"
    is_whole = isinstance(value, float) and value.is_integer() and abs(value) < 1e15
    return json.dumps(int(value) if is_whole else value, ensure_ascii=False).replace("\x7f", "\\u007f")


def _cause(model: type[BaseModel], error: Mapping[str, Any]) -> Message:
    context = error.get("ctx", {})
    if own := input_error(context.get("error")):
        return own.message
    if error["type"] == "extra_forbidden":
        known = set(_keys_at(model, [part for part in error["loc"][:-1] if isinstance(part, str)]))
        close = difflib.get_close_matches(str(error["loc"][-1]), known, n=1)
        return Message("files.misspelt_key", close=close[0]) if close else Message("files.unknown_key")
    kind = error["type"].replace("_parsing", "_type").replace("tuple_", "list_").replace("model_", "dict_")
    if kind in topic("validation"):
        return Message(f"validation.{kind}", value=error["input"], **context)
    return Message("validation.other", value=error["input"], reason=error["msg"])


def _keys_at(annotation: Any, path: list[str]) -> Iterator[str]:
    if not (isinstance(annotation, type) and issubclass(annotation, BaseModel)):
        for inner in get_args(annotation):
            yield from _keys_at(inner, path)
    elif not path:
        yield from annotation.model_fields
    elif path[0] in annotation.model_fields:
        yield from _keys_at(annotation.model_fields[path[0]].annotation, path[1:])


def toml_text(tables: Mapping[str, Any]) -> str:
    """A versioned file, with a section for each table and for each entry of a list of tables."""
    lines, sections = [f"format_version = {FORMAT_VERSION}"], []
    for name, value in tables.items():
        is_list = isinstance(value, list) and bool(value) and isinstance(value[0], dict)
        for table in value if is_list else [value] if isinstance(value, dict) else []:
            pairs = (f"{toml_key(key)} = {toml_value(each)}" for key, each in table.items() if each is not None)
            sections += ["", f"[[{toml_key(name)}]]" if is_list else f"[{toml_key(name)}]", *pairs]
        if not (is_list or isinstance(value, dict) or value is None):
            lines.append(f"{toml_key(name)} = {toml_value(value)}")
    return "\n".join([*lines, *sections, ""])
