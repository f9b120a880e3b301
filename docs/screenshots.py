"""Takes the manual's pictures of the page again, on the made-up county: `python docs/screenshots.py`."""

import io
import re
import subprocess
import sys
import tempfile
from pathlib import Path

import pandas as pd
from PIL import Image
from playwright.sync_api import Page, sync_playwright

from audit.core.resources import SAMPLE_DATA
from audit.report.printing.engines import find_browser

DOCS = Path(__file__).parent
PUMPAUDIT = [sys.executable, "-m", "audit"]
TITLES = {"zh": "示例县 2026（虚构）", "en": "A made-up county, 2026"}
POWER_LEFT = 0.72  # after the made-up work


def shoot(page: Page, address: str, name: str) -> None:
    page.goto(address)
    page.wait_for_selector(".tabs")
    page.wait_for_timeout(1000)  # for the map
    Image.open(io.BytesIO(page.screenshot())).convert("RGB").quantize(256, Image.Quantize.FASTOCTREE).save(
        DOCS / f"{name}.png", optimize=True
    )


def carry_out_some_work(register: list[str], folder: Path) -> None:
    subprocess.run([*register, "approve", "--budget", "200000"], check=True)
    subprocess.run([*register, "export", "--out", str(folder), "--csv-only"], check=True)
    done = pd.read_csv(folder / "plan.csv").query("measures == 'replace_pump'").head(4)
    for well in done.itertuples():
        subprocess.run(
            [*register, "done", well.well_id, "--date", "2026-07-01", "--cost", str(well.cost + 400)], check=True
        )
    tests = pd.read_csv(folder / "results.csv").query("well_id in @done.well_id").head(3)
    tests = tests[["well_id", "county", "township", "village", "flow_m3h", "net_lift_m", "input_power_kw"]]
    retests = tests.assign(test_date="2026-09-01", input_power_kw=(POWER_LEFT * tests["input_power_kw"]).round(1))
    retests.to_csv(folder / "retests.csv", index=False)
    subprocess.run([*register, "add", str(folder / "retests.csv")], check=True)


def take(lang: str, workspace: Path, page: Page) -> None:
    register = [*PUMPAUDIT, "register", str(workspace / "surveys" / "county")]
    subprocess.run([*register, "add", str(SAMPLE_DATA / "sample-survey.csv")], check=True)
    serve = [*PUMPAUDIT, "serve", "--port", "0", "--no-browser", "--workspace", str(workspace)]
    with subprocess.Popen(serve, stdout=subprocess.PIPE, encoding="utf-8") as server:
        try:
            home = re.findall(r"http://\S+?:\d+/", server.stdout.readline())[0] + "surveys/county/"
            page.request.post(f"{home}rename", form={"title": TITLES[lang]})
            shoot(page, f"{home}?lang={lang}", f"wells-{lang}")
            for variant, objective in (("a", "npv"), ("b", "energy")):
                page.request.post(f"{home}plan/{variant}", form={"budget": 200_000, "objective": objective})
            shoot(page, f"{home}plan", f"plan-{lang}")
            carry_out_some_work(register, workspace / "out")
            shoot(page, f"{home}map", f"map-{lang}")
            shoot(page, f"{home}follow-up?status=retested", f"follow-up-{lang}")
        finally:
            server.kill()


if __name__ == "__main__":
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=find_browser())
        for language in TITLES:
            with tempfile.TemporaryDirectory() as scratch:
                take(language, Path(scratch), browser.new_page(viewport={"width": 1366, "height": 768}))
