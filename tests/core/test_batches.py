"""A long table read in pieces gives what the plain reader gives, faults included."""

import io
import random

import pyarrow as pa
import pyarrow.parquet as pq
import pytest

from core.errors import Faults
from core.tables import Column, Kind, Options, Source, Stream, read_table
from core.tables.batches import read_batches

COLUMNS = (
    Column("name"),
    Column("n", Kind.WHOLE, minimum=0),
    Column("mw", Kind.NUMBER, "MW", places=3),
)
ODD = [
    "",
    "x",
    "nan",
    "inf",
    "-1",
    "1e15",
    "2.5",
    "0.12345",
    " 7 ",
    "5 MW",
    "#N/A",
    '"a""b"',
    "'=1",
]


@pytest.fixture(autouse=True)
def small_pieces(monkeypatch):
    monkeypatch.setattr("core.tables.pieces.PIECE_BYTES", 120)
    monkeypatch.setattr("core.tables.pieces._HEAD_BYTES", 60)
    monkeypatch.setattr("core.tables.pieces.PIECE_CELLS", 20)


def assert_read_alike(content):
    source, expected, found = Source("t.csv", content), Faults(), Faults()
    table = read_table(source, COLUMNS, expected)
    rows = [
        (
            batch.row_numbers[at],
            batch.coded["name"][at],
            batch.numbers["n"][at],
            batch.numbers["mw"][at],
        )
        for batch in read_batches(Stream.of(source), COLUMNS, found, Options())
        for at in range(len(batch))
    ]
    assert rows == [(row.number, row["name"], row["n"], float(row["mw"])) for row in table]
    assert found.in_order() == expected.in_order()
    return len(rows), found.count


def test_random_texts():
    rng, sound, faulty = random.Random(5), 0, 0
    for _ in range(300):
        separator, end = rng.choice(",;\t"), rng.choice(["\n", "\r\n", "\r"])
        mark = rng.choice(".,") if separator != "," else "."
        rows = [["Name", "n", "MW (MW)", "note"]]
        for at in range(rng.randrange(60)):
            rows.append(
                [rng.choice(["Å", f'"a{separator}b"', " c"]), str(at), f"{rng.random():.2f}", "-"]
            )
            if rng.random() < 0.05:
                rows[-1][rng.randrange(3)] = rng.choice(ODD)
            if rng.random() < 0.03:
                rows.append(rng.choice([[], ["short", "1"], ["long", "1", "2", "3", "4"]]))
        text = rng.choice(["", f"A title{end}{end}"]) + end.join(map(separator.join, rows))
        encoding = rng.choice(["utf-8", "utf-8-sig", "utf-16"])
        counts = assert_read_alike(
            (text.replace(".", mark) + rng.choice(["", end])).encode(encoding)
        )
        sound, faulty = sound + counts[0], faulty + counts[1]
    assert sound > 5000 and faulty > 200


def test_parquet():
    mw = pa.array([23.219] * 30 + [None, float("inf")], pa.float32())
    target = io.BytesIO()
    pq.write_table(pa.table({"n": range(32), "name": ["a"] * 32, "mw": mw}), target)
    assert assert_read_alike(target.getvalue()) == (30, 2)
    assert assert_read_alike(target.getvalue()[:-20]) == (0, 1)


def test_a_later_piece_that_proves_the_other_decimal_mark_is_refused():
    text = "name\tn\tmw\n" + "a\t1\t1.200\n" * 40 + "a\t1\t1.200,5\n"
    stream, faults = Stream.of(Source("t.csv", text.encode())), Faults()
    list(read_batches(stream, COLUMNS, faults, Options()))
    assert "its decimal mark differs" in faults.found[0].message
    batches = read_batches(stream, COLUMNS, Faults(), Options(decimal_mark=","))
    assert {mw for batch in batches for mw in batch.numbers["mw"]} == {1200, 1200.5}
