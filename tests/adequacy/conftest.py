import pytest

from tests.adequacy.systems import UNITS


@pytest.fixture
def folder(tmp_path):
    """Write a system's tables. Unless they are given, A has 100 firm MW, for two hours."""

    def write(**tables):
        tables = {"units": UNITS + "A,U,100,1,0,", "demand": "hour,A,B\n1,90,5\n2,110,0", **tables}
        (path := tmp_path / "system").mkdir(exist_ok=True)
        for stem, text in tables.items():
            (path / (stem if "." in stem else f"{stem}.csv")).write_text(text)
        return path

    return write
