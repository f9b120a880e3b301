"""All that users read, in both languages.

The key ``topic.name`` is the entry ``name`` of ``templates/wording/topic.toml``, which holds ``name.zh`` and
``name.en`` as ``str.format`` patterns. Users' text only ever fills a pattern, and is never one.

A sentence that names a flag, a key or a column's code has a twin, ``name_on_page``, with the page's own remedy.
`page_words` chooses the twins.
"""

import os
import re
import tomllib
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from functools import cache
from itertools import islice
from typing import Any

from audit.core.resources import TEMPLATES

LANGUAGES = ("zh", "en")
ON_PAGE = "_on_page"

_is_on_page = ContextVar("is_on_page", default=False)


@contextmanager
def page_words() -> Iterator[None]:
    """Within it, in this thread, all is worded for those who use the page. It also serves as a decorator."""
    before = _is_on_page.set(True)
    try:
        yield
    finally:
        _is_on_page.reset(before)


def is_on_page() -> bool:
    return _is_on_page.get()


def shown_file(file: str) -> str:
    """The page's user knows a file by the name it was handed in with, and not by its place in the workspace."""
    if not (is_on_page() and os.path.isabs(file)):
        return file
    parts = re.split(r"[\\/]", file)
    first = next((at for at, part in enumerate(parts) if part.lower().endswith(".zip")), -1)
    return "/".join(parts[first:])


@cache
def topic(name: str) -> dict[str, dict[str, str]]:
    """The entries of one wording file."""
    return tomllib.loads((TEMPLATES / "wording" / f"{name}.toml").read_text(encoding="utf-8"))


def pattern(key: str, lang: str) -> str:
    topic_name, _, entry = key.partition(".")
    entries = topic(topic_name)
    return entries[entry + ON_PAGE if is_on_page() and entry + ON_PAGE in entries else entry][lang]


def first_few(items: Collection[object], most: int) -> str:
    """
    >>> first_few([4, 7, 9], 3), first_few([4, 7, 9], 2)
    ('4, 7, 9', '4, 7 …')
    """
    return ", ".join(map(str, islice(items, most))) + " …" * (len(items) > most)


def say(key: str, lang: str, /, **values: Any) -> str:
    """The sentence `key` in `lang`. A value may itself be a `Message`."""
    filled = {name: value.text(lang) if isinstance(value, Message) else value for name, value in values.items()}
    if is_on_page():
        filled |= {name: shown_file(str(filled[name])) for name in ("file", "place") if name in filled}
    return pattern(key, lang).format(**filled)


class Message:
    """A sentence whose language is chosen later."""

    def __init__(self, key: str, /, **values: Any) -> None:
        self.key = key
        self.values = values

    def text(self, lang: str) -> str:
        return say(self.key, lang, **self.values)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Message) and (self.key, self.values) == (other.key, other.values)

    def __hash__(self) -> int:
        return hash(self.key)

    def __repr__(self) -> str:
        return f"Message({self.key!r}, {self.values!r})"


class InputError(ValueError):
    """Input that cannot be used. The commands print `message` and exit with status 2."""

    def __init__(self, key: str, /, **values: Any) -> None:
        self.message = Message(key, **values)
        super().__init__(key)

    def __str__(self) -> str:
        return self.message.text("en")
