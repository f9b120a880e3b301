"""Long work, in threads of its own, with progress and a way to cancel."""

import secrets
import threading
from collections.abc import Callable
from typing import Any

from audit.core.failures import input_error
from audit.core.faults import log_fault
from audit.core.progress import Progress
from audit.core.wording import Message, page_words

_KEPT = 20


class Cancelled(Exception):
    pass


def failure_message(error: Exception) -> Message:
    """What to tell the user. A fault of the program's own is logged as well."""
    if refusal := input_error(error):
        return refusal.message
    return log_fault(error)


class Job:
    def __init__(self, work: Callable[[Progress], Any]) -> None:
        self.id = secrets.token_hex(8)
        self.stage, self.done, self.total = Message("web.working"), 0, 0
        self.result: Any = None
        self.error: Message | None = None
        self.finished, self.cancelled = threading.Event(), threading.Event()
        threading.Thread(target=self._run, args=(work,), daemon=True).start()

    def _progress(self, stage: Message, done: int, total: int) -> None:
        if self.cancelled.is_set():
            raise Cancelled
        self.stage, self.done, self.total = stage, done, total

    @page_words()  # a new thread does not take it over from the request
    def _run(self, work: Callable[[Progress], Any]) -> None:
        try:
            self.result = work(self._progress)
        except Cancelled:
            self.error = Message("web.cancelled")
        except Exception as error:
            self.error = failure_message(error)
        finally:
            self.finished.set()


class Jobs(dict[str, Job]):
    def start(self, work: Callable[[Progress], Any]) -> Job:
        for name in [name for name, job in list(self.items()) if job.finished.is_set()][:-_KEPT]:
            self.pop(name, None)
        job = Job(work)
        self[job.id] = job
        return job
