"""The page of a large register: `python -m benchmarks.register [WELLS]`.

The real server is asked over loopback. The baseline is its first opening, which reads the file and advises every well.
"""

import html
import re
import statistics
import subprocess
import sys
import tempfile
import time
import urllib.parse
import urllib.request
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

import numpy as np

from benchmarks import made_up

REPEATS = 9
_BUDGET_PER_WELL = 100


class Page:
    def __init__(self, address: str) -> None:
        self.address = f"{address}surveys/county/"
        self._opener = urllib.request.build_opener(urllib.request.ProxyHandler({}))

    def ask(self, path: str = "", **form: object) -> str:
        """With any page that it leads to."""
        data = urllib.parse.urlencode(form).encode() if form else None
        with self._opener.open(self.address + path, data) as response:
            return response.read().decode()

    def wait(self) -> None:
        while "data-job" in self.ask("plan"):
            pass

    def correct(self, row: int, flow_m3h: float) -> Callable[[], object]:
        (mark,) = set(re.findall(r'name="mark" value="(.*?)"', self.ask(f"wells/{row}")))
        form = {"mark": html.unescape(mark), "column": "flow_m3h", "value": flow_m3h, "why": "made up"}

        def send() -> None:
            if f'value="{flow_m3h}"' not in self.ask(f"wells/{row}/correct", **form):
                raise RuntimeError("the well's page does not show the correction")

        return send


@contextmanager
def serving(workspace: Path) -> Iterator[Page]:
    command = [sys.executable, "-m", "audit", "serve", "--port", "0", "--no-browser", "--workspace", str(workspace)]
    with subprocess.Popen(command, stdout=subprocess.PIPE, encoding="utf-8") as server:
        try:
            assert server.stdout
            yield Page(re.findall(r"http://127\.0\.0\.1:\d+/", server.stdout.readline())[0])
        finally:
            server.kill()


def seconds(work: Callable[[], object]) -> float:
    start_s = time.perf_counter()
    work()
    return time.perf_counter() - start_s


def measure(page: Page, state: str, view: str, baseline_s: float, first_row: int) -> None:
    """Corrections come last, since each sets the advice going again."""
    requests: dict[str, Callable[[int], Callable[[], object]]] = {
        "a page of the list, sorted": lambda turn: lambda: page.ask(f"?sort=payback_years&page={turn + 2}"),
        "a search": lambda turn: lambda: page.ask(f"?search=1{turn}7"),
        "a map move": lambda turn: lambda: page.ask(f"map/view?{view}&zoom={6 + turn}&width_px=1200&height_px=700"),
        "a corrected cell": lambda turn: page.correct(first_row + turn, 41.5),
    }
    for name, request in requests.items():
        times_s = [seconds(request(turn)) for turn in range(REPEATS)]
        middle_s = statistics.median(times_s)
        print(f"{state}, {name}: {middle_s:.2f} s, at most {max(times_s):.2f} s; ratio {baseline_s / middle_s:.0f}")


def main(count: int) -> None:
    random, view = np.random.default_rng(0), "longitude=115.5&latitude=37.5"
    wells = made_up.county(count).assign(
        longitude=random.uniform(114, 117, count), latitude=random.uniform(36, 39, count)
    )
    with tempfile.TemporaryDirectory() as folder:
        (files := Path(folder, "surveys", "county", "files")).mkdir(parents=True)
        wells.to_csv(files / "county.csv", index=False)
        with serving(Path(folder)) as page:
            print(f"{count:,} wells; first opening: {(baseline_s := seconds(page.wait)):.1f} s")
            page.ask("budget", budget=_BUDGET_PER_WELL * count)
            page.wait()
            page.ask("map/outline")
            measure(page, "at rest", view, baseline_s, 0)
            time.sleep(4)  # past the pause that follows a correction
            measure(page, "while advising", view, baseline_s, REPEATS)
        with serving(Path(folder)) as page:
            print(f"reopening after a restart: {seconds(page.wait):.1f} s")


if __name__ == "__main__":
    main(int(sys.argv[1]) if sys.argv[1:] else 100_000)
