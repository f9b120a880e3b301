import shutil
import sys
from pathlib import Path

import pytest

import run


def test_the_path_file_names_no_chinese_folder(tmp_path, monkeypatch):
    root = tmp_path.resolve() / "水利局"
    (packages := root / ".venv" / "Lib" / "site-packages").mkdir(parents=True)
    (path_file := packages / "_editable_impl_pumpaudit.pth").write_text(str(root), encoding="utf-8")
    monkeypatch.setattr(run, "ROOT", root)
    monkeypatch.setattr(run, "ENVIRONMENT", root / ".venv")
    run.make_path_file_relative()
    assert (packages / path_file.read_text(encoding="ascii").strip()).resolve() == root


@pytest.mark.parametrize(
    ("version", "platform", "is_offline", "cause"),
    [
        ((3, 15), "win-amd64", False, "too new"),
        ((3, 12), "win32", False, "32-bit"),
        ((3, 12), "win-arm64", True, "ARM"),
        ((3, 14), "win-amd64", True, "wheelhouse"),
        ((3, 14), "linux-x86_64", False, "network"),
    ],
)
def test_the_network_is_blamed_only_where_nothing_else_explains_a_failure(version, platform, is_offline, cause):
    said = run.why_set_up_failed(version, platform, is_offline)
    assert (cause in said, "network" in said) == (True, cause == "network")


@pytest.mark.slow
@pytest.mark.parametrize(
    ("script", "fault"),
    [
        ('import { one } from "../tools.js";\ndocument.title = history.length + one;', None),
        ("document.title = histry.length;", "histry"),
        ("const unused = 1;", "no-unused-vars"),
        ('import { two } from "../tools.js";\ndocument.title = two;', "two"),
        ('import "./missing.js";', "missing.js"),
    ],
)
def test_a_fault_in_any_script_fails_the_lint(tmp_path, capfd, script, fault):
    deno = shutil.which("deno", path=Path(sys.executable).parent) or shutil.which("deno")
    if not deno:
        pytest.skip("no deno; `python run.py lint` installs it")
    (tmp_path / "tools.js").write_text("export const one = 1;")
    (tmp_path / "page").mkdir()
    (tmp_path / "page" / "own.js").write_text(script)
    assert bool(run.lint_scripts(Path(deno), tmp_path)) == bool(fault)
    assert (fault or "") in capfd.readouterr().err
