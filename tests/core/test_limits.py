"""A file past a limit is refused, by a process with a cap on memory and CPU time."""

import io
import json
import struct
import subprocess
import sys
import zipfile

import openpyxl
import pytest
from django.test import Client

from core.operations.account import create_token
from core.tables import limits
from tests.conftest import ROOT
from tests.support.spellings import ods_of

READER = """
import json, resource, sys
from pathlib import Path
resource.setrlimit(resource.RLIMIT_AS, (2**30, 2**30))
resource.setrlimit(resource.RLIMIT_CPU, (30, 30))
from core.errors import Faults, Refused
from core.tables import Bundle, Column, Options, Source, read_table
from core.tables.toml import Section
from core.xml import read_xml

def read(path, faults):
    if path.suffix == ".zip":
        with Bundle.open(path) as bundle:
            bundle.table("hours")
    elif path.suffix == ".xml":
        read_xml(Source.from_path(path))
    elif path.suffix == ".toml":
        Section.read(Source.from_path(path), faults, Options())
    else:
        read_table(Source.from_path(path), [Column("a")], faults)
    faults.raise_if_any()

said = {}
for path in Path(sys.argv[1]).iterdir():
    try:
        read(path, Faults())
    except Refused as refusal:
        said[path.name] = str(refusal)
print(json.dumps(said))
"""


def zipped(entries, method=zipfile.ZIP_DEFLATED):
    with zipfile.ZipFile(target := io.BytesIO(), "w", method) as archive:
        for name, content in entries:
            archive.writestr(name, content)
    return target.getvalue()


def far_cell():
    book, target = openpyxl.Workbook(), io.BytesIO()
    book.active["A1"] = book.active["XFD1048576"] = "a"
    book.save(target)
    return target.getvalue()


def endless_directory():
    """The end records of a zip with five million entries."""
    record = struct.pack("<4sQHHIIQQQQ", b"PK\x06\x06", 44, 45, 45, 0, 0, *[5_000_000] * 2, 0, 0)
    return (
        record
        + struct.pack("<4sIQI", b"PK\x06\x07", 0, 0, 1)
        + b"PK\x05\x06"
        + b"\xff" * 16
        + b"\0\0"
    )


CELL = (
    '<table:table-cell table:number-columns-repeated="16000" office:value-type="float"'
    ' office:value="1"/>'
)
CASES = {
    "large.csv": (None, "larger than the limit of 256 MB"),
    "rows.csv": (lambda: b"a\n" * (limits.MAX_ROWS + 2), "limit of 2,000,000 rows"),
    "empty-rows.csv": (lambda: b"a" + b"\n" * 50_000_000, "limit of 2,000,000 rows"),
    "columns.csv": (lambda: b"a" + b",b" * 3000, "limit of 2,000 columns"),
    "line.csv": (lambda: b"a\n" + b"," * 50_000_000, "characters in a line"),
    "far-cell.xlsx": (far_cell, "limit of 20,000,000 cells"),
    "repeated.ods": (
        lambda: ods_of(
            f'<table:table-row table:number-rows-repeated="5000">{CELL}</table:table-row>'
        ),
        "cells",
    ),
    "entries.xlsx": (
        lambda: zipped((str(at), b"") for at in range(10_001)),
        "limit of 10,000 files",
    ),
    "packed.xlsx": (
        lambda: zipped([("xl/sharedStrings.xml", bytes(2**26))]),
        "200 times its packed size",
    ),
    "packed.zip": (lambda: zipped([("hours.csv", b"\n" * 2**26)]), "200 times its packed size"),
    "entries.zip": (endless_directory, "limit of 1,000,000 files"),
    "outside.zip": (lambda: zipped([("a/../../hours.csv", b"")]), "leads outside the zip"),
    "absolute.zip": (lambda: zipped([("/hours.csv", b"")]), "leads outside the zip"),
    "twice.zip": (lambda: zipped([("a/hours.csv", b""), ("a\\hours.csv", b"")]), "twice"),
    "method.zip": (lambda: zipped([("hours.csv", b"")], zipfile.ZIP_BZIP2), "Use Deflate"),
    "deep.xml": (lambda: b"<a>" * 100_000 + b"</a>" * 100_000, "limit of 256 levels"),
    "tags.xml": (lambda: b"<a>" + b"<b/>" * 5_000_000 + b"</a>", "limit of 4,000,000 tags"),
    "entity.xml": (lambda: b'<!DOCTYPE a [<!ENTITY e SYSTEM "deep.xml">]><a>&e;</a>', "DOCTYPE"),
    "entity-16.xml": (
        lambda: '<!DOCTYPE a [<!ENTITY e "x">]><a b="&e;"/>'.encode("utf-16"),
        "DOCTYPE",
    ),
    "large.toml": (lambda: b"#" * 2**21, "larger than the limit of 1 MB"),
    "deep.toml": (lambda: b"a" + b".a" * 400_000 + b" = 1", "limit of 32 dots"),
}


@pytest.mark.skipif(sys.platform != "linux", reason="Only Linux caps a process's memory.")
def test_each_limit(tmp_path):
    for name, (make, _) in CASES.items():
        with (tmp_path / name).open("wb") as file:
            file.write(make()) if make else file.truncate(limits.MAX_FILE_BYTES + 1)
    done = subprocess.run(
        [sys.executable, "-c", READER, tmp_path], cwd=ROOT, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stderr
    said = json.loads(done.stdout)
    assert {
        name: said.get(name)
        for name, (_, words) in CASES.items()
        if words not in said.get(name, "")
    } == {}


def test_a_request_past_the_limit_is_not_read(world, settings):
    settings.FIRMCAP_UPLOAD_MB = 2
    for party, size, status in (("provider", 3, 413), (None, 1.5, 413), ("provider", 1.5, 400)):
        assert (
            world.client(party)
            .post("/api/v1/units/", " " * int(size * 2**20), "application/json")
            .status_code
            == status
        )


def test_only_a_valid_session_or_token_lifts_a_strangers_limit(world):
    def status(**headers):
        body = " " * int(1.5 * 2**20)
        return Client(headers=headers).post("/api/v1/units/", body, "application/json").status_code

    secret = create_token(world["provider"], name="Test", days=1).secret
    assert status(Cookie="sessionid=" + "x" * 32) == status(Authorization="Bearer wrong") == 413
    assert status(Authorization=f"Bearer {secret}") == 400
