"""`clear_auction` on the worked cases, and on folders that are wrong."""

import json
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from tests.conftest import ROOT
from tests.support.commands import as_json, assert_holds, output, refusal

CASES = Path(__file__).parent.parent / "cases/auction"
HEADER = "cmu,area,zone,price,quantity_mw,duration_years,flexible,exempt,clean\n"
TOML = "seed = 1\ndemand_curve = [[0, 100], [10, 0]]\n"
AREA = '[[area]]\nname = "A"\nrequired_mw = 1\nviolation_price = 5\n'


@pytest.fixture
def folder(tmp_path):
    def write(toml=TOML, offers="U,,,10,5,1,yes,no,no\n", **tables):
        (tmp_path / "auction.toml").write_text(toml)
        (tmp_path / "offers.csv").write_text(HEADER + offers)
        for stem, text in tables.items():
            (tmp_path / f"{stem}.csv").write_text(text)
        return tmp_path

    return write


@pytest.mark.parametrize("case", sorted(CASES.iterdir()), ids=lambda case: case.name)
def test_worked_case(case):
    assert_holds(as_json("clear_auction", case), json.loads((case / "expected.json").read_text()))


def test_every_shared_case_with_the_large_ones(shared):
    cases = sorted((shared / "cases/auction").iterdir())
    assert {"size-150", "size-3000"} <= {case.name for case in cases}
    for case in cases:
        assert_holds(
            as_json("clear_auction", case), json.loads((case / "expected.json").read_text())
        )


def test_table_gives_the_price_and_reasons():
    text = output("clear_auction", CASES / "example-1b")
    assert "€60,000 per MW per year" in text
    assert "needed for DUBLIN" in text


def test_a_zip_does_as_well_as_a_folder(tmp_path):
    archive = shutil.make_archive(tmp_path / "case", "zip", CASES, "example-1a")
    assert as_json("clear_auction", archive)["cleared_mw"] == 1280


def test_as_a_process_it_needs_no_home_and_prints_only_json(tmp_path):
    def run(*arguments):
        command = [sys.executable, ROOT / "manage.py", "clear_auction", *arguments]
        environment = {
            "FIRMCAP_HOME": str(tmp_path / "home"),
            "FIRMCAP_ENV": "production",
            "PYTHONIOENCODING": "ascii",
        }
        return subprocess.run(command, env=environment, capture_output=True, text=True)

    assert json.loads(run(CASES / "example-1a", "--json").stdout)["clearing_price"] == 60_000
    assert "60,000 per MW" in run(CASES / "example-1a").stdout
    failed = run(tmp_path / "nowhere", "--json")
    assert (failed.returncode, failed.stdout) == (1, "")
    assert "no such folder" in failed.stderr
    assert "Traceback" not in failed.stderr
    assert not (tmp_path / "home").exists()


@pytest.mark.parametrize(
    ("toml", "cause"),
    [
        ("seed = ", "not valid TOML"),
        ("demand_curve = [[0, 1], [1, 0]]", "seed: This key is missing"),
        (TOML + "pricecap = 5", "Did you mean price_cap?"),
        (TOML + 'allocation = "lottery"', "not one of: implicit"),
        ("seed = 1\ndemand_curve = [[5, 100], [10, 0]]", "must start at 0 MW"),
        ("seed = 1\ndemand_curve = [[0, 100], [10, 200]]", "never rise"),
        ("seed = 1\ndemand_curve = [[0, 100], [10, 50], [5, 0]]", "goes back"),
        ("seed = 1\ndemand_curve = [[0, 100]]", "at least two points"),
        ("seed = 1\ndemand_curve = [0, 100]", "list of [MW, price] points"),
        ("seed = 1\ndemand_curve = [[0, nan], [10, 0]]", "not a number"),
        ("seed = 1\ndemand_curve = [[0, 1e30], [10, 0]]", "too large"),
        (TOML + AREA + 'parent = "B"', "no area named B"),
        (TOML + AREA + 'parent = "A"', "inside itself"),
        (TOML + AREA + "maximum_mw = 1e9999999", "too large"),
        (TOML + AREA + AREA, "already an area named A"),
        (TOML + AREA + "maximum_mw = -1", "area[1].maximum_mw: -1 is below"),
        (TOML + "[entry_capacity_mw]\nFR = 1\nfr = 2", "named twice"),
        (TOML + 'allocation = "explicit"', "needs entry_bids.csv"),
    ],
)
def test_bad_parameters_are_named(folder, toml, cause):
    assert cause in refusal("clear_auction", folder(toml))


def test_all_faults_come_at_once_by_file_row_and_column(folder):
    offers = "U,Cork,,10,5,1,yes,no,no\nV,,NO,ten,5,1,yes,no,no\n"
    offers += "W,,NO,10,5,0,yes,no,no\nu,,,9,1,1,yes,no,no\n"
    message = refusal("clear_auction", folder(TOML + "price_cap = -1", offers))
    for fault in (
        "auction.toml, price_cap: -1 is below",
        "offers.csv, row 2, column area: “Cork” is not an area",
        "offers.csv, row 3, column price: “ten” is not a number",
        "offers.csv, row 4, column zone: “NO” is not in [entry_capacity_mw]",
        "offers.csv, row 4, column duration_years: W: A duration is a whole number",
        "offers.csv, row 5, column cmu: An earlier row spells this CMU “U”",
    ):
        assert fault in message


def test_missing_files_are_named(tmp_path):
    message = refusal("clear_auction", tmp_path)
    assert "no auction.toml" in message
    assert "no offers.csv" in message


def test_limits_come_from_cmus_csv(folder):
    assert "qualified de-rated capacity, 4 MW" in refusal(
        "clear_auction", folder(cmus="cmu,qualified_mw\nU,4")
    )
    assert "U is not in cmus.csv" in refusal("clear_auction", folder(cmus="cmu,qualified_mw\nV,4"))
    assert "Row 2 has the same CMU" in refusal("clear_auction", folder(cmus="cmu\nU\nU"))
    assert as_json("clear_auction", folder(cmus="cmu,qualified_mw\nU,5"))["cleared_mw"] == 5


def test_explicit_allocation_holds_offers_to_what_was_bought(folder):
    toml = TOML + 'allocation = "explicit"\n[entry_capacity_mw]\nFR = 4'
    bids = "cmu,zone,price,quantity_mw\nU,FR,7,3\nV,fr,5,3"
    result = as_json(
        "clear_auction",
        folder(toml, "U,,FR,10,3,1,yes,no,no\nH,,,20,9,1,yes,no,no", entry_bids=bids),
    )
    assert [bid["accepted_mw"] for bid in result["entry_bids"]] == [3, 1]
    assert_holds(result["borders"]["FR"], {"allocated_mw": 4, "price": 5, "revenue": 20})
    assert result["pairs"][0]["paid_price"] == 20
    assert "holding of entry capacity, 1 MW" in refusal(
        "clear_auction", folder(toml, "V,,FR,10,2,1,yes,no,no")
    )
    assert "only 4 MW were sold" in refusal(
        "clear_auction", folder(toml, "V,,FR,10,2,1,yes,no,no", cmus="cmu,holding_mw\nV,5")
    )
    assert 'need allocation = "explicit"' in refusal("clear_auction", folder(cmus="cmu\nU"))


def test_nothing_unproven_is_printed(shared):
    message = refusal(
        "clear_auction", shared / "cases/auction/size-3000", "--time-limit", "0.000001"
    )
    assert "could not prove the optimum" in message
