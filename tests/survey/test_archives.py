import io
import tempfile
import zipfile
from pathlib import Path

import pytest

from audit import InputError
from audit.survey.containers.files import list_files
from audit.survey.containers.opening import open_file
from instruments.tables import limits

TABLE = b"well,flow\nD1,48\n"
WORKBOOK = (Path(__file__).with_name("messy") / "official-form.xlsx").read_bytes()
OLE = b"\xd0\xcf\x11\xe0" + bytes(600)


def zipped(members, method=zipfile.ZIP_DEFLATED):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", method) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return buffer.getvalue()


@pytest.fixture
def outcomes(tmp_path):
    """By name after that of the file: "read", or the error's code."""

    def outcomes(content, name="sent.zip"):
        (path := tmp_path / name).write_bytes(content)
        found = {}
        for file, result in open_file(path, None):
            is_error = isinstance(result, InputError)
            if is_error:
                assert all(result.message.text(lang).startswith(file) for lang in ("zh", "en"))
            else:
                assert {grid.file for grid in result} == {file}
            found[file.removeprefix(str(path))] = result.message.key.partition(".")[2] if is_error else "read"
        return found

    return outcomes


@pytest.mark.parametrize(
    ("content", "outcome"),
    [
        (TABLE, "read"),
        (WORKBOOK, "read"),
        (b"Serial number,well,flow\n1,D1,48\n", "read"),
        (b"<html></html>", "empty_file"),
        (WORKBOOK[:3000], "damaged"),
        (OLE + "WordDocument".encode("utf-16-le"), "old_word"),
        (b"Rar!\x1a\x07\x00", "other_archive"),
        (b"7z\xbc\xaf\x27\x1c", "other_archive"),
        (zipped({"xl/workbook.bin": b""}), "binary_workbook"),
        (zipped({"photo.jpg": b"x"}), "empty_archive"),
        (b"Serial_number:\r\n2048469\r\nProject ID:\r\n", "logger_file"),
        (b'"TOA5","site"\n', "logger_file"),
        (b'"Plot Title: 1"\n', "logger_file"),
        (b"Data file for DataLogger.\n[Logger settings]\n", "logger_file"),
    ],
    ids=lambda each: each if isinstance(each, str) else "",
)
def test_a_file_alone_and_in_an_archive(outcomes, content, outcome):
    assert outcomes(content, "a.xls") == {"": outcome}
    assert outcomes(zipped({"a.xls": content, "b.csv": TABLE})) == {"/a.xls": outcome, "/b.csv": "read"}


def test_a_missing_file(tmp_path):
    ((_, error),) = open_file(tmp_path / "none.csv", None)
    assert error.message.key == "files.cannot_read"


def test_an_archive_is_walked_like_a_folder(outcomes, tmp_path):
    taken = ["a.csv", "b/c.doc", "b/d.docx", "b/e.rar", "f.7z", "g.xlsb", "h.wps", "i.zip"]
    skipped = ["~$a.csv", "__MACOSX/a.csv", "p.files/s.htm", "x.jpg", "Thumbs.db", "o/results.csv", "o/problems.csv"]
    for name in taken + skipped:
        (path := tmp_path / "folder" / name).parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(TABLE)
    assert list_files(tmp_path / "folder") == [tmp_path / "folder" / name for name in taken]
    assert list(outcomes(zipped(dict.fromkeys(skipped + taken, TABLE)))) == [f"/{name}" for name in taken]


def test_one_level_of_nesting(outcomes):
    inner = zipped({"a.csv": TABLE, "deep.zip": zipped({"b.csv": TABLE})})
    assert outcomes(zipped({"in.zip": inner})) == {"/in.zip/a.csv": "read", "/in.zip/deep.zip": "nested_too_deep"}


@pytest.mark.parametrize("encoding", ["gbk", "utf-8"])
@pytest.mark.parametrize("name", ["上报/柳湾镇.csv", "谢庄.csv", "乗.csv"])
def test_names_without_the_utf8_flag(outcomes, name, encoding):
    raw = name.encode(encoding)
    content = zipped({"x" * len(raw): TABLE}).replace(b"x" * len(raw), raw)
    assert outcomes(content) == {f"/{name}": "read"}


def test_nothing_is_written_under_a_members_name(outcomes, tmp_path, monkeypatch):
    (scratch := tmp_path / "scratch").mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(scratch))
    assert outcomes(zipped({"../a.csv": TABLE})) == {"/../a.csv": "read"}
    assert sorted(path.name for path in tmp_path.rglob("*")) == ["scratch", "sent.zip"]


def test_a_damaged_or_encrypted_member_is_one_error(outcomes):
    content = bytearray(zipped({"a.csv": TABLE, "b.csv": TABLE, "c.csv": b"spoil me"}, zipfile.ZIP_STORED))
    content[content.index(b"PK\x01\x02") + 8] |= 1
    found = outcomes(content.replace(b"spoil me", b"spoilt!!"))
    assert found == {"/a.csv": "encrypted_member", "/b.csv": "read", "/c.csv": "damaged_archive"}
    assert outcomes(content[:60]) == {"": "damaged_archive"}


def test_the_limits_hold_for_the_whole_archive(outcomes, monkeypatch):
    monkeypatch.setitem(limits.LIMITS, "unpacked_mib", 1)
    large = TABLE * 40_000  # 0.6 MiB
    assert outcomes(zipped({"a.csv": large, "b.csv": large})) == {"": "too_large"}
    inner = zipped({"a.csv": large})
    assert outcomes(zipped({"a.zip": inner, "b.zip": inner})) == {"/a.zip/a.csv": "read", "/b.zip": "too_large"}
    monkeypatch.setitem(limits.LIMITS, "archive_members", 1)
    assert outcomes(zipped({"a.csv": TABLE, "b.csv": TABLE})) == {"": "too_large"}
