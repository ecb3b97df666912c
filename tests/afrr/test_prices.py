"""`show_prices` and `forecast_czc`."""

from collections import Counter
from datetime import UTC, date, datetime, timedelta
from zoneinfo import ZoneInfo

import pytest

from tests.support.commands import as_json, output, refusal

CET = ZoneInfo("Europe/Brussels")
NORDIC = "data/prices/nordic_12_zones_2021-01_2023-06.csv"


@pytest.mark.parametrize(
    ("file", "zone", "count", "days", "values"),
    [
        (
            "entsoe-xml/BE_60M_15M_mix.xml",
            "BE",
            216,
            {"2024-10-06": 96},
            {"2024-10-06T12:00": -0.01, "2024-10-07T22:00": 64.98},
        ),
        (
            "entsoe-xml/DE_60M_15M_overlap.xml",
            "DE-LU",
            None,
            {"2024-10-06": 24},
            {"2024-10-05T22:00": 67.04, "2024-10-06T12:00": -0.01},
        ),
        (
            "entsoe-xml/ES_day_ahead_price.xml",
            "ES",
            240,
            {"2025-09-30": 24, "2025-10-01": 96},
            {"2025-10-01T18:45": 230},
        ),
        ("entsoe-xml/SE4_2023-08-07_two_days_A01.xml", "SE4", 48, {}, {"2023-08-06T22:00": -0.19}),
        (
            "entsoe-xml/NO2_2025-03-27_missing_price_point.xml",
            "NO2",
            96,
            {},
            {"2025-03-27T03:00": 50.04, "2025-03-27T22:45": 47.69},
        ),
        (
            "entsoe-xml/entsoe_SE4_2025-10-26_dst_autumn.xml",
            "SE4",
            100,
            {},
            {"2025-10-26T00:00": 3.66, "2025-10-26T01:00": 2.88, "2025-10-26T03:30": 0.33},
        ),
        (
            "entsoe-xml/entsoe_SE4_2026-03-29_dst_spring.xml",
            "SE4",
            92,
            {},
            {"2026-03-29T01:00": 99, "2026-03-29T12:45": 1.78},
        ),
        (
            "entsoe-csv/SE3_2022_entsoe.csv",
            "SE3",
            8760,
            {"2022-10-30": 25},
            {"2022-10-30T00:00": 15.47, "2022-10-30T01:00": 16.28},
        ),
        (
            "entsoe-csv/SE4_2024_entsoe.csv",
            "SE4",
            6671,
            {"2024-03-31": 23},
            {"2024-03-31T01:00": 42.1},
        ),
        (
            "entsoe-csv/FI_GUI_ENERGY_PRICES_202312312300-202412312300.csv",
            "FI",
            8784,
            {"2024-03-31": 23, "2024-10-27": 25},
            {"2024-10-27T00:00": -0.05, "2024-10-27T01:00": -0.11},
        ),
        (
            "entsoe-csv/FI_GUI_ENERGY_PRICES_202512312300-202612312300.csv",
            "FI",
            13340,
            {"2026-03-29": 92},
            {"2026-03-29T00:45": 18.97, "2026-03-29T01:00": 17.4},
        ),
        (
            "energidataservice/Elspotprices.csv",
            "DK2",
            1681,
            {"2024-10-27": 25},
            {"2024-10-27T00:00": 82.230003, "2024-10-27T01:00": 80.43},
        ),
        (
            NORDIC.removeprefix("data/prices/"),
            "SE3",
            21864 - 3 + 2,
            {"2022-03-27": 23},
            {"2022-10-30T00:00": 15.875, "2022-10-30T01:00": 15.875},
        ),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_published_files_read_to_their_check_values(shared, file, zone, count, days, values):
    prices = [
        each
        for each in as_json("show_prices", shared / "data/prices" / file)["prices"]
        if each["zone"] == zone
    ]
    starts = [datetime.fromisoformat(each["start"]) for each in prices]
    per_day = Counter(str(start.astimezone(CET).date()) for start in starts)
    assert count in (None, len(prices)) and {day: per_day[day] for day in days} == days
    assert values.items() <= {each["start"][:16]: each["price"] for each in prices}.items()
    ends = [
        start + timedelta(minutes=each["minutes"])
        for start, each in zip(starts, prices, strict=True)
    ]
    assert ends[:-1] == starts[1:]


def test_published_files_that_hold_no_day_ahead_prices(shared):
    folder = shared / "data/prices"
    assert "No matching data" in refusal(
        "show_prices", folder / "entsoe-xml/entsoe_SE4_2026-09-24_no_data.xml"
    )
    assert "no day-ahead prices" in refusal(
        "show_prices", folder / "energidataservice/AfrrReservesNordic.csv"
    )


DOCUMENT = (
    '<?xml version="1.0" encoding="UTF-8"?><Publication_MarketDocument'
    ' xmlns="urn:x"><type>A44</type><TimeSeries>'
    "<in_Domain.mRID>10YFI-1--------U</in_Domain.mRID><currency_Unit.name>EUR</currency_Unit.name>"
    "<curveType>A03</curveType><Period><timeInterval><start>2027-01-01T00:00Z</start><end>2027-01-01T03:00Z</end>"
    "</timeInterval><resolution>PT60M</resolution><Point><position>1</position><price.amount>-1.5</price.amount></Point>"
    "<Point><position>3</position><price.amount>7</price.amount></Point></Period></TimeSeries></Publication_MarketDocument>"
)


@pytest.fixture
def file(tmp_path):
    def write(text, encoding="utf-8"):
        (tmp_path / "prices").write_text(text, encoding)
        return tmp_path / "prices"

    return write


def read(path, *options):
    return [
        (each["start"][11:16], each["minutes"], each["price"])
        for each in as_json("show_prices", path, *options)["prices"]
    ]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_only_curve_type_a03_repeats_a_price(file, encoding):
    assert [each[2] for each in read(file(DOCUMENT, encoding))] == [-1.5, -1.5, 7]
    assert [each[2] for each in read(file(DOCUMENT.replace("A03", "A01"), encoding))] == [-1.5, 7]


def test_plain_tables(file):
    newest_first = (
        "Time;se3 (EUR/MWh);Note\n27.10.2024 03:00;4,5;x\n27.10.2024 02:00;3;\n27.10.2024"
        " 02:00;2;\n27.10.2024 01:00;n/e;"
    )
    assert read(file(newest_first)) == [("00:00", 60, 2), ("01:00", 60, 3), ("02:00", 60, 4.5)]
    quarters = "time,FI\n2027-01-01 02:00,1\n2027-01-01 02:15,2"
    assert read(file(quarters), "--timezone", "Europe/Helsinki") == [
        ("00:00", 15, 1),
        ("00:15", 15, 2),
    ]
    assert "FI" in output("show_prices", file(quarters))


def test_of_two_lengths_the_shorter_is_kept_and_other_auctions_are_left_out(file):
    rows = [
        ("01:00", "Without Sequence", 1),
        ("00:15", "Sequence 1", 2),
        ("00:15", "Sequence 2", 3),
    ]
    text = "MTU (UTC),Area,Sequence,Day-ahead Price (EUR/MWh)\n" + "\n".join(
        f"01/02/2027 00:00 - 01/02/2027 {end},BZN|FI,{sequence},{price}"
        for end, sequence, price in rows
    )
    assert as_json("show_prices", file(text))["prices"] == [
        {"zone": "FI", "start": "2027-02-01T00:00:00Z", "minutes": 15, "price": 2}
    ]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (DOCUMENT[:-9], "not well-formed"),
        (
            DOCUMENT.replace("?><", '?><!DOCTYPE a [<!ENTITY e "7">]><').replace(">7<", ">&e;<"),
            "DOCTYPE",
        ),
        (DOCUMENT.replace("A44", "A25"), "not a price document"),
        (DOCUMENT.replace("EUR", "SEK"), "must be in EUR"),
        (DOCUMENT.replace("10YFI-1--------U", ""), "names no zone"),
        (DOCUMENT.replace("PT60M", "P1D"), "not one of prices"),
        (DOCUMENT.replace("2027-01-01T03", "2127-01-01T03"), "at most 400 days"),
        (DOCUMENT.replace("T00:00Z", "T00:00"), "with Z or an offset"),
        (DOCUMENT.replace(">3<", ">4<"), "not from 1 to 3"),
        (DOCUMENT.replace(">7<", ">NaN<"), "not a number"),
        ("time,FI\n2027-01-01 02:00,1\n2027-01-01 02:00,2", "two prices for FI"),
        ("time,FI\n2027-01-01 02:00,cheap", "row 2, column FI"),
        ("time,FI\n2027-01-01 02:10,1", "quarter of an hour"),
        ("time,FI\n03/04/2027 02:00,1", "day or the month first"),
        ("time,FI (SEK)\n2027-01-01 02:00,1", "headed as SEK"),
        ("time,FI\n2027-01-01 02:00,", "no day-ahead price"),
        ("time,Remarks\n2027-01-01 02:00,1", "headed by a zone"),
        ("when,FI\n2027-01-01 02:00,1", "no column of times"),
        ("hello", "no header"),
        (
            "MTU,Day-ahead Price [GBP/MWh],BZN|GB\n01.01.2027 00:00 - 01.01.2027 01:00,1",
            "not in EUR",
        ),
        (
            "MTU,Day-ahead Price,Currency,BZN|GB\n01.01.2027 00:00 - 01.01.2027 01:00,1,GBP",
            "is in GBP",
        ),
        (
            "MTU,Day-ahead Price,BZN|FI\n01.01.2027 00:00 - 01.01.2027 05:00,1",
            "not 15, 30 or 60 minutes",
        ),
    ],
    ids=lambda value: value[-20:],
)
def test_a_bad_file_is_refused_with_its_cause(file, text, cause):
    assert cause in refusal("show_prices", file(text))


def forecast(path, start, day, *options, zones=("SE2", "SE3")):
    return as_json(
        "forecast_czc",
        path,
        "--from",
        zones[0],
        "--to",
        zones[1],
        "--start",
        start,
        "--day",
        day,
        *options,
    )


@pytest.mark.parametrize(
    ("zones", "markups"), [(("SE2", "SE3"), [5, 27]), (("SE3", "SE2"), [1, 0])]
)
def test_the_mark_ups_of_real_prices(shared, zones, markups):
    result = forecast(shared / NORDIC, "2022-05-10", "2022-09-01", "--backtest", zones=zones)
    assert [each["markups"][-1] for each in result["backtest"].values()] == markups
    assert result["markup"] == markups[1]


@pytest.fixture
def history(file):
    def write(first, days, spread, minutes=60):
        """`spread` is given the day's number from 0 and the local time. None is a missing price."""
        start = datetime(*first, tzinfo=CET).astimezone(UTC)
        moments = (
            (start + timedelta(minutes=at)).astimezone(CET)
            for at in range(0, (days * 24 + 1) * 60, minutes)
        )
        rows = ((each, spread((each.date() - date(*first)).days, each)) for each in moments)
        return file(
            "time,SE2,SE3\n"
            + "\n".join(f"{each},10,{'' if eur is None else 10 + eur}" for each, eur in rows)
        )

    return write


def test_a_value_is_the_spread_and_the_mark_up_or_a_tenth(history):
    path = history((2027, 1, 1), 1, lambda _, moment: moment.hour - 2)
    assert forecast(path, "2027-01-02", "2027-01-02")["values"][:5] == [0.1, 0.1, 0.1, 6, 7]
    assert forecast(path, "2027-01-02", "2027-01-02", "--rules", 2020)["values"][3] == 2
    assert "The mark-up is 5" in output(
        "forecast_czc", path, "--from=se2", "--to=se3", "--start=2027-01-02", "--day=2027-01-02"
    )


@pytest.mark.parametrize(
    ("rise", "markups"), [(6, (6, 5)), (5.99, (5, 5)), (4.01, (5, 4)), (4, (4, 4)), (-3, (0, 1))]
)
def test_the_mark_up_steps_towards_the_mean_error_within_its_bounds(history, rise, markups):
    path = history((2027, 1, 1), 45, lambda day, _: round(500 + rise * day, 2))
    assert (
        tuple(
            forecast(path, "2027-02-02", "2027-02-12", "--rules", rules)["markup"]
            for rules in (2023, 2020)
        )
        == markups
    )


@pytest.mark.parametrize(("spikes", "error"), [(36, 0), (37, 1)])
def test_the_highest_5_percent_of_errors_are_left_out(history, spikes, error):
    path = history(
        (2027, 1, 1),
        32,
        lambda day, moment: 684 * (day in (10, 20) and (day == 20) * 24 + moment.hour < spikes),
    )
    assert forecast(path, "2027-02-01", "2027-02-01")["mean_error"] == error


def test_an_incomplete_day_gives_way_to_the_latest_complete_one(history):
    path = history(
        (2027, 1, 1), 3, lambda day, moment: None if (day, moment.hour) == (2, 5) else day
    )
    result = forecast(path, "2027-01-04", "2027-01-04")
    assert (result["reference_day"], set(result["values"])) == ("2027-01-02", {6})
    arguments = ("forecast_czc", path, "--from", "SE2", "--start", "2027-01-01")
    assert "No day before 1 Jan 2027" in refusal(*arguments, "--to", "SE3", "--day", "2027-01-01")
    assert "no price for FI" in refusal(*arguments, "--to", "FI", "--day", "2027-01-02")
    assert "two different zones" in refusal(*arguments, "--to", "SE2", "--day", "2027-01-02")
    assert "must not come before" in refusal(*arguments, "--to", "SE3", "--day", "2026-01-02")


@pytest.mark.parametrize(
    ("first", "day", "count", "hours"),
    [
        ((2027, 3, 27), "2027-03-28", 23, [0, 1, 3, 4]),
        ((2027, 3, 27), "2027-03-29", 24, [0, 1, 1, 3]),
        ((2027, 10, 30), "2027-10-31", 25, [0, 1, 2, 2]),
        ((2027, 10, 30), "2027-11-01", 24, [0, 1, 2, 3]),
    ],
)
def test_mtus_are_matched_by_the_clock(history, first, day, count, hours):
    values = forecast(
        history(first, 3, lambda _, moment: 1 + moment.hour + 50 * moment.fold), day, day
    )["values"]
    assert (len(values), [value - 6 for value in values[:4]]) == (count, hours)


def test_quarters_are_averaged_when_the_mtu_is_an_hour(history):
    path = history((2027, 1, 1), 1, lambda _, moment: moment.minute - 15, minutes=15)
    assert forecast(path, "2027-01-02", "2027-01-02")["values"][:4] == [0.1, 0.1, 20, 35]
    assert forecast(path, "2027-01-02", "2027-01-02", "--mtu-minutes", 60)["values"] == [12.5] * 24


def test_the_backtest(history):
    path = history(
        (2027, 1, 1), 2, lambda day, moment: 10 if not day else 12 + 4 * (moment.hour < 6)
    )
    tests = forecast(path, "2027-01-02", "2027-01-02", "--backtest")["backtest"]
    # The file's first day has a mark-up, but no day before it to forecast from.
    longer = forecast(path, "2027-01-01", "2027-01-02", "--backtest")["backtest"]
    assert longer["2023"] == tests["2023"] | {"markups": [5, 5]}
    keys = (
        "mean_forecast",
        "mean_actual",
        "mean_underestimate",
        "mean_overestimate",
        "underestimated_part",
    )
    assert [[each[key] for key in keys] for each in tests.values()] == [
        [11, 13, 2, 0, 1],
        [15, 13, 0.25, 2.25, 0.25],
    ]
