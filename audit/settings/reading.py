"""The settings of the spreadsheet reader."""

import codecs
from typing import Literal

from pydantic import Field, field_validator

from audit.core.tomlfile import Strict
from audit.core.wording import InputError


class Reading(Strict):
    map: dict[str, str] = Field(default_factory=dict)  # heading = "column" or "column:unit"
    headings: dict[str, list[str]] = Field(default_factory=dict)  # column = [further words for it]
    layouts: dict[str, dict[str, str]] = Field(default_factory=dict)  # the page's corrections, by layout and position
    encoding: str | None = None
    decimal_mark: Literal[".", ","] | None = None
    date_order: Literal["dmy", "mdy"] | None = None

    @field_validator("encoding")
    @classmethod
    def _encoding_is_known(cls, name: str | None) -> str | None:
        try:
            if name:
                codecs.lookup(name)
                b"a".decode(name, "ignore")
        except LookupError:
            raise InputError("reading.unknown_encoding", name=name) from None
        return name
