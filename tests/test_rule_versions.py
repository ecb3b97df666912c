"""A folder gets the rules that it names. The first release's own folders get version 1."""

import io
import shutil
import zipfile

import pytest

from tests.conftest import ROOT
from tests.support.commands import as_json, output, refusal

# Kind: its command, an example typed by hand, its settings, its reader, and a released folder.
KINDS = {
    "auction": (["clear_auction"], "auction", "auction.toml", "auctions.files.parameters"),
    "study": (
        ["entry_capacity", "--zone=SEM"],
        "study",
        "study.toml",
        "adequacy.files.tables.settings",
    ),
    "statement": (["settle"], "contract", "contract.toml", "settlement.files.contract"),
    "afrr": (["clear_afrr"], "afrr", "market.toml", "afrr.files.settings"),
}
RELEASED = {
    "auction": "auctions-1",
    "study": "studies-1",
    "statement": "statements-2325",
    "afrr": "afrr-days-2",
}


@pytest.fixture
def later_rules(monkeypatch):
    """As if every kind had got a newer version."""
    for *_, reader in KINDS.values():
        monkeypatch.setattr(f"{reader}.RULE_VERSIONS", ("1", "9"))


def typed(kind, tmp_path, line=""):
    _, example, settings, _ = KINDS[kind]
    folder = shutil.copytree(ROOT / "examples" / example, tmp_path / "typed", dirs_exist_ok=True)
    (folder / settings).write_text(f"{line}\n{(folder / settings).read_text()}")
    return folder


@pytest.mark.parametrize("kind", KINDS)
def test_a_typed_folder_gets_the_version_that_it_names_or_the_newest(kind, tmp_path, later_rules):
    command = KINDS[kind][0]
    for line, version in (("", "9"), ('rule_version = "1"', "1"), ("rule_version = 9", "9")):
        assert as_json(*command, typed(kind, tmp_path, line))["rule_version"] == version


@pytest.mark.parametrize("kind", KINDS)
def test_an_unknown_version_is_refused_and_not_replaced(kind, tmp_path):
    message = refusal(*KINDS[kind][0], typed(kind, tmp_path, 'rule_version = "77"'))
    assert f"{KINDS[kind][2]}, rule_version" in message
    assert "no rule version “77”" in message


@pytest.mark.parametrize("kind", KINDS)
def test_a_folder_of_the_first_release_is_of_version_1(kind, shared, later_rules):
    folder = shared / f"releases/385a1e7/{RELEASED[kind]}-replay.zip"
    check = ["--check"] if kind == "afrr" else []
    assert as_json(*KINDS[kind][0], folder, *check)["rule_version"] == "1"


def test_a_cleared_day_is_written_with_its_version(tmp_path, later_rules):
    output("clear_afrr", typed("afrr", tmp_path), "--out", tmp_path / "day.zip")
    assert as_json("clear_afrr", tmp_path / "day.zip", "--check")["rule_version"] == "9"


def test_the_platforms_downloads_name_their_version(year):
    auction, *_ = year.full_border_auction()
    year.publish(auction)
    year.payment_terms()
    statement = year.settle().statements.first()
    for party, path, name, version in (
        ("operator", f"auctions/{auction.pk}", "auction.toml", b"2"),
        ("operator", f"statements/{statement.pk}", "contract.toml", b"2"),
        ("rcc", f"studies/{year.study().pk}", "study.toml", b"2"),
    ):
        content = year.client(party).get(f"/{path}/replay/").getvalue()
        assert b'rule_version = "%s"' % version in zipfile.ZipFile(io.BytesIO(content)).read(name)
