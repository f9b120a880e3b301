import asyncio
import contextlib
import os
import select
import threading
import time

import pytest

from instruments.adapter import Adapter
from instruments.connection import Setup
from instruments.line import Line


class ScriptedPort:
    """Answers each request with what `answer` makes of it: pieces, each with its delay in seconds."""

    def __init__(self, answer):
        self.answer, self.requests, self.due = answer, [], []

    def write(self, request):
        self.requests.append(request)
        reply = self.answer(request)
        self.due += [
            (time.monotonic() + delay, piece) for delay, piece in ([(0, reply)] if isinstance(reply, bytes) else reply)
        ]
        self.due.sort(key=lambda each: each[0])

    in_waiting = 0

    def read(self, _size):
        if self.due and self.due[0][0] <= time.monotonic():
            return self.due.pop(0)[1]
        time.sleep(0.002)
        return b""

    def reset_input_buffer(self):
        self.due = [each for each in self.due if each[0] > time.monotonic()]

    def close(self):
        self.due = []


@pytest.fixture
def meter():
    """A device on a scripted port. Calling the result polls it once: by quantity, the value and the status."""

    def connect(device, answer, **setup):
        port = ScriptedPort(answer)
        adapter = Adapter(
            Setup(**{"device": device, "port": "x://", "timeout_s": 0.3} | setup), Line("x://", lambda *_: port)
        )

        def poll():
            return {each.quantity: (each.value, each.status) for each in adapter.poll(0)}

        poll.port, poll.adapter = port, adapter
        return poll

    return connect


@pytest.fixture
def cable():
    """Two pseudo-terminals joined back to back."""
    if not hasattr(os, "openpty"):
        pytest.skip("this system has no pseudo-terminals")
    import tty

    pairs, done = [os.openpty(), os.openpty()], threading.Event()
    for _, end in pairs:
        tty.setraw(end)

    def relay():
        other = {pairs[0][0]: pairs[1][0], pairs[1][0]: pairs[0][0]}
        while not done.is_set():
            for ready in select.select(list(other), [], [], 0.05)[0]:
                os.write(other[ready], os.read(ready, 4096))

    (thread := threading.Thread(target=relay, daemon=True)).start()
    yield [os.ttyname(end) for _, end in pairs]
    done.set()
    thread.join()
    for pair in pairs:
        os.close(pair[0]), os.close(pair[1])


@pytest.fixture
def modbus_server():
    """Starts a pymodbus server with these registers, by unit and address."""
    from pymodbus.simulator import DataType, SimData, SimDevice

    loop, servers = asyncio.new_event_loop(), []
    (thread := threading.Thread(target=loop.run_forever, daemon=True)).start()

    def start(kind, units, **options):
        devices = []
        for unit, blocks in units.items():
            memory = [0] * 0x2100
            for address, words in blocks.items():
                memory[address : address + len(words)] = words
            devices.append(SimDevice(unit, [SimData(0, values=memory, datatype=DataType.REGISTERS)]))

        async def serve():
            servers.append(kind(devices, **options))
            await servers[-1].serve_forever(background=True)
            return servers[-1]

        return asyncio.run_coroutine_threadsafe(serve(), loop).result(20)

    yield start
    for server in servers:
        with contextlib.suppress(Exception):
            asyncio.run_coroutine_threadsafe(server.shutdown(), loop).result(5)
    loop.call_soon_threadsafe(loop.stop)
    thread.join()
    loop.close()
