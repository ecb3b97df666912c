"""The one table reader and writer."""

import io
from datetime import UTC, date, datetime
from decimal import Decimal as D

import openpyxl
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from hypothesis import given
from hypothesis import strategies as st

from core.errors import MOST_FAULTS_SHOWN, Faults
from core.tables import Bundle, Column, Kind, Options, Source, Stream, read_table, sources
from core.tables.batches import read_batches
from core.tables.writer import Sheet, csv_chunks, write_xlsx
from tests.support.world import refused

COLUMNS = (
    Column("unit"),
    Column("capacity_mw", Kind.NUMBER, "MW", minimum=0),
    Column("clean", Kind.YES_NO),
)
CLEAN = "unit,capacity_mw,clean\nÉole 007,1234.5,yes\n0042,3,no\n"
ROWS = [("Éole 007", D("1234.5"), True), ("0042", D(3), False)]


def read(content, columns=COLUMNS, **options):
    faults = Faults()
    content = content.encode() if isinstance(content, str) else content
    table = read_table(Source("t.csv", content), columns, faults, Options(**options))
    faults.raise_if_any()
    return [tuple(row.values.values()) for row in table]


def workbook(*sheets):
    book, target = openpyxl.Workbook(), io.BytesIO()
    for lines in sheets:
        page = book.create_sheet()
        for line in lines:
            page.append(line)
    book.save(target)
    return target.getvalue()


def parquet(columns):
    target = io.BytesIO()
    pq.write_table(pa.table(columns), target)
    return target.getvalue()


HEADINGS = ["unit", "capacity_mw", "clean"]
SPELLINGS = {
    "clean": CLEAN,
    "bom": CLEAN.encode("utf-8-sig"),
    "utf-16": CLEAN.encode("utf-16"),
    "utf-16 unmarked": CLEAN.encode("utf-16-le"),
    "code page": CLEAN.encode("cp1252"),
    "split accents": CLEAN.replace("É", "E\u0301"),
    "old mac": CLEAN.replace("\n", "\r"),
    "tabs": CLEAN.replace(",", "\t"),
    "semicolons": "unit;capacity_mw;clean\r\nÉole 007;1.234,5;TRUE\r\n0042;3;0\r\n",
    "sep line": "sep=|\n" + CLEAN.replace(",", "|"),
    "title and gaps": (
        'Units of 2027,,\n\nClean, Capacity (MW) ,Extra,UNIT,,\nY,"1,234.5 MW",x, Éole 007'
        " ,,\n,,,\nN,3,,0042\n"
    ),
    "spaced": CLEAN.replace("1234.5", "1\u202f234.5"),
    "later sheet": workbook(
        [["Notes"]], [["Units"], HEADINGS, ["Éole 007", "1234,5", True], ["0042", 3.0, False]]
    ),
    "parquet": parquet(
        {"unit": ["Éole 007", "0042"], "capacity_mw": [1234.5, 3], "clean": [True, False]}
    ),
}


@pytest.mark.parametrize("spelling", SPELLINGS)
def test_each_spelling_reads_as_the_clean_file(spelling):
    assert read(SPELLINGS[spelling]) == ROWS


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("", "It is empty"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR" + bytes(range(1, 256)), "t.csv"),
        (b"PK\x03\x04 cut short", "cut short"),
        (sources.zipped([Source("a.txt", b"")]), "not a readable workbook"),
        (b"\xd0\xcf\x11\xe0" + bytes(600), "workbook"),
        (
            'unit,capacity_mw,clean\nA,1,yes\n"B,2,no\nC,3,no',
            "Line 3 has a quotation mark that is left open",
        ),
        ("unit,capacity_mw,clean\nA\x1b[0m,1,yes", "control character U+001B"),
        (workbook([HEADINGS, ["A", 1, "#REF!"]]), "“#REF!” is neither yes nor no"),
        (CLEAN.encode() + b"\xe9,1,no", "Line 4 is not UTF-8"),
        (b"PAR1 cut short", "not a readable Parquet"),
        (
            "unit,capacty_mw,clean\nA,1,yes",
            "column capacity_mw: This column is missing. The nearest heading is “capacty_mw”",
        ),
        ("unit,capacity (kW),clean\nA,1,yes", "headed as kW, and must be in MW"),
        ("unit,capacity_mw,clean,Clean\nA,1,yes,no", "appears 2 times"),
        ("unit,capacity_mw,clean\nA,,yes", "row 2, column capacity_mw: It is empty"),
        ("unit,capacity_mw,clean\nA,1,5,yes", "row 2: It has more cells than the header"),
        ('unit,capacity_mw,clean\nA,"1,234",yes', "could mean 1.234 or 1234"),
        ("unit;capacity_mw;clean\nA;1.234;yes", "could mean 1.234 or 1234"),
        ("unit,capacity_mw,clean\nA,NaN,yes", "not a number"),
        ("unit,capacity_mw,clean\nA,5 kW,yes", "not a number in MW"),
        ("unit,capacity_mw,clean\nA,1e99,yes", "too large"),
        ("unit,capacity_mw,clean\nA,-1,yes", "below the least allowed"),
        ("unit,capacity_mw,clean\nA,1,maybe", "neither yes nor no"),
        ("unit,capacity_mw,clean\n#REF!,1,yes", "spreadsheet error"),
        (workbook([HEADINGS], [HEADINGS]), "each hold such a table"),
        (parquet({"unit": ["A"], "capacity_mw": [float("nan")], "clean": [True]}), "not a number"),
    ],
    ids=lambda value: value[:30] if isinstance(value, str) else "bytes",
)
def test_what_a_file_does_not_settle_is_refused_with_its_cause(content, cause):
    with refused(cause):
        read(content)


@pytest.mark.parametrize(
    ("cells", "options", "values"),
    [
        (["1.234"], {}, ["1.234"]),
        (["1,234", "0.5"], {}, ["1234", "0.5"]),
        (["1.234", "0,5"], {}, ["1234", "0.5"]),
        (["1,234"], {"decimal_mark": ","}, ["1.234"]),
        (["1,234"], {"decimal_mark": "."}, ["1234"]),
    ],
)
def test_other_numbers_or_an_option_settle_the_decimal_mark(cells, options, values):
    content = "unit\tcapacity_mw\tclean\n" + "".join(f"A\t{cell}\tno\n" for cell in cells)
    assert [row[1] for row in read(content, **options)] == [D(value) for value in values]


def test_semicolons_settle_a_lone_point_only_where_decimals_cannot_be_meant():
    price = [Column("unit"), Column("price", Kind.NUMBER, places=2)]
    assert read("unit;price\nA;61.234\nB;60.000", price) == [("A", 61234), ("B", 60000)]
    with refused("could mean 60 or 60000"):
        read("unit;price\nA;60.000", price)


def test_leading_zeros_survive():
    book, target = openpyxl.Workbook(), io.BytesIO()
    book.active.append(HEADINGS)
    book.active.append([42, 7, "no"])
    book.active["A2"].number_format = book.active["B2"].number_format = "000000"
    book.save(target)
    assert (
        read(target.getvalue())
        == read('unit,capacity_mw,clean\n="000042",7,no')
        == [("000042", 7, False)]
    )


def test_stray_quotation_marks_that_swallow_rows_are_noted():
    notes = []
    read('unit,capacity_mw,clean,note\nA,1,yes,"big\nB,2,no,\nC,3,no,5"\n', note=notes.append)
    assert "row 2 has 3 lines" in notes[0]


def times(*cells, **options):
    return [row[0] for row in read("\n".join(["at", *cells]), [Column("at", Kind.TIME)], **options)]


def test_times_in_their_usual_forms():
    cells = [
        "2027-04-03T15:00Z",
        "2027-04-03 17:00+02:00",
        "03.04.2027 17:00",
        "2027/4/3 5:00 PM",
        "46480.708333333",
        "3 April 2027 17:00",
        '"April 3, 2027 5 PM"',
        "3.4.2027 17.00",
        "2027. 04. 03. 17:00",
    ]
    assert times(*cells, timezone="Europe/Paris") == [datetime(2027, 4, 3, 15, tzinfo=UTC)] * 9
    assert times("03/04/2027", "13/04/2027", timezone="UTC")[0].date() == date(2027, 4, 3)
    assert times("03/04/2027", timezone="UTC", day_first=False)[0].date() == date(2027, 3, 4)


@pytest.mark.parametrize(
    ("cell", "timezone", "cause"),
    [
        ("03/04/2027 10:00", "UTC", "day or the month first"),
        ("2027-10-31 02:00", "Europe/Paris", "happens twice"),
        ("2027-03-28 02:00", "Europe/Paris", "the clocks skip it"),
        ("2027-01-01 10:00", None, "has no time zone"),
        ("2027-01-01 17:00 AM", "UTC", "not a date or time"),
        ("03/04/27", "UTC", "year of two digits"),
        ("17", "UTC", "not a date or time"),
        ("0001-01-01", "UTC", "cannot be meant"),
    ],
)
def test_times_that_are_not_settled(cell, timezone, cause):
    with refused(cause):
        times(cell, timezone=timezone)


def test_faults_past_the_stated_number_are_counted():
    with refused("There are 7 more faults"):
        read("unit,capacity_mw,clean\n" + "A,x,yes\n" * (MOST_FAULTS_SHOWN + 7))


def test_two_files_for_one_table_are_refused():
    with refused("Keep only one"):
        Bundle.of("folder", [Source("offers.csv", b""), Source("Offers.xlsx", b"")]).table("offers")


def test_text_never_becomes_a_formula():
    sheet = Sheet("Sheet", ["name", "mw"], [["=1+1", D(-5)], ["@SUM(A1);=2", None]])
    assert (
        b"".join(csv_chunks(sheet)).decode("utf-8-sig")
        == "name,mw\r\n'=1+1,-5\r\n'@SUM(A1);'=2,\r\n"
    )
    target = io.BytesIO()
    write_xlsx([sheet], target)
    name, mw = openpyxl.load_workbook(target).active[2]
    assert (name.value, name.data_type, mw.value) == ("=1+1", "s", -5)


@given(
    st.lists(
        st.tuples(
            st.text("=+@;,\"'é\n 0a", min_size=1).map(str.strip).filter(bool),
            st.decimals(0, 10**7, places=3),
            st.booleans(),
        ),
        min_size=1,
        max_size=5,
    ),
    st.booleans(),
)
def test_what_firmcap_exports_it_can_import(rows, as_workbook):
    sheet, target = Sheet("Units", HEADINGS, rows), io.BytesIO()
    if as_workbook:
        write_xlsx([sheet], target)
    assert read(target.getvalue() or b"".join(csv_chunks(sheet))) == rows


@pytest.mark.parametrize(
    ("heading", "cell", "column", "options", "cause"),
    [
        ("a (CZK)", "1", Column("a", Kind.NUMBER, "EUR"), {}, "headed as CZK"),
        ("a (EUR/MW/month)", "1", Column("a", Kind.NUMBER, "EUR"), {}, "headed as EUR/MW/month"),
        (
            "a (UTC)",
            "2027-01-15 17:00",
            Column("a", Kind.TIME),
            {"timezone": "Europe/Athens"},
            "headed as UTC",
        ),
        ("a", "03/14/2027", Column("a", Kind.DATE), {"day_first": True}, "not have the day first"),
        (
            "a",
            '"45,5"',
            Column("a", Kind.NUMBER),
            {"decimal_mark": "."},
            "does not fit the decimal mark",
        ),
    ],
)
def test_a_file_that_contradicts_what_is_expected(heading, cell, column, options, cause):
    with refused(cause):
        read(f"{heading}\n{cell}", [column], **options)


def test_a_hidden_sheet_is_not_read():
    book = openpyxl.load_workbook(
        io.BytesIO(workbook([HEADINGS, ["Example", 1, 1]], [HEADINGS, ["Mine", 2, 0]]))
    )
    book.worksheets[1].sheet_state = "hidden"
    book.save(target := io.BytesIO())
    assert read(target.getvalue()) == [("Mine", 2, False)]


def test_a_long_table_never_reads_one_text_in_two_ways():
    stream, faults = (
        Stream.of(Source("t", b"zone\tmw\n" + b"A\t1.000\n" * 300_000 + b"B\t2,5\n")),
        Faults(),
    )
    list(read_batches(stream, [Column("zone"), Column("mw", Kind.NUMBER)], faults, Options()))
    assert "decimal mark differs" in str(faults.found)


def test_xlsx_keeps_text_like_xml_as_text_and_says_where_it_cuts():
    texts = ["<r><t>x</t></r>", "a" * 32_767, "b" * 32_768, "😀" * 20_000]
    write_xlsx([Sheet("Long", ["text"], [[each] for each in texts])], target := io.BytesIO())
    _, *cells = (row[0].value for row in openpyxl.load_workbook(target).active)
    assert cells[:2] == texts[:2]
    for cell in cells[2:]:
        assert cell.endswith("the whole text.]") and len(cell.encode("utf-16-le")) <= 2 * 32_767


NOON_SECONDS = 1_798_804_800  # 1 January 2027, 12:00 UTC


@pytest.mark.parametrize(
    ("value", "kind", "cause"),
    [
        (NOON_SECONDS * 10**9 + 1, pa.timestamp("ns", "UTC"), ""),
        (10**15, pa.timestamp("ms", "UTC"), "beyond the years"),
        (NOON_SECONDS * 10**3, pa.timestamp("ms", "Mars/Olympus"), "unknown zone Mars/Olympus"),
    ],
)
def test_an_odd_parquet_time_is_read_or_refused_with_its_cause(value, kind, cause):
    content = parquet({"time": pa.array([value], pa.int64()).cast(kind), "unit": ["A"]})
    columns, faults = [Column("time", Kind.TIME)], Faults()
    assert read(content, COLUMNS[:1]) == [("A",)]
    list(read_batches(Stream.of(Source("t", content)), columns, faults, Options()))
    if cause:
        assert cause in str(faults.found)
        with refused(cause):
            read(content, columns)
    else:
        assert not faults and read(content, columns) == [(datetime(2027, 1, 1, 12, tzinfo=UTC),)]
