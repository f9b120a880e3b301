"""Print documents, one or a batch, with the best engine that this machine has."""

import multiprocessing
import os
import threading
from collections.abc import Iterable, Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor

from audit.core.wording import Message
from audit.report.printing.engines import Engine, HtmlEngine, choose_engine
from audit.report.printing.fonts import subset_font

# A worker takes about as long to start as a few reports take to print.
DOCUMENTS_PER_WORKER = 6
MOST_WORKERS = 8

_worker_engine: Engine
# Pango is not safe to share between threads, and the page prints from several.
_printing = threading.Lock()


def document_suffix() -> str:
    """`.pdf`, or `.html` on a machine that cannot print."""
    return ".html" if choose_engine() is HtmlEngine else ".pdf"


def printing_notice() -> Message | None:
    """What to install, if this machine cannot print."""
    return Message("printing.html_only") if choose_engine() is HtmlEngine else None


def convert_all(documents: Sequence[str], parallel: bool = False) -> Iterator[bytes]:
    """The content of each document's file, in order. The font is cut once for all of them.

    `parallel` starts processes, which import the main module again: a script needs its ``__main__`` guard for that.
    """
    if not documents:
        return
    engine, font = choose_engine(), subset_font(_characters(documents))
    workers = min(os.cpu_count() or 1, MOST_WORKERS, len(documents) // DOCUMENTS_PER_WORKER)
    if not parallel or workers < 2 or engine is HtmlEngine:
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
