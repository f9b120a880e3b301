import os
import re
import subprocess
import sys

import pytest

from audit.report.printing.engines import find_browser


@pytest.fixture(scope="session")
def browser():
    """An installed Edge, Chrome or Chromium, or else Playwright's own."""
    from playwright.sync_api import Error, sync_playwright

    installed = find_browser()
    with sync_playwright() as playwright:
        try:
            chromium = playwright.chromium.launch(executable_path=installed)
        except Error:
            if os.environ.get("CI"):
                raise
            pytest.skip("no browser; `python run.py tests` installs one where it can")
        yield chromium
        chromium.close()


@pytest.fixture
def server(tmp_path):
    """`pumpaudit serve` in a process of its own. Calling it starts it, or starts it again, and gives its address."""
    processes = []

    def stop():
        for process in processes:
            process.kill()
            process.communicate()
        processes.clear()

    def start():
        stop()
        command = [
            sys.executable,
            "-m",
            "audit",
            "serve",
            "--port",
            "0",
            "--no-browser",
            "--workspace",
            tmp_path / "work",
        ]
        processes.append(subprocess.Popen(command, stdout=subprocess.PIPE, encoding="utf-8"))
        return re.search(r"http://127\.0\.0\.1:\d+/", processes[0].stdout.readline())[0]

    yield start
    stop()


@pytest.fixture
def page(browser):
    """Fails the test if a script errs, or if anything is asked of another host."""
    context = browser.new_context(viewport={"width": 1280, "height": 720})
    context.set_default_timeout(60_000)
    page, faults = context.new_page(), []
    page.on("pageerror", lambda error: faults.append(error))
    context.on("request", lambda sent: sent.url.startswith(("http://127.0.0.1:", "data:")) or faults.append(sent.url))
    yield page
    context.close()
    assert faults == []
