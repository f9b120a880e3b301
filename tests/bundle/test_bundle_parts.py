"""What can be known of the bundle without building it. `.ci/test_bundle.py` runs the real one."""

import ast
import os

import pytest

from bundle import ROOT, libraries
from bundle.build import write_own_files, write_zip
from bundle.licences import Component, write_licences
from bundle.trim import UNUSED_MODULES


def test_the_pins_meet_the_dependencies():
    assert libraries.unpinned(libraries.PROJECT["dependencies"]) == [], "run `python run.py bundle --pin`"


def test_dependencies_are_judged_for_windows():
    asked = ["numpy>=1", "numpy<1", "absent; os_name == 'nt'", "elsewhere; sys_platform == 'linux'"]
    assert libraries.unpinned(asked) == ["numpy<1", 'absent; os_name == "nt"']


def imported_by(path):
    for node in ast.walk(ast.parse(path.read_bytes())):
        if isinstance(node, ast.Import):
            yield from (each.name for each in node.names)
        elif isinstance(node, ast.ImportFrom):
            yield from (f"{node.module}.{each.name}" for each in node.names)


def test_the_product_imports_nothing_that_is_left_out():
    left_out = tuple(f"{name}." for name in UNUSED_MODULES)
    sources = [*ROOT.glob("audit/**/*.py"), *ROOT.glob("instruments/**/*.py")]
    found = [(path.name, name) for path in sources for name in imported_by(path) if f"{name}.".startswith(left_out)]
    assert found == [], "take these off the lists in bundle/trim.py"


def test_the_zip_does_not_depend_on_when_its_files_were_written(tmp_path):
    (tmp_path / "folder" / "python" / "Lib").mkdir(parents=True)
    write_own_files(tmp_path / "folder")
    write_zip(tmp_path / "folder", tmp_path / "first.zip")
    os.utime(tmp_path / "folder" / "start.bat", (1e9, 1e9))
    write_zip(tmp_path / "folder", tmp_path / "second.zip")
    assert (tmp_path / "first.zip").read_bytes() == (tmp_path / "second.zip").read_bytes()


def test_nothing_is_carried_without_its_licence(tmp_path):
    with pytest.raises(SystemExit, match="bare comes with no licence"):
        write_licences([Component("bare", "1", "MIT", "PyPI", {})], tmp_path)
