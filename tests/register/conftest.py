import pytest

HEADINGS = "井号,乡镇,村,测试日期,流量(m³/h),净扬程(m),输入功率(kW),年运行时间(h)"


class Office:
    """A register and its commands. Its made-up wells lift 50 m³/h by 40 m: unit energy is half the power in kW."""

    def __init__(self, tmp_path, pumpaudit, sheet, rows_of):
        self.folder, self.out = tmp_path / "work" / "surveys" / "county", tmp_path / "out"
        self._pumpaudit, self._sheet, self._rows_of = pumpaudit, sheet, rows_of

    def run(self, *arguments):
        return self._pumpaudit("register", self.folder, *arguments, "--lang", "en")

    def do(self, *arguments):
        done = self.run(*arguments)
        assert done.status == 0, done.err
        return done.out + done.err

    def file(self, powers_kw, name="east.csv", day="2026-03-10", township="东关镇", village="前王村"):
        lines = (f"{well},{township},{village},{day},50,40,{power},1500" for well, power in powers_kw.items())
        return self._sheet("\n".join([HEADINGS, *lines]) + "\n", name)

    def add(self, *arguments, replace=False, **keys):
        return self.do("add", self.file(*arguments, **keys), *["--replace"] * replace)

    def table(self, name):
        self.do("export", "--out", self.out, "--csv-only")
        return self._rows_of(self.out / f"{name}.csv")

    def unit_energies(self):
        counted = (row for row in self.table("results") if row["counted"] == "true")
        return {row["well_id"]: float(row["unit_energy"]) for row in counted}

    def statuses(self, name="plan"):
        return {row["well_id"]: row["status"] for row in self.table(name)}


@pytest.fixture
def office(tmp_path, pumpaudit, sheet, rows_of):
    return Office(tmp_path, pumpaudit, sheet, rows_of)
