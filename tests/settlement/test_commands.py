"""`share_revenue` and `non_availability`."""

from decimal import Decimal as D

import pytest
from hypothesis import given
from hypothesis import strategies as st

from settlement.rules.revenue import share_revenue
from settlement.rules.volumes import non_available_mw
from tests.support.commands import as_json, output, refusal

HEADER = "cmu,hour,mechanism,commitment_mw,available_mw\n"


@pytest.mark.parametrize(
    ("stress", "stress_percent", "shared_percent", "host", "neighbour"),
    [
        ("0.33", 33, 78.3, 608_500, 391_500),
        ("0.285", 29, 85.0, 575_000, 425_000),
        ("0.2", 20, 100.0, 500_000, 500_000),
        ("0.795", 80, 0.0, 1_000_000, 0),
        ("0.280528", 28, 86.7, 566_500, 433_500),
        ("0", 0, 100.0, 500_000, 500_000),
        ("100%", 100, 0.0, 1_000_000, 0),
    ],
)
def test_the_sharing_key(stress, stress_percent, shared_percent, host, neighbour):
    assert as_json("share_revenue", "--revenue", "1 000 000", "--stress", stress) == {
        "stress_percent": stress_percent,
        "shared_percent": shared_percent,
        "shared": 2 * neighbour,
        "host": host,
        "neighbour": neighbour,
    }


def test_an_agreed_key():
    arguments = ("share_revenue", "--revenue", "1000", "--stress", "0,5", "--host-key", "0.7")
    assert as_json(*arguments)["neighbour"] == 150
    assert "€850" in output(*arguments)


def test_figures_out_of_range_are_all_named():
    message = refusal("share_revenue", "--revenue=-1", "--stress", "33", "--host-key", "2")
    assert all(name in message for name in ("The revenue", "The stress", "The host key"))
    assert "not a number" in refusal("share_revenue", "--revenue", "nan", "--stress", "0")


@given(st.decimals(0, 10**9, places=2), st.decimals(0, 1, places=4), st.decimals(0, 1, places=4))
def test_a_split_adds_up_to_the_cent(revenue, stress, key):
    split = share_revenue(revenue, stress, key)
    assert split.host + split.neighbour == revenue
    assert 0 <= split.neighbour <= split.shared <= revenue
    assert abs(split.neighbour - revenue * split.shared_percent / 100 * (1 - key)) <= D("0.005")


def test_volumes_under_several_commitments(tmp_path):
    lines = [
        "U,2027-01-15T17:00Z,A,60,75",  # 60 - 75 x 60 / 100
        "V,2027-01-15T17:00Z,A,50,80",
        "u,2027-01-15T18:00+01:00,B,40,50",  # the same CMU and hour: 40 - 50 x 40 / 100
        "U,2027-01-15T18:00Z,A,60,20",
        "U,2027-01-15T18:00Z,B,0,20",
        "W,15.01.2027 17:00,A,0,0",
    ]
    (tmp_path / "f.csv").write_text(HEADER + "\n".join(lines))
    volumes = as_json("non_availability", tmp_path / "f.csv")["volumes"]
    assert [row["non_available_mw"] for row in volumes] == [15, 0, 20, 40, 0, 0]
    assert [volumes[2][key] for key in ("cmu", "hour", "mechanism")] == [
        "U",
        "2027-01-15T18:00+01:00",
        "B",
    ]
    assert "All commitments" in output("non_availability", tmp_path / "f.csv")


def test_the_two_hours_of_the_clock_change_stay_apart(tmp_path):
    (tmp_path / "f.csv").write_text(
        HEADER + "U,2027-10-31T02:00+02:00,A,10,10\nU,2027-10-31T02:00+01:00,B,10,10"
    )
    assert [
        row["non_available_mw"]
        for row in as_json("non_availability", tmp_path / "f.csv")["volumes"]
    ] == [0, 0]


def test_every_fault_of_a_file_is_named(tmp_path):
    lines = [
        "U,2027-01-15T17:00Z,A,60,",
        "U,2027-01-15T17:30Z,A,60,1",
        "U,2027-01-16,A,-1,1",
        *["V,2027-01-15T17:00Z,A,1,1"] * 2,
    ]
    (tmp_path / "f.csv").write_text(HEADER + "\n".join(lines))
    message = refusal("non_availability", tmp_path / "f.csv")
    for fault in (
        "row 2, column available_mw: It is empty",
        "row 3, column hour",
        "row 4, column commitment_mw",
        "Row 5 has the same CMU",
    ):
        assert fault in message


@given(
    st.decimals(0, 999, places=3),
    st.decimals(0, 999, places=3),
    st.decimals(0, 999, places=3),
    st.decimals(0, 99, places=3),
)
def test_more_availability_never_gives_more_volume(commitment, others, available, more):
    total = commitment + others
    assert (
        0
        <= non_available_mw(commitment, available + more, total)
        <= non_available_mw(commitment, available, total)
        <= commitment
    )


def test_an_owner_that_is_not_a_tso():
    arguments = ("share_revenue", "--revenue", "1000", "--stress", "0.2", "--owner", "Cable=30%")
    result = as_json(*arguments)
    assert (result["host"], result["neighbour"], result["owners"][0]["amount"]) == (500, 200, 300)
    assert "listed twice" in refusal(*arguments, "--owner", "cable=0.1")
