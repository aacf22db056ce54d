"""Damaged rows, containers, limits and memory."""

import gzip
import io
import sys
import tracemalloc
import zipfile
from datetime import date, datetime, time, timedelta
from types import SimpleNamespace

import openpyxl
import pytest
import xlwt
from odf.opendocument import OpenDocumentSpreadsheet
from odf.table import Table, TableCell, TableRow
from openpyxl.utils.datetime import CALENDAR_MAC_1904, CALENDAR_WINDOWS_1900

from solderlife.core.errors import InputError
from solderlife.inputs.logs import LogOptions, open_log
from support.log_reading import read_log, utc

T0 = 1710410400


def rows(count, template="{t},{v},40.5\n", first=0):
    return "".join(template.format(t=T0 + n, v=n % 90) for n in range(first, first + count))


@pytest.mark.parametrize("at", [3, 700])
@pytest.mark.parametrize(
    ("intruder", "skipped"),
    [
        ("\n  \n,,\n", {}),
        ("\0" * 300, {}),
        ("time,temp,rh\n", {"repeated_header": 1}),
        (f"#{T0},99,1\n", {"comment": 1}),
        ("logger restarted\n", {"no_readable_time": 1}),
        ("temp,sensor lost\n", {"no_readable_time": 1}),
        ('"17104\n', {"no_readable_time": 1}),
    ],
)
def test_an_odd_row_costs_no_other(read, small_chunks, at, intruder, skipped):
    reading = read("time,temp,rh\n" + rows(at) + intruder + rows(1000 - at, first=at))
    assert reading.times == list(range(T0, T0 + 1000))
    assert (reading.values, reading.skipped) == ([n % 90 for n in range(1000)], skipped)


def test_a_short_row_and_a_long_one_do_not_shift_the_cells_between(read, small_chunks):
    lines = rows(1000).splitlines()
    lines[500], lines[503] = lines[500].removesuffix(",40.5"), lines[503] + ",door"
    assert read("\n".join(["time,temp,rh", *lines])).values == [n % 90 for n in range(1000)]


def test_a_last_row_that_breaks_off_is_left_out(read):
    reading = read("time,temp,rh\n" + rows(30) + f"{T0 + 30},3")
    assert (reading.values[-1], reading.skipped) == (29, {"cut_short": 1})


def test_quoted_line_breaks_may_lie_across_blocks(read, small_chunks):
    reading = read("time,note,temp\n" + rows(600, '{t},"door\nopened, {v}",{v}\n'))
    assert (reading.values, reading.skipped) == ([n % 90 for n in range(600)], {})


def test_joined_files_are_followed_by_name(read):
    text = "time,temp,rh\n" + rows(3) + "rh,time,temp\n" + rows(2, "40,{t},{v}\n", first=3)
    assert read(text).values == [0, 1, 2, 3, 4]


def test_commas_in_both_roles_are_refused_where_they_cannot_be_told_apart(read):
    with pytest.raises(InputError, match="line 2 has more cells than the header"):
        read("time,temp,rh\n" + rows(3, "{t},{v},5,40\n"))


def test_a_missing_cell_between_spaces_does_not_shift_the_next(read):
    text = "time temp rh\n" + rows(3, "{t} {v} 40\n") + f"{T0 + 3} 40\n" + rows(1, "{t} 4 40\n", 4)
    assert read(text).values == [0, 1, 2, None, 4]


def test_a_log_that_loses_its_times_is_refused(read):
    with pytest.raises(InputError, match=r"40 readings of 100 have no time .*line 62"):
        read("time,temp,rh\n" + rows(60) + rows(40, "soon,{v},1\n"))


def zipped(members):
    with zipfile.ZipFile(buffer := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return buffer.getvalue()


def workbook(*sheets, epoch=None):
    book = openpyxl.Workbook()
    book.remove(book.active)
    book.epoch = epoch or book.epoch
    for name, cells in sheets:
        sheet = book.create_sheet(name)
        for row in cells:
            sheet.append(row)
    book.save(buffer := io.BytesIO())
    return buffer.getvalue()


BOOK = workbook(("Log", [["time", "temp"], [T0, 20], [T0 + 1, 21]]))


@pytest.mark.parametrize(
    "data",
    [
        b"time,temp\n%d,20\n%d,21" % (T0, T0 + 1),
        gzip.compress(b"time,temp\n%d,20\n" % T0) + gzip.compress(b"%d,21\n" % (T0 + 1)),
        zipped({"log.csv": f"time,temp\n{T0},20\n{T0 + 1},21\n"}),
        BOOK,
    ],
    ids=["plain", "gzip", "zip", "xlsx"],
)
def test_standard_input_takes_every_container(monkeypatch, data):
    monkeypatch.setattr(sys, "stdin", SimpleNamespace(buffer=io.BytesIO(data)))
    assert read_log("-").values == [20, 21]


@pytest.mark.parametrize("epoch", [None, CALENDAR_MAC_1904])
def test_workbook_dates_and_sheets(read, epoch):
    whole = [["When", "Temp"], *([datetime(2024, 3, 14, 10, n), n] for n in range(3))]
    split = [["Date", "Time", "Temp"], *([date(2024, 3, 14), time(10, n), 7] for n in range(2))]
    data = workbook(("About", [["Cabinet 7"]]), ("Log", whole), ("Split", split), epoch=epoch)
    times = [utc(f"2024-03-14 10:0{n}") for n in range(3)]
    assert (read(data).times, read(data).values) == (times, [0, 1, 2])
    assert "Sheet: 'Log'" in read(data).notes
    assert read(data, sheet="split").times == times[:2]
    with pytest.raises(InputError, match="The sheets are 'About', 'Log', 'Split'"):
        read(data, sheet="Data")


def parts_of(book):
    archive = zipfile.ZipFile(io.BytesIO(book))
    return {name: archive.read(name) for name in archive.namelist()}


def book_with(cells, lead=""):
    rows = "".join(f"<row>{cell}</row>" for cell in cells)
    sheet = f"{lead}<worksheet><sheetData>{rows}</sheetData></worksheet>"
    return zipped(parts_of(BOOK) | {"xl/worksheets/sheet1.xml": sheet})


def xls(cells):
    book = xlwt.Workbook()
    sheet, dated = book.add_sheet("Log"), xlwt.easyxf(num_format_str="yyyy-mm-dd hh:mm")
    for at, (when, value) in enumerate(cells):
        sheet.write(at, 0, when, dated)
        sheet.write(at, 1, value)
    book.save(buffer := io.BytesIO())
    return buffer.getvalue()


def ods(cells):
    book, sheet = OpenDocumentSpreadsheet(), Table(name="Log")
    for at, (when, value) in enumerate(cells):
        sheet.addElement(row := TableRow())
        if at:
            row.addElement(TableCell(valuetype="date", datevalue=when.isoformat()))
            row.addElement(TableCell(valuetype="float", value=value))
        else:
            row.addElement(TableCell(valuetype="string", stringvalue=when))
            row.addElement(TableCell(valuetype="string", stringvalue=value))
    book.spreadsheet.addElement(sheet)
    book.write(buffer := io.BytesIO())
    return buffer.getvalue()


def xlsx_with_capitals(cells):
    parts = parts_of(workbook(("Log", cells)))
    return zipped({name.replace("sharedS", "SharedS"): part for name, part in parts.items()})


@pytest.mark.parametrize("write", [xls, ods, xlsx_with_capitals])
def test_every_kind_of_workbook_gives_whole_seconds_and_all_digits(read, write):
    start = datetime(2024, 3, 14, 10)
    cells = [(start + timedelta(seconds=7 * n), 20 + n / 64) for n in range(300)]
    reading = read(write([("When", "Temp"), *cells]))
    assert reading.times == [T0 + 7 * n for n in range(300)]
    assert reading.values == [value for _, value in cells]


@pytest.mark.parametrize("form", ["h:mm:ss", "[h]:mm"])
@pytest.mark.parametrize("epoch", [CALENDAR_WINDOWS_1900, CALENDAR_MAC_1904])
def test_a_stopwatch_in_a_workbook_runs_on_past_a_day(read, form, epoch):
    book = openpyxl.Workbook()
    book.epoch = epoch
    book.active.append(["Elapsed", "Temp"])
    for n in range(12):
        book.active.append([n / 4, 20 + n])
        book.active.cell(n + 2, 1).number_format = form
    book.save(buffer := io.BytesIO())
    assert read(buffer.getvalue()).times == [21_600 * n for n in range(12)]


REFUSALS = {
    "empty": (lambda: b"", "no readings"),
    "header only": (lambda: b"time,temp\n", "no readings"),
    "prose": (lambda: b"Dear Ann,\nthe logger is lost.\n", "no readings"),
    "late table": (lambda: b"\n" * 3000 + b"time,temp\n1,2\n", "first 2,000 lines"),
    "picture": (lambda: b"\x89PNG" + bytes(range(256)) * 9, "binary file"),
    "web page": (lambda: b"<!DOCTYPE html><html>Sign in</html>", "web page"),
    "xls": (lambda: b"\xd0\xcf\x11\xe0" + bytes(99), "damaged, locked"),
    "cut gzip": (lambda: gzip.compress(rows(999).encode())[:-99], "cut short"),
    "cut workbook": (lambda: BOOK[:-99], "cut short"),
    "long line": (lambda: b"1" * (2 << 20), "limit of 1 MiB"),
    "wide": (lambda: b"1," * 20_000 + b"\n", "16,384 columns"),
    "deep json": (lambda: b'{"a":' * 30 + b"1" + b"}" * 30, "nested over 20"),
    "deeper json": (lambda: b"[" * 99_999, "nested over 20"),
    "swollen workbook": (lambda: book_with([" " * (80 << 20)]), "100 times its size"),
    "entities": (
        lambda: book_with(["<c><v>&b;</v></c>"], '<!DOCTYPE a [<!ENTITY b "1">]>'),
        "no readings",
    ),
    "far cell": (lambda: book_with(['<c r="ZZZZ1"><v>1</v></c>']), "too large"),
    "opposite corners": (
        lambda: book_with(['<c r="A1"><v>1</v></c>', '<c r="XFD5000"><v>1</v></c>']),
        "1,024 MiB of memory",
    ),
    "lost string": (lambda: book_with(['<c t="s"><v>99</v></c>']), "damaged"),
}


@pytest.mark.parametrize("name", REFUSALS)
def test_what_cannot_be_read_gets_one_message_with_the_file_name(read, name):
    content, message = REFUSALS[name]
    with pytest.raises(InputError, match=rf"log\.csv: .*{message}"):
        read(content())


def test_a_missing_file_and_wrong_options(tmp_path, read):
    with pytest.raises(InputError, match=r"absent\.csv: No such file"):
        open_log(tmp_path / "absent.csv")
    for option in ("unit", "date_order", "timezone", "encoding", "start"):
        with pytest.raises(InputError, match=f"--{option.replace('_', '-')} .*'nonsense'"):
            read(rows(3), **{option: "nonsense"})
    with pytest.raises(InputError, match="above zero"):
        LogOptions(interval=0)


def test_notes_carry_no_control_characters(read):
    notes = read("time,temp\x1b[2J,rh\n" + rows(3) + "\x1b[31mend\n").notes
    assert "\\x1b[2J" in notes and "\x1b" not in notes


@pytest.mark.parametrize("direction", [1, -1])
def test_memory_is_flat_and_progress_reaches_the_end(saved, monkeypatch, direction):
    monkeypatch.setattr("solderlife.inputs.logs.tables.text.CHUNK_BYTES", 1 << 14)
    monkeypatch.setattr("solderlife.inputs.logs.times.ordering._SPOOL_MEMORY_BYTES", 1 << 14)

    def peak_bytes(count):
        path = saved("".join(["time,temp,rh\n", *rows(count).splitlines(True)[::direction]]))
        seen = []
        tracemalloc.start()
        log = open_log(path, progress=lambda done, total: seen.append(done / total))
        assert sum(len(batch.times) for batch in log.rows()) == count
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        assert seen == sorted(seen) and seen[0] < 0.5 and seen[-1] == 1
        return peak

    assert peak_bytes(60_000) < peak_bytes(6000) + 200_000  # 54,000 times alone are 432 kB
