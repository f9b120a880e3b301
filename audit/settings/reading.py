"""The settings of the spreadsheet reader."""

from pydantic import Field

from audit.tomlfile import Strict


class Reading(Strict):
    map: dict[str, str] = Field(default_factory=dict)
