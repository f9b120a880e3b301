"""Which of the ways from HTML to PDF this machine has, and which to use."""

import os
from typing import ClassVar, Protocol

from audit.report.printing.browser import BrowserEngine, HtmlEngine, find_browser
from audit.report.printing.pluto import PlutoPrintEngine
from audit.report.printing.weasy import WeasyPrintEngine

__all__ = ["ENGINES", "ENGINE_VARIABLE", "Engine", "HtmlEngine", "choose_engine", "find_browser", "wanted_engine"]

ENGINE_VARIABLE = "PUMPAUDIT_PDF_ENGINE"


class Engine(Protocol):
    name: ClassVar[str]
    # As many as make a process worth its start; None to stay in one process.
    documents_per_worker: ClassVar[int | None]

    def __init__(self, font: bytes) -> None: ...

    @staticmethod
    def is_available() -> bool: ...

    def convert(self, html: str) -> bytes: ...


_BEST_FIRST: tuple[type[Engine], ...] = (WeasyPrintEngine, PlutoPrintEngine, BrowserEngine, HtmlEngine)
ENGINES = {engine.name: engine for engine in _BEST_FIRST}


def wanted_engine() -> str:
    return os.environ.get(ENGINE_VARIABLE, "").strip().lower()


def choose_engine(for_batch: bool = False) -> type[Engine]:
    """The engine that the user names, if it is here. Else the best, which for a batch is the fastest."""
    names = (wanted_engine(), PlutoPrintEngine.name if for_batch else "", *ENGINES)
    return next(ENGINES[name] for name in names if name in ENGINES and ENGINES[name].is_available())
