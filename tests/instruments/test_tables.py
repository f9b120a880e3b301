import datetime
import zipfile

import openpyxl
import pytest
import xlsxwriter
import xlwt

from instruments.errors import InstrumentError
from instruments.tables import limits, xls_formats
from instruments.tables.grid import NO_STORED_VALUE
from instruments.tables.opening import read_grids


@pytest.fixture
def path(tmp_path):
    return tmp_path / "sent"


def rows(grid):
    return [grid.row(position) for position in range(len(grid.row_numbers))]


def read(path, content):
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    return read_grids(path)[0]


def packed(path, parts):
    with zipfile.ZipFile(path, "w") as archive:
        for name, content in parts.items():
            archive.writestr(name, content)
    return path


def replaced(path, old, new):
    with zipfile.ZipFile(path) as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}
    assert any(old in content for content in parts.values())
    return packed(path, {name: content.replace(old, new) for name, content in parts.items()})


def assert_marked(grid):
    """Each container is given this sheet: row 2 and column B hidden, A3 struck, and 48 corrected to 52 in B3."""
    assert rows(grid) == [["a", "b"], ["c", "d"], ["gone", "52"]]
    assert (grid.hidden_rows, grid.hidden_columns, grid.struck) == ({2}, {2}, {(3, 1)})


@pytest.mark.parametrize("inline", [False, True])
@pytest.mark.parametrize("tiny", [False, True])
def test_marks_in_xlsx(path, inline, tiny):
    with xlsxwriter.Workbook(path, {"constant_memory": inline}) as book:
        book.add_worksheet().write_column(0, 0, ["x", "y", "z"])
        sheet, struck = book.add_worksheet("东 & 西"), book.add_format({"font_strikeout": True})
        sheet.set_column(1, 5, 0.1 if tiny else 9, None, {"hidden": not tiny})
        sheet.set_row(1, 0.75 if tiny else 20, None, {"hidden": not tiny})
        sheet.write_row(0, 0, "ab"), sheet.write_row(1, 0, "cd")
        sheet.write_rich_string(2, 0, struck, "go", struck, "ne")
        sheet.write_rich_string(2, 1, struck, "48", " 52")
        sheet.write_blank(2, 2, None, struck)
    plain, marked = read_grids(path)
    assert_marked(marked)
    assert not (plain.hidden_rows or plain.hidden_columns or plain.struck)


def test_a_struck_font_covers_only_runs_with_none_of_their_own(path):
    with xlsxwriter.Workbook(path) as book:
        sheet, struck = book.add_worksheet(), book.add_format({"font_strikeout": True})
        sheet.write(0, 0, 7, struck)
        sheet.write_rich_string(0, 1, "48", book.add_format({"bold": True}), "52", struck)
    (grid,) = read_grids(path)
    assert (rows(grid), grid.struck) == ([["7", "52"]], {(1, 1)})
    (grid,) = read_grids(replaced(path, b"<strike/>", b'<strike val="0"/>'))
    assert (rows(grid), grid.struck) == ([["7", "4852"]], set())


def test_a_row_of_no_height_and_transposing(path):
    book = openpyxl.Workbook()
    book.active.append(["a", "b"]), book.active.append(["c", "d"])
    book.active.row_dimensions[2].height = 0
    book.active["B1"].font = openpyxl.styles.Font(strike=True)
    book.save(path)
    turned = read_grids(path)[0].transposed()
    assert (turned.hidden_rows, turned.hidden_columns, turned.struck) == (set(), {2}, {(2, 1)})


def test_marks_in_xls_and_values_without_them(path, monkeypatch):
    book = xlwt.Workbook()
    sheet = book.add_sheet("s")
    for position, text in enumerate("abcd"):
        sheet.write(*divmod(position, 2), text)
    sheet.write(2, 0, "gone", xlwt.easyxf("font: struck_out on"))
    sheet.write_rich_text(2, 1, [("48", xlwt.easyfont("struck_out on")), ("52", xlwt.easyfont("bold on"))])
    sheet.row(1).hidden = sheet.col(1).hidden = True
    book.save(path)
    assert_marked(read_grids(path)[0])
    monkeypatch.setattr(xls_formats.xlrd, "open_workbook", lambda **_: 1 / 0)
    assert rows(read_grids(path)[0])[0] == ["a", "b"]


def test_marks_in_ods(path):
    def row(cells, about=""):
        inside = "".join(f"<table-cell><p>{cell}</p></table-cell>" for cell in cells)
        return f"<table-row {about}>{inside}</table-row>"

    styles = '<styles><style name="S"><text-properties text-line-through-style="solid"/></style></styles>'
    own = '<automatic-styles><style name="ce1" parent-style-name="S"/></automatic-styles>'
    last = row(["gone", '<span style-name="S">48</span>52']).replace("<table-cell", '<table-cell style-name="ce1"', 1)
    rest = row([], 'visibility="collapse" number-rows-repeated="1000000"')
    body = row("ab") + row("cd", 'visibility="filter"') + last + rest
    content = f'<d>{own}<table><table-column/><table-column visibility="collapse"/>{body}</table></d>'
    assert_marked(read_grids(packed(path, {"content.xml": content, "styles.xml": f"<d>{styles}</d>"}))[0])


def test_marks_in_2003_xml(path):
    def row(cells, about=""):
        return f"<Row {about}>" + "".join(f"<Cell><Data>{cell}</Data></Cell>" for cell in cells) + "</Row>"

    last = row(["gone", "<S>48</S><Font>52</Font>"]).replace("<Cell", '<Cell StyleID="s"', 1)
    table = '<Column Index="2" Hidden="1"/>' + row(["a&#31;", "b"]) + row("cd", 'Hidden="1"') + last
    styles = '<Styles><Style ID="s"><Font StrikeThrough="1"/></Style></Styles>'
    assert_marked(read(path, f"<Workbook>{styles}<Worksheet><Table>{table}</Table></Worksheet></Workbook>"))


def test_marks_in_html(path):
    css = "<style><!-- .x{text-decoration:line-through} @media print{.p{display:none}} --></style>"
    body = "<tr class=p><td>a<td>b<tr style='display:none'><td>c<td>d<tr><td class=x>gone<td><s><b>48</b></s>52"
    assert_marked(read(path, f"{css}<table><col><col width=0>{body}</table>"))


def run(text, font=""):
    return f"<r><rPr>{font}</rPr><t>{text}</t></r>"


def cell(runs, about="", nested=""):
    return f"<tc><tcPr>{about}</tcPr><p>{runs}</p>{nested}</tc>"


def table_row(*cells, about=""):
    return f"<tr><trPr>{about}</trPr>{''.join(cells)}</tr>"


def word(path, body, prologue=""):
    document = f'{prologue}<document xmlns="w"><body>{body}</body></document>'
    return read_grids(packed(path, {"word/document.xml": document}))


def test_a_word_document_is_one_grid(path):
    unit = run("m") + run("3", '<vertAlign val="superscript"/>')
    nested = f"<tbl>{table_row(cell(run('inner')), cell(run('9')))}</tbl>"
    table = [
        table_row(cell(run("well"), '<vMerge val="restart"/>'), cell(run("meter"), '<gridSpan val="2"/>')),
        table_row(cell("", "<vMerge/>"), cell(unit), cell(run("kWh"), nested=nested)),
        table_row(cell(run("deleted")), about="<del/>"),
        table_row(cell(f"<del>{run(4)}</del><ins>{run(5)}</ins>"), cell(run(6)), about='<gridBefore val="1"/>'),
        table_row(cell(run("x", "<strike/>")), cell(run(1, "<dstrike/>") + run(2, '<strike val="0"/>'))),
        table_row(cell(run("unseen", "<vanish/>"))),
    ]
    (grid,) = word(path, f"<p>{run('title')}</p><tbl>{''.join(table)}</tbl><p>{run('end')}</p>")
    assert [",".join(row) for row in rows(grid)] == [
        *("title,,", "well,meter,", ",m3,kWh", ",5,6", "x,2,", "unseen,,", "inner,9,", "end,,")
    ]
    assert (grid.merges, grid.struck, grid.hidden_rows) == ([(2, 1, 3, 1), (2, 2, 2, 3)], {(5, 1)}, {6})


def test_word_has_the_guards_of_other_markup(path, monkeypatch):
    with pytest.raises(InstrumentError, match="not_a_table"):
        word(path, f"<p>{run('&a;')}</p>", '<!DOCTYPE d [<!ENTITY a "b">]>')
    monkeypatch.setitem(limits.LIMITS, "markup_mib", 0)
    with pytest.raises(InstrumentError, match="too_large"):
        word(path, f"<p>{run('a')}</p>")


@pytest.mark.parametrize("form", ["{}\t", "\t{}", '"{}\t"', '"\t{}"', '"{}"\t', '\t"{}"'])
@pytest.mark.parametrize("separator", [",", ";", "，"])
def test_a_tab_beside_every_cell_is_no_separator(path, form, separator):
    table = [["井号", "村", "流量"], ["0012", "a,b" if '"' in form else "a", "48"], ["13", "", "52"]]
    assert rows(read(path, "".join(separator.join(map(form.format, row)) + "\r\n" for row in table))) == table


def test_tabs_between_cells_with_commas_still_separate(path):
    assert rows(read(path, "q, m3/h\th, m\t\n1,5\t2,5\t\n")) == [["q, m3/h", "h, m", ""], ["1,5", "2,5", ""]]


@pytest.mark.parametrize(
    ("name", "encoding"),
    [
        *((name, "gbk") for name in ("谢庄", "小庄", "毛楼", "石桥")),
        *((name, "utf-8") for name in ("m³", "20°", "φ200", "Pré", "Ош", "лес", "м³", "قەشقەر", "µΩ", "£5", "东村")),
    ],
)
def test_short_text_that_is_valid_in_two_encodings(path, name, encoding):
    assert rows(read(path, f"id,name\n1,{name}\n".encode(encoding)))[1] == ["1", name]


@pytest.mark.parametrize("mark", ["\x01", "\x1f", "\u200e", "\u202a", "\u2060", "\ufeff", "_x001F_", "_x200B_"])
def test_unprintable_marks_are_trimmed(path, mark):
    marked = f"{mark}0011{mark}"
    assert rows(read(path, f"well,flow\n{marked},48\n"))[1] == ["0011", "48"]
    assert rows(read(path, f"<table><tr><td>{marked}</table>")) == [["0011"]]
    with xlsxwriter.Workbook(path) as book:
        book.add_worksheet().write(0, 0, marked)
    assert rows(read_grids(path)[0]) == [["0011"]]


def formulas(path, written, flag):
    with xlsxwriter.Workbook(path) as book:
        book.add_worksheet().write_row(0, 0, [5, 5, 2, *written])
    return rows(read_grids(path if flag else replaced(path, b' fullCalcOnLoad="1"', b""))[0])[0][3:]


@pytest.mark.parametrize("flag", [False, True])
@pytest.mark.parametrize(
    ("written", "expected"),
    [
        (["=A1-B1", "=0", "=SUM(A5:C9)", "=ROUND(C1/A1,0)", "=0.3-0.1-0.2", "=AVERAGE(A1:B1,$A$9)-5"], "000000"),
        (["=A1*C1"], "?"),
        (["=A1-B1", "=F1*2", "=ROUND(C1/4,0)", "=1/D1", "=MAX(A1:C1)", "=H1", "=J1"], "0??????"),
    ],
)
def test_stored_zeros_are_checked(path, written, expected, flag):
    assert formulas(path, written, flag) == [each.replace("?", NO_STORED_VALUE) for each in expected]


@pytest.mark.parametrize(("flag", "expected"), [(True, NO_STORED_VALUE), (False, "0")])
def test_the_workbooks_flag_settles_what_cannot_be_worked_out(path, flag, expected):
    assert formulas(path, ["=Other!A1", "=0"], flag) == [expected, "0"]


def test_a_formula_that_was_filled_along(path):
    formulas(path, ["=A1-B1", "=B1-C1"], True)
    replaced(path, b"<f>A1-B1", b'<f t="shared" si="0" ref="D1:E1">A1-B1')
    replaced(path, b"<f>B1-C1</f>", b'<f t="shared" si="0"/>')
    assert rows(read_grids(path)[0])[0][3:] == ["0", NO_STORED_VALUE]


@pytest.mark.parametrize(
    ("shown_as", "huge"), [("[h]:mm", 13800138000), ("[h]:mm:ss", -1e9), ("[mm]:ss", 1e300), ("yyyy-mm-dd", -1e15)]
)
@pytest.mark.parametrize("is_old", [False, True])
def test_a_huge_time_is_one_bad_cell(path, shown_as, huge, is_old):
    values = [(huge, shown_as), (1.5, "[h]:mm"), (datetime.date(2024, 5, 12), "yyyy-mm-dd"), (13800138000, "0")]
    book = xlwt.Workbook() if is_old else xlsxwriter.Workbook(path)
    sheet = book.add_sheet("s") if is_old else book.add_worksheet()
    for column, (value, code) in enumerate([*values, (20240512, "yyyy-mm-dd")], 1):
        style = xlwt.easyxf(num_format_str=code) if is_old else book.add_format({"num_format": code})
        sheet.write(1, column, value, style)
    book.save(path) if is_old else book.close()
    assert rows(read_grids(path)[0]) == [["#####", "36:00:00", "2024-05-12", "13800138000", "20240512"]]
