"""Tests travel to a register whole, and only once. The plain well uses 1000 × 14 / (50 × 40) = 7 kWh per kt·m."""

import errno
import gc
import io
import json
import os
import shutil
import subprocess
import sys
import zipfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest
from PIL import Image

from audit import audit_survey
from audit.api.inputs import read_survey
from audit.backup.packing import back_up
from audit.backup.restoring import restore
from audit.core.wording import InputError
from audit.fieldtest.parcel import attached, dayfile
from audit.fieldtest.parcel.dayfile import pack_tests
from audit.fieldtest.result import load_test
from audit.register.fieldtests import add_tests, holds_tests, set_test_aside, test_files
from audit.web.app import create_app
from instruments.poller import Cycle
from instruments.store import TestFile

RELEASED = Path(__file__).parents[1] / "released" / "version-1"
FORM = {"well.well_id": "W1", "well.flow_m3h": "50", "well.input_power_kw": "14", "well.net_lift_m": "40"}
PLAIN = '[well]\nwell_id = "W1"\ntest_date = 2026-05-12\nflow_m3h = 50\ninput_power_kw = 14\nnet_lift_m = 40\n'


def jpeg(colour="grey"):
    Image.new("RGB", (40, 30), colour).save(content := io.BytesIO(), "JPEG")
    return content.getvalue()


class Laptop:
    def __init__(self, root):
        self.root, self.client = root, create_app(root, "en").test_client()

    def test(self, form=FORM, photos=()):
        before = set(self.root.glob("tests/*"))
        files = {"photos": [(io.BytesIO(each), "image.jpg") for each in photos]}
        assert self.client.post("/tests/new", data=form | files | {"action": "start"}).status_code == 303
        (path,) = set(self.root.glob("tests/*.toml")) - before
        return path

    def amend(self, path, **well):
        photos = {f"photos.{at}.file": each["file"] for at, each in enumerate(self._tables(path).get("photos", ()))}
        form = FORM | photos | {f"well.{name}": value for name, value in well.items()} | {"action": "amend"}
        assert self.client.post("/tests/new", query_string={"test": path.name}, data=form).status_code == 303

    @staticmethod
    def _tables(path):
        return load_test(path)[0].tables(path.parent)


@pytest.fixture
def laptop(tmp_path):
    return Laptop(tmp_path / "laptop")


@pytest.fixture
def store(tmp_path):
    return tmp_path / "office" / "surveys" / "county" / "tests"


@pytest.fixture
def logged(tmp_path):
    return Path(shutil.copy(RELEASED / "workspace" / "tests" / "0311.sqlite", tmp_path))


@pytest.fixture
def packed(tmp_path):
    def pack(*tests):
        pack_tests(tests, out := tmp_path / f"day {len(list(tmp_path.glob('day *')))}.zip")
        return out

    return pack


def outcomes(store, source, may_read=None):
    return [each.outcome for each in add_tests(store, source, may_read=may_read)]


def unit_energies(store):
    return sorted(audit_survey(test_files(store)).results["unit_energy"].round(6))


def photos_of(path):
    return [each.file.read_bytes() for each in load_test(path)[0].photos if each.file.exists()]


def amend_logged(path, at_s, **changes):
    with TestFile(path) as file:
        file.add_rig(at_s, json.dumps(json.loads(file.rigs()[-1][2]) | changes), is_logging=False)


def edited(day, change):
    """A copy of a day's file, whose members have been changed as a dict."""
    with zipfile.ZipFile(day) as archive:
        members = {name: archive.read(name) for name in archive.namelist()}
    change(members)
    with zipfile.ZipFile(copy := day.with_name("edited.zip"), "w") as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return copy


def test_tests_are_known_by_their_content(laptop, logged, packed, sheet, tmp_path):
    hand = laptop.test()
    assert all(holds_tests(Path(shutil.copy(each, tmp_path / "x.bin"))) for each in (hand, logged, packed(hand)))
    others = [sheet("井号,流量\n1,50\n"), sheet([["井号"]]), RELEASED / "default-settings.toml", tmp_path / "absent"]
    assert not any(map(holds_tests, [*others, RELEASED / "workspace" / "rigs" / "van.toml"]))


def test_a_day_arrives_whole_and_reads_the_same_after_a_backup(laptop, logged, packed, store, tmp_path):
    pictures = [jpeg("red"), jpeg("blue")]
    tests = [laptop.test(photos=pictures), logged, RELEASED / "with-logger" / "rig.toml"]
    before, day = sorted(audit_survey(tests).results["unit_energy"].round(6)), packed(*tests)
    shutil.rmtree(laptop.root)
    assert outcomes(store, day, tmp_path / "upload") == ["added"] * 3
    back_up(tmp_path / "office", tmp_path / "backup.zip")
    shutil.rmtree(tmp_path / "office")
    with (tmp_path / "backup.zip").open("rb") as stream:
        restore(stream, "backup.zip", tmp_path / "new")
    moved = tmp_path / "new" / "surveys" / "county" / "tests"
    files = {path.name: path for path in test_files(moved)}
    assert set(files) == {tests[0].name, "0311.sqlite", "2026-04-03 S1.toml"}
    assert (unit_energies(moved), photos_of(files[tests[0].name])) == (before, pictures)
    assert outcomes(moved, day) == ["same"] * 3
    assert outcomes(moved, packed(*files.values())) == ["same"] * 3


def test_the_same_test_by_any_road_and_name_adds_nothing(laptop, logged, packed, store):
    for test in (laptop.test(photos=[jpeg()]), logged):
        assert outcomes(store, test, laptop.root) == ["added"]
        renamed = test.rename(test.with_stem("改名"))
        assert outcomes(store, renamed) + outcomes(store, packed(renamed)) == ["same", "same"]
    assert len(test_files(store)) == 2


def test_an_amendment_replaces_and_is_not_undone(laptop, packed, store):
    first = packed(test := laptop.test(photos=[jpeg()]))
    laptop.amend(test, well_id="W7", input_power_kw="12")
    second = packed(test)
    assert outcomes(store, first) + outcomes(store, second) + outcomes(store, first) == ["added", "amended", "older"]
    assert ([path.name for path in test_files(store)], unit_energies(store)) == ([test.name], [6])
    assert sum("input_power_kw = 14" in path.read_text() for path in store.rglob("*.toml")) == 1
    assert len(audit_survey(store).results) == 1  # a survey of the folder reads no earlier state either
    laptop.amend(test)  # back to what it first was
    assert outcomes(store, test) + outcomes(store, second) == ["amended", "older"]
    laptop.amend(test)  # saved with no change
    assert (outcomes(store, test), unit_energies(store)) == (["same"], [7])


def test_two_tests_of_one_well_stay_two_even_if_they_began_alike(laptop, store):
    one, other = laptop.test(), laptop.test()
    laptop.amend(one, input_power_kw="12")
    laptop.amend(other, input_power_kw="10")
    add_tests(store, one, may_read=None)
    (added,) = add_tests(store, other.rename(one), may_read=None)
    assert (added.outcome, [note.key for note in added.notes]) == ("added", ["parcel.twin"])
    assert (len({path.name for path in test_files(store)}), unit_energies(store)) == (2, [5, 6])


def test_a_copy_filled_in_for_another_well_replaces_nothing(laptop, store):
    outcomes(store, test := laptop.test())
    laptop.amend(test, input_power_kw="12")
    test.write_text(test.read_text().replace('"W1"', '"W2"'))
    assert (outcomes(store, test), unit_energies(store)) == (["added"], [6, 7])


def test_one_rig_with_another_loggers_file_is_another_test(store, tmp_path):
    folder = shutil.copytree(RELEASED / "with-logger", tmp_path / "field")
    outcomes(store, folder / "rig.toml")
    with (folder / "logger.csv").open("a") as table:
        table.write("\n")
    assert outcomes(store, folder / "rig.toml") == ["added"]


def test_a_logged_test_is_amended_whatever_the_clock_says(logged, packed, store):
    first = packed(logged)
    amend_logged(logged, 1000.0, well={"well_id": "0312"})
    assert outcomes(store, first) + outcomes(store, logged) + outcomes(store, first) == ["added", "amended", "older"]
    assert [(path.name, load_test(path)[0].well.well_id) for path in test_files(store)] == [("0311.sqlite", "0312")]


def test_of_amendments_on_two_laptops_the_later_counts(logged, store, tmp_path):
    other = Path(shutil.copy(logged, tmp_path / "other.sqlite"))
    amend_logged(logged, 2e9, interval_s=2)
    amend_logged(other, 2e9 + 60, interval_s=3)
    assert [outcomes(store, each)[0] for each in (logged, other, logged)] == ["added", "amended", "older"]


def test_a_test_that_is_being_logged_is_taken_as_far_as_it_goes(logged, store):
    with TestFile(logged) as file:
        file.mark_open(True)
        (added,) = add_tests(store, logged, may_read=None)
        file.add_cycle(Cycle(file.last_time + 1, [(file.last_time + 1, "meter", "flow_m3h", 50.0, "ok")]))
        file.mark_open(False)
    assert ([note.key for note in added.notes], outcomes(store, logged)) == (["parcel.unfinished"], ["amended"])


def test_missing_photographs_are_noted_and_can_follow(laptop, packed, store, tmp_path):
    test = laptop.test(photos=[jpeg()])
    (upload := tmp_path / "upload").mkdir()
    alone = Path(shutil.copy(test, upload))
    (added,) = add_tests(store, alone, may_read=upload)
    assert ("missing (image.jpg)" in added.notes[0].text("en"), unit_energies(store)) == (True, [7])
    assert outcomes(store, packed(test)) + outcomes(store, alone, upload) == ["amended", "same"]
    assert photos_of(test_files(store)[0]) == [jpeg()]


@pytest.mark.parametrize("name", ["../private.jpg", "{folder}/private.jpg", "link.jpg"])
def test_nothing_is_taken_from_outside_the_folder_given(store, tmp_path, name):
    (tmp_path / "private.jpg").write_bytes(b"private")
    (upload := tmp_path / "upload").mkdir()
    if name == "link.jpg" and os.name != "nt":
        (upload / name).symlink_to(tmp_path / "private.jpg")
    named, test = json.dumps(name.format(folder=tmp_path)), upload / "W1.toml"
    meter = f'[[instruments]]\ndevice = "own"\nport = "COM3"\nprofile = {named}'
    for table, key in ((f"[[loggers]]\nfile = {named}", "logger_missing"), (meter, "outside|cannot_read")):
        test.write_text(PLAIN + table)
        with pytest.raises(InputError) as refusal:
            add_tests(store, test, may_read=upload)
        assert refusal.value.message.key.partition(".")[2] in key.split("|")
    test.write_text(f"{PLAIN}[[photos]]\nfile = {named}")
    assert outcomes(store, test, upload) == ["added"]
    assert not any(path.read_bytes() == b"private" for path in store.rglob("*") if path.is_file())


def test_a_packed_or_stored_test_reaches_nothing_outside_its_folder(packed, sheet, store):
    outside = json.dumps(str(sheet("private", "private.jpg")))
    day = packed(sheet(PLAIN, "W1.toml"))
    reaching = f"{PLAIN}[[photos]]\nfile = {outside}"
    add_tests(store, edited(day, lambda members: members.update({"tests/1/W1.toml": reaching})), may_read=None)
    (stored,) = test_files(store)
    assert photos_of(stored) == []
    stored.write_text(reaching)
    with pytest.raises(InputError, match="did not come with it"):
        audit_survey(stored)


def test_a_meters_own_profile_travels_inside_the_test(store, tmp_path):
    shutil.copy(RELEASED / "workspace" / "rigs" / "my-meter.toml", tmp_path)
    meter = '[[instruments]]\ndevice = "own"\nport = "COM3"\nprofile = "my-meter.toml"'
    (test := tmp_path / "W1.toml").write_text(PLAIN + meter)
    outcomes(store, test)
    (tmp_path / "my-meter.toml").unlink()
    assert (unit_energies(store), outcomes(store, test_files(store)[0])) == ([7], ["same"])


@pytest.mark.parametrize(
    ("change", "said"),
    [
        (lambda members: members.update({"pumpaudit-tests.json": '{"format_version": 2}'}), "Upgrade pumpaudit"),
        (lambda members: members.update({"tests/../../out.txt": "x"}), "which no day's file should"),
        (lambda members: members.pop("tests/2/0311.sqlite"), "damaged or cut short"),
        (lambda members: members.update({"tests/2/0311.sqlite": members["tests/2/0311.sqlite"][:9000]}), "^0311"),
    ],
)
def test_an_unsound_days_file_adds_nothing(logged, packed, sheet, store, tmp_path, change, said):
    with pytest.raises(InputError, match=said):
        add_tests(store, edited(packed(sheet(PLAIN, "W1.toml"), logged), change), may_read=None)
    assert (list(store.iterdir()), list(tmp_path.rglob("out.txt"))) == ([], [])


def test_the_command_packs_and_a_survey_reads_it(logged, pumpaudit, rows_of, tmp_path):
    day, out = tmp_path / "day.zip", ("--out", tmp_path / "out", "--csv-only", "--verdicts-only", "--lang", "en")
    assert "Tests: 2" in pumpaudit("pack", logged, RELEASED / "with-logger/rig.toml", "--out", day, "--lang", "en").out
    shutil.unpack_archive(day, tmp_path / "unzipped")
    for given in ([day], [day, shutil.copy(day, tmp_path / "again.zip")], [tmp_path / "unzipped"]):
        assert pumpaudit("survey", *given, *out).status == 0
        assert [row["well_id"] for row in rows_of(tmp_path / "out" / "results.csv")] == ["0311", "S1-1"]
    day.write_bytes(day.read_bytes()[:2000])
    refused = pumpaudit("survey", day, *out)
    assert (refused.status, "damaged or cut short" in refused.err) == (2, True)


def test_a_survey_has_the_photographs_for_as_long_as_it_lasts(packed, tmp_path):
    (tmp_path / "plate.jpg").write_bytes(b"picture")
    well = '[well]\nwell_id = "7"\nflow_m3h = 50\ninput_power_kw = 14\nnet_lift_m = 40\n'
    (tmp_path / "7.toml").write_text(well + '[[photos]]\nfile = "plate.jpg"\n')
    survey = read_survey(day := packed(tmp_path / "7.toml"))
    gc.collect()
    photo = survey.sheets[0].field_test.rig.photos[0].file
    assert (survey.sheets[0].file, photo.read_bytes()) == (f"{day}/7.toml", b"picture")
    del survey
    gc.collect()
    assert not photo.exists()


def test_packing_overwrites_no_other_file_and_takes_only_tests(logged, pumpaudit, sheet, tmp_path):
    before = logged.read_bytes()
    assert (pumpaudit("pack", logged, "--out", logged).status, logged.read_bytes()) == (2, before)
    for other in (sheet([["井号"]]), RELEASED / "workspace" / "rigs" / "van.toml", tmp_path / "absent.toml", tmp_path):
        assert pumpaudit("pack", other, "--out", tmp_path / "day.zip").status == 2
    assert not (tmp_path / "day.zip").exists()


def test_a_days_file_that_is_cut_short_says_so(logged, packed, store):
    day = packed(logged)
    day.write_bytes(day.read_bytes()[:2000])
    assert holds_tests(day)
    with pytest.raises(InputError, match="cut short"):
        add_tests(store, day, may_read=None)


@pytest.mark.parametrize("limit", ["MOST_FILES", "MOST_MIB"])
def test_the_limits_hold_both_ways(logged, packed, store, monkeypatch, limit):
    day = packed(logged)
    monkeypatch.setattr(dayfile, limit, 0)
    for attempt in (lambda: packed(logged), lambda: outcomes(store, day)):
        with pytest.raises(InputError, match="over the limit"):
            attempt()


def test_a_photograph_over_the_limit_is_left_out_and_named(laptop, store, monkeypatch):
    test = laptop.test(photos=[jpeg()])
    monkeypatch.setattr(attached, "MOST_PHOTO_MIB", 0)
    assert "“image.jpg” is over" in add_tests(store, test, may_read=None)[0].notes[0].text("en")


def test_a_test_set_aside_is_kept_and_keeps_its_name(sheet, store):
    outcomes(store, test := sheet(PLAIN, "W1.toml"))
    set_test_aside(store, test_files(store)[0])
    assert (test_files(store), len(list(store.rglob("W1.toml")))) == ([], 1)
    assert add_tests(store, sheet(PLAIN.replace("14", "12"), "W1.toml"), may_read=None)[0].name == "W1 (2).toml"
    test.write_text(PLAIN)
    assert [(each.name, each.outcome) for each in add_tests(store, test, may_read=None)] == [("W1.toml", "added")]


def test_two_tabs_add_a_test_once(logged, packed, store):
    day = packed(logged)
    with ThreadPoolExecutor() as pool:
        assert sorted(pool.map(lambda _: outcomes(store, day)[0], range(4))) == ["added", "same", "same", "same"]


def test_a_full_disk_leaves_the_earlier_state(laptop, store, monkeypatch):
    outcomes(store, test := laptop.test())
    laptop.amend(test, input_power_kw="12")

    def full(_descriptor):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(InputError, match="disk filled up"):
        outcomes(store, test)
    assert unit_energies(store) == [7]


KILLED_AT_A_RENAME = """
import os, sys
from pathlib import Path
from audit.register.fieldtests import add_tests
left, rename = iter(range(int(sys.argv[3]))), os.rename
os.rename = lambda *paths: os._exit(9) if next(left, None) is None else rename(*paths)
add_tests(Path(sys.argv[1]), Path(sys.argv[2]), may_read=None)
"""


@pytest.mark.slow
@pytest.mark.parametrize(("renames", "unit_energy", "then"), [(1, 7, "amended"), (2, 6, "same")])
def test_a_kill_leaves_one_whole_state(laptop, store, renames, unit_energy, then):
    outcomes(store, test := laptop.test(photos=[jpeg()]))
    laptop.amend(test, input_power_kw="12")
    assert subprocess.run([sys.executable, "-c", KILLED_AT_A_RENAME, store, test, str(renames)]).returncode == 9
    assert (unit_energies(store), photos_of(test_files(store)[0])) == ([unit_energy], [jpeg()])
    assert (outcomes(store, test), unit_energies(store), list(store.glob(".pumpaudit-part-*"))) == ([then], [6], [])
