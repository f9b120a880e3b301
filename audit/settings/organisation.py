"""Who issues the reports."""

from pydantic import Field

from audit.core.tomlfile import Strict


class Organisation(Strict):
    # The lengths are what the head of a page holds.
    name: str = Field("", max_length=100)  # blank leaves a line to fill in by hand
    report_prefix: str = Field("", max_length=24)
