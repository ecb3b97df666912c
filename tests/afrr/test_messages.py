"""`check_bids`, and the reading of CIM bid documents."""

import io
import json
import re
from datetime import date

import pytest
from django.core.management import CommandError, call_command

from tests.afrr.documents import bid_document, series
from tests.afrr.market import document, parsed, reasons, valid
from tests.conftest import ROOT
from tests.support.commands import as_json, output

EXAMPLE = (ROOT / "examples/bids.xml").read_text()


def rejection(path, *options):
    out = io.StringIO()
    with pytest.raises(CommandError, match="It is rejected"):
        call_command("check_bids", str(path), *map(str, options), stdout=out)
    return out.getvalue()


def changed(tmp_path, *replacements, encoding="utf-8"):
    text = EXAMPLE
    for old, new in zip(replacements[::2], replacements[1::2], strict=True):
        assert old in text
        text = text.replace(old, new, 1)
    (path := tmp_path / "bids.xml").write_text(text, encoding)
    return path


def test_the_shared_case_reads_as_expected(shared):
    case = shared / "cases/cim"
    expected = json.loads((case / "expected.json").read_text())["bids"]
    assert as_json("check_bids", case / "bids.xml")["bids"] == [
        {"joint": "", "exclusive": "", **each} for each in expected
    ]
    reply = valid(shared, output("check_bids", case / "bids.xml"))
    assert [code for code, _ in reasons(reply)] == ["A01"]
    assert reply.findtext("received_MarketDocument.mRID") == "example-2027-10-31"
    assert reply.findtext("receiver_MarketParticipant.mRID") == "10XEXAMPLE-BSP1V"


def test_each_of_the_tsos_examples_gets_a_valid_rejection_that_says_why(shared):
    examples = sorted((shared / "data/cim/examples").iterdir())
    assert sum("ReserveBid" in each.name for each in examples) == 10
    for path in examples:
        found = dict(reasons(valid(shared, rejection(path))))
        assert "A02" in found and "A01" not in found
        if "ReserveBid" not in path.name:
            assert "Bids come as ReserveBid" in found["A94"]
        elif "aFRR_energy" in path.name:
            assert "balancing energy" in found["A59"]
        else:
            assert "mFRR" in found["A79"]


def test_a_series_of_points_is_a_bid_for_each_mtu_with_its_groups(shared, tmp_path):
    valid(shared, EXAMPLE)
    path = changed(
        tmp_path,
        "<divisible>A01</divisible>",
        "<divisible>A01</divisible><exclusiveBidsIdentification>c</exclusiveBidsIdentification>",
    )
    assert [list(each.values()) for each in as_json("check_bids", path)["bids"]] == [
        ["morning-8", "NO1", "up", 8, 8, 25, 0, 14.2, "", "c-8"],
        ["morning-9", "NO1", "up", 9, 9, 30, 10, 16.75, "", "c-9"],
        ["night", "NO1", "down", 1, 2, 12, 12, 7, "", ""],
    ]


@pytest.mark.parametrize(
    "namespace",
    [
        "iec62325.351:tc57wg16:451-7:reservebiddocument:7:1",
        "iec62325.351:tc57wg16:451-7:reservebiddocument:7:2",
        "iec62325:ediel:nbm:reservebiddocument:7:2",
    ],
)
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_older_versions_and_other_encodings_read_alike(tmp_path, namespace, encoding):
    text = EXAMPLE.replace("_Measurement_", "_Measure_").replace(
        "iec62325.351:tc57wg16:451-7:reservebiddocument:7:4", namespace
    )
    (path := tmp_path / "old.xml").write_text(text, encoding)
    assert (
        as_json("check_bids", path)["bids"]
        == as_json("check_bids", ROOT / "examples/bids.xml")["bids"]
    )


def test_a_series_of_one_point_joins_its_curve_in_that_mtu(tmp_path):
    text = document(
        date(2027, 1, 4),
        "NO1",
        [("a", "A01", [(1, 10, 5), (2, 10, 5)]), ("b", "A01", [(1, 15, 5)])],
    )
    curve = "<exclusiveBidsIdentification>c</exclusiveBidsIdentification>"
    (path := tmp_path / "curve.xml").write_text(text.replace("<Period>", f"{curve}<Period>"))
    assert [each["exclusive"] for each in as_json("check_bids", path)["bids"]] == [
        "c-1",
        "c-2",
        "c-1",
    ]


def test_quarter_hours_count_from_midnight(tmp_path):
    path = changed(
        tmp_path, "PT60M", "PT15M", "PT60M", "PT15M", "2027-01-04T01:00Z", "2027-01-03T23:30Z"
    )
    assert [
        (each["first_mtu"], each["last_mtu"]) for each in as_json("check_bids", path)["bids"]
    ] == [(29, 29), (30, 30), (1, 2)]
    (market := tmp_path / "market.toml").write_text("mtu_minutes = 60\nseed = 1")
    assert "A41" in dict(reasons(parsed(rejection(path, "--market", market))))


@pytest.mark.parametrize(
    ("old", "new", "series", "code", "words"),
    [
        ("</ReserveBid_MarketDocument>", "", "", "A94", "not well-formed"),
        ("<ReserveBid_M", '<!DOCTYPE a [<!ENTITY e "x">]><ReserveBid_M', "", "A94", "DOCTYPE"),
        ("document:7:4", "document:6:0", "", "A94", "7.1, 7.2 or 7.4"),
        ("demo-2027-01-04", "x" * 61, "", "A51", "1 to 60 characters"),
        ("<revisionNumber>1", "<revisionNumber>0", "", "A51", "1 to 999"),
        ("<type>B40", "<type>Z99", "", "A94", "Z99"),
        (">A51<", ">Z01<", "", "A79", "process A51"),
        ('"A01">00XDEMO90000201Y', '"Z1">' + "S" * 17, "", "A78", "1 to 16"),
        ("<type>", "<Bid_Timeseries/><type>", "", "A94", "Bid_Timeseries is unknown"),
        ("<type>", "<type>B40</type><type>", "", "A94", "2 times"),
        ("2027-01-04T23:00Z", "2027-01-05T00:00Z", "", "A04", "one trading day"),
        ("2027-01-03T23:00Z", "2027-01-03T23:00", "", "A04", "end in Z"),
        ("2027-01-04T23:00Z", "tomorrow", "", "A04", "not a date"),
        (">night<", ">morning<", "morning", "A55", "earlier series"),
        (">night<", ">morning-8<", "morning-8", "A55", "earlier series"),
        (">night<", "><", "Series 2", "A69", "no mRID"),
        (">night<", ">a&#10;b<", "a\nb", "A55", "one line"),
        (">14.20<", ">1<b/>0<", "morning", "A94", "what its schema says"),
        ("<Period>", "<status>A11</status><Period>", "morning", "A94", "what its schema says"),
        (
            "<Period>",
            "<provider_MarketParticipant.mRID>X</provider_MarketParticipant.mRID><Period>",
            "morning",
            "A78",
            "not the document's sender",
        ),
        (">night<", ">mor\u200bning<", "morning", "A55", "earlier series"),
        (">B74<", ">B75<", "morning", "A62", "B74"),
        ("direction>A01", "direction>A03", "morning", "A59", "up (A01) or down"),
        ("<divisible>A01</divisible>", "", "morning", "A69", "divisible"),
        (">EUR<", ">NOK<", "morning", "A59", "EUR"),
        (">MAW<", ">KWT<", "morning", "A59", "MAW"),
        ("<Period>", "<status><value>A11</value></status><Period>", "morning", "A59", "A06"),
        (
            "<Period>",
            "<stepIncrementQuantity>5</stepIncrementQuantity><Period>",
            "morning",
            "A59",
            "steps of 1",
        ),
        (
            "<Period>",
            "<multipartBidIdentification>m</multipartBidIdentification><Period>",
            "morning",
            "A59",
            "no meaning",
        ),
        (
            "<position>1",
            "<minimum>3</minimum><position>1",
            "morning",
            "A59",
            "minimum has no meaning",
        ),
        ("2</connecting", "3</connecting", "morning", "A80", "not a zone"),
        (
            "10YNO-1--------2</connecting",
            "10YNO-2--------T</connecting",
            "morning",
            "A80",
            "in NO2",
        ),
        ("10YNO-1--------2</domain", "10YNO-9</domain", "", "A80", "not a zone or control area"),
        ("10Y1001A1001A91G", "10Y1001A1001A82H", "morning", "A80", "acquiring domain"),
        ("00XDEMO900000007", "THE-TSO", "", "A53", "not an EIC"),
        ("PT60M", "PT30M", "morning", "A41", "PT30M"),
        ("PT60M", "PT15M", "night", "A41", "others have 15"),
        ("T06:00Z", "T06:30Z", "morning", "A04", "start and end with an MTU"),
        ("T08:00Z", "T06:00Z", "morning", "A04", "end after"),
        ("2027-01-04T08:00Z", "2027-01-05T08:00Z", "morning", "A04", "outside"),
        ("<position>2", "<position>3", "morning", "A49", "1 to 2"),
        ("<position>2", "<position>1", "morning", "A49", "two points for MTU 8"),
        (">25<", ">2.5<", "morning", "A42", "whole number"),
        (">25<", ">1000<", "morning", "A42", "1 to 999"),
        (">25<", ">NaN<", "morning", "A42", "not a number"),
        (">14.20<", ">14,20<", "morning", "B51", "not a number"),
        (">14.20<", ">10000<", "morning", "B51", "0 to 9,999"),
        ("<price.amount>14.20</price.amount>", "", "morning", "A69", "no price.amount"),
        ("<divisible>A01", "<divisible>A02", "morning", "A42", "not divisible"),
        (">7.00<", ">7.50<", "night", "A59", "one quantity, minimum and price"),
        ("2027-01-04T01:00Z", "2027-01-04T02:00Z", "night", "A49", "no gap"),
        (
            "<blockBid>",
            "<linkedBidsIdentification>p</linkedBidsIdentification><blockBid>",
            "night",
            "A59",
            "has a block",
        ),
    ],
)
def test_each_fault_is_named_in_a_valid_rejection(shared, tmp_path, old, new, series, code, words):
    reply = valid(shared, rejection(changed(tmp_path, old, new)))
    assert reply.findtext("Reason/code") == "A02"
    named = [
        each for each in reply.findall("Rejected_TimeSeries") if each.findtext("mRID") == series
    ]
    found = [
        (each.findtext("code"), each.findtext("text"))
        for each in (named[0] if series else reply).findall("Reason")
    ]
    assert any(each == code and words in text for each, text in found), reasons(reply)


def test_a_document_with_no_bids_must_name_a_domain(tmp_path):
    empty = re.sub("<Bid_TimeSeries>.*</Bid_TimeSeries>", "", EXAMPLE, flags=re.S)
    (path := tmp_path / "empty.xml").write_text(empty)
    assert as_json("check_bids", path)["bids"] == []
    path.write_text(re.sub("<domain.mRID.*</domain.mRID>", "", empty))
    assert json.loads(rejection(path, "--json"))["reasons"][0]["code"] == "A80"


@pytest.mark.parametrize(
    ("domain", "zones"),
    [
        ("10YSE-1--------K", "SE1 SE2 SE3 SE4"),
        ("10YNO-0--------C", "NO1 NO2 NO3 NO4 NO5"),
        ("10Y1001A1001A796", "DK1 DK2"),
        ("10Y1001A1001A65H", "DK1 DK2"),
        ("10YFI-1--------U", "FI"),
        ("10Y1001A1001A91G", "DK1 DK2 FI NO1 NO2 NO3 NO4 NO5 SE1 SE2 SE3 SE4"),
    ],
)
def test_a_domain_stands_for_all_its_zones(tmp_path, domain, zones):
    (path := tmp_path / "empty.xml").write_text(bid_document("B40", mrid="a", domain=domain))
    assert as_json("check_bids", path)["zones"] == zones.split()


def test_bids_under_another_countrys_control_area_are_rejected():
    reply = parsed(rejection(ROOT / "tests/cases/cim/wrong-domain.xml"))
    assert (
        dict(reasons(reply))["A80"] == "It is in NO1, and the document is for SE1, SE2, SE3, SE4."
    )


@pytest.mark.parametrize(
    ("auction", "fits"),
    [
        ("AFRR_CAPACITY_MARKET", True),
        ("aFRR-CM 2027-01-04", True),
        ("MFRR_CAPACITY_MARKET", False),
        ("MFRR_ENERGY_ACTIVATION_MARKET", False),
        ("AFRR_ENERGY_ACTIVATION_MARKET", False),
        ("aFRR_EAM", False),
        ("FCR", False),
        ("Auction 7", False),
    ],
)
def test_the_auction_must_be_that_for_afrr_capacity(tmp_path, auction, fits):
    tag = "<businessType>"
    path = changed(tmp_path, tag, f"<auction.mRID>{auction}</auction.mRID>{tag}")
    if fits:
        assert as_json("check_bids", path)["accepted"]
    else:
        assert auction in dict(reasons(parsed(rejection(path))))["A59"]


def test_the_receiver_is_checked_against_the_operator_that_is_given(tmp_path, shared):
    example, operator = ROOT / "examples/bids.xml", "00XDEMO900000007"
    assert as_json("check_bids", example, "--receiver", operator.lower())["accepted"]
    assert as_json("check_bids", shared / "cases/cim/bids.xml", "--receiver", operator)["accepted"]
    assert "A53" in dict(reasons(parsed(rejection(example, "--receiver", "10X1001A1001A264"))))


def test_it_shows_the_type_the_subject_and_the_cancellations(tmp_path, shared):
    listed = (
        series("gone", {1: 0}, price=None),
        series("less", {2: 0, 3: 5}),
        series("half", {4: 5}, pair="p"),
    )
    (path := tmp_path / "update.xml").write_text(
        bid_document("A37", *listed, mrid="a", subject="S")
    )
    result = as_json("check_bids", path)
    assert (result["type"], result["subject"], result["is_complete_set"]) == ("A37", "S", False)
    assert [each["bid"] for each in result["bids"]] == ["less-3", "half"]
    assert result["cancellations"] == [
        {"series": "gone", "mtus": [1], "whole_series": True},
        {"series": "less", "mtus": [2], "whole_series": False},
    ]
    assert result["warnings"] == ["half: The other bid of its pair must stand already."]
    assert ("A95", "gone: Quantity 0 in MTU 1.") in reasons(
        valid(shared, output("check_bids", path))
    )
    path.write_text(bid_document("B40", *listed, mrid="a"))
    assert "must be a pair" in rejection(path)
