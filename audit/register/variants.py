"""What a bureau chooses for a plan. Two such variants are kept, to be compared."""

import hashlib
from pathlib import Path
from typing import Literal

from pydantic import Field

from audit.core.tomlfile import Strict, validate
from audit.register.database import Database
from audit.settings import Settings
from audit.settings.retrofit import Retrofit, Share

NAMES = ("a", "b")
CATALOGUES = "catalogues"  # the folder in the register's
# What becomes of the plan that stands. revise: work that is done stays, and the rest is chosen again.
# top_up: all stays, and what is left of the budget is spent. next_plan: it runs on, beside a new one.
Basis = Literal["revise", "top_up", "next_plan"]


class Variant(Strict):
    """What is None is left to the settings."""

    budget: float | None = Field(None, ge=0)
    basis: Basis = "revise"
    objective: Literal["npv", "energy", "limit"] | None = None
    always: list[str] | None = None
    never: list[str] | None = None
    every_township: Share | None = None
    townships: dict[str, Share] | None = None
    catalogue: str | None = None  # a file in `CATALOGUES`

    @property
    def stamp(self) -> str:
        return hashlib.sha256(self.model_dump_json().encode()).hexdigest()[:12]

    def over(self, settings: Settings, folder: Path) -> Settings:
        own = self.model_dump(exclude={"budget", "basis"}, exclude_none=True)
        if self.catalogue:
            own["catalogue"] = folder / CATALOGUES / Path(self.catalogue).name
        retrofit = validate(Retrofit, settings.retrofit.model_dump() | own, folder.name)
        return settings.model_copy(update={"retrofit": retrofit})


def load_variant(database: Database, name: str) -> Variant:
    return Variant.model_validate(database.fact(f"variant_{name}", {}))


def keep_variant(database: Database, name: str, variant: Variant) -> None:
    database.keep_fact(f"variant_{name}", variant.model_dump(mode="json"))
