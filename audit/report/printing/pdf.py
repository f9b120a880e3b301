"""Print documents, one or a batch, with the best engine that this machine has."""

import multiprocessing
import os
import threading
from collections.abc import Iterable, Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor

from audit.core.wording import Message
from audit.report.printing.engines import Engine, HtmlEngine, choose_engine
from audit.report.printing.fonts import subset_font

MOST_WORKERS = 8

_worker_engine: Engine
# No engine is safe to share between threads, and the page prints from several.
_printing = threading.Lock()


def _can_print() -> bool:
    return choose_engine(for_batch=True) is not HtmlEngine


def document_suffix() -> str:
    """`.pdf`, or `.html` on a machine that cannot print."""
    return ".pdf" if _can_print() else ".html"


def printing_notice() -> Message | None:
    """What to install, if this machine cannot print."""
    return None if _can_print() else Message("printing.html_only")


def convert_all(documents: Sequence[str], parallel: bool = False, for_batch: bool = False) -> Iterator[bytes]:
    """The content of each document's file, in order. The font is cut once for all of them.

    `parallel` starts processes, which import the main module again: a script needs its ``__main__`` guard for that.
    `for_batch` takes the fastest engine.
    """
    if not documents:
        return
    engine, font = choose_engine(for_batch), subset_font(_characters(documents))
    worth_starting = len(documents) // engine.documents_per_worker if engine.documents_per_worker else 0
    workers = min(os.cpu_count() or 1, MOST_WORKERS, worth_starting)
    if not parallel or workers < 2:
        with _printing:
            convert = engine(font).convert
        for html in documents:
            with _printing:
                content = convert(html)
            yield content
        return
    # Spawned on every system: Windows has nothing else, and a fork of a threaded server can deadlock.
    pool = ProcessPoolExecutor(workers, multiprocessing.get_context("spawn"), _start_worker, (engine, font))
    try:
        yield from pool.map(_convert_in_worker, documents)
    finally:
        pool.shutdown(cancel_futures=True)


def _characters(documents: Iterable[str]) -> set[str]:
    return set().union(*documents)


def _start_worker(engine: type[Engine], font: bytes) -> None:
    global _worker_engine
    _worker_engine = engine(font)


def _convert_in_worker(html: str) -> bytes:
    return _worker_engine.convert(html)
