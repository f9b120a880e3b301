"""Which port a workspace is served on. The system holds the lock, so a crash leaves no stale claim."""

import contextlib
import os
import socket
import time
from collections.abc import Iterator
from pathlib import Path

from audit.core.locks import try_lock
from audit.core.wording import InputError

_CLAIM = ".serving"
_TRIES, _PAUSE_S = 5, 0.2


@contextlib.contextmanager
def claim(workspace: Path, host: str, port: int) -> Iterator[int | None]:
    """Claims the workspace for `port`, or gives the port on which another process serves it already."""
    try:
        workspace.mkdir(parents=True, exist_ok=True)
        descriptor = os.open(workspace / _CLAIM, os.O_RDWR | os.O_CREAT, 0o666)
    except OSError as error:
        raise InputError("doctor.not_writable", folder=str(workspace), reason=error.strerror) from None
    try:
        if try_lock(descriptor):
            os.write(descriptor, b"%5d" % port)
            yield None
        else:
            yield _answering_port(workspace / _CLAIM, host, port)
    finally:
        os.close(descriptor)


def _answering_port(path: Path, host: str, own_port: int) -> int | None:
    """The holder may be about to write its port, or be another computer that shares the folder."""
    for _ in range(_TRIES):
        with contextlib.suppress(OSError, ValueError):
            if (port := int(path.read_bytes())) != own_port:
                socket.create_connection((host, port), timeout=2).close()
                return port
        time.sleep(_PAUSE_S)
    return None
