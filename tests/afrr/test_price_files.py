"""Day-ahead prices as each publisher hands them out, and files that hold something else."""

import json

import pytest

from core.errors import Refused
from core.prices import read_prices
from core.tables import Options, Source
from tests.support.commands import as_json, refusal

PORTAL = "Delivery Start (CET);Delivery End (CET);NO1 Price (EUR);GER Price (EUR)\n"
LIBRARY = (
    "DateTime(UTC)\tResolutionCode\tAreaCode\tAreaTypeCode\tAreaMapCode\tContractType\tSequence"
    "\tPrice[Currency/MWh]\tCurrency\tUpdateTime(UTC)\n"
)
SE3, GB = "10Y1001A1001A46L\tBZN\tSE3", "10YGB----------A\tBZN\tGB"
HOUR = {"deliveryStart": "2027-01-15T00:00:00Z", "deliveryEnd": "2027-01-15T01:00:00Z"}
ELSPOT = [
    ["Elspot Prices in EUR/MWh"],
    ["Data was last updated 31-12-2019"],
    ["", "Hours", "SYS", "Kr.sand", "Molde", "Tr.heim", "Tromsø"],
    ["03-02-2019", "23\u00a0-\u00a000", "1,00", "2,50", "3,00", "3,00", "-4,25"],
]
FROM_ELSPOT = ["NO2 02-03T22:00 60 2.5", "NO3 02-03T22:00 60 3", "NO4 02-03T22:00 60 -4.25"]


def nord_pool(**changes):
    entries = [HOUR | {"entryPerArea": {"SE3": -0.5, "FI": None, "GER": 1234.567}}]
    return json.dumps(
        {"market": "DayAhead", "currency": "EUR", "multiAreaEntries": entries} | changes
    )


def as_html(rows):
    cells = ("".join(f"<td>{cell}</td>" for cell in row) for row in rows)
    return f"<html><body><table><tr>{'</tr><tr>'.join(cells)}</tr></table></body></html>"


def read(text, name="prices.csv", note=lambda _: None):
    prices = read_prices([Source(name, text.encode())], Options(note=note))
    return [f"{p.zone} {p.start:%m-%dT%H:%M} {p.minutes} {p.price.normalize():f}" for p in prices]


READ = {
    "portal, quarters as the clocks go back": (
        PORTAL + "26.10.2025 02:45:00;26.10.2025 02:00:00;1.5;\n"
        "26.10.2025 02:45:00;26.10.2025 03:00:00;2.5;",
        ["NO1 10-26T00:45 15 1.5", "NO1 10-26T01:45 15 2.5"],
    ),
    "portal, one quarter of two zones": (
        PORTAL + "15.01.2027 01:00:00;15.01.2027 01:15:00;1,5;7",
        ["DE-LU 01-15T00:00 15 7", "NO1 01-15T00:00 15 1.5"],
    ),
    "elspot": ("\n".join(map(";".join, ELSPOT)), FROM_ELSPOT),
    "elspot as HTML": (as_html(ELSPOT), FROM_ELSPOT),
    "hours from 1": (
        "Date,Hour,FI\n2027-01-15,1,5\n2027-01-15,24,6",
        ["FI 01-14T23:00 60 5", "FI 01-15T22:00 60 6"],
    ),
    "hours from 0": ("Date,Hour,FI\n2027-01-15,0,5", ["FI 01-14T23:00 60 5"]),
    "a date beside a full time": (
        "Date,Time,FI\n2027-01-15 01:00,2027-01-15 01:00,5",
        ["FI 01-15T00:00 60 5"],
    ),
    "a full time beside other counts": (
        "date,hour,sequence,FI\n2027-01-15 07:00,7,2,5",
        ["FI 01-15T06:00 60 5"],
    ),
    "Nord Pool's API": (nord_pool(), ["DE-LU 01-15T00:00 60 1234.567", "SE3 01-15T00:00 60 -0.5"]),
    "Energi Data Service's API": (
        '{"dataset": "DayAheadPrices", "records": [{"TimeUTC": "2027-01-15T00:15:00", "TimeDK":'
        ' "2027-01-15T01:15:00", "PriceArea": "DK1", "DayAheadPriceDKK": -7,'
        ' "DayAheadPriceEUR": -1}]}',
        ["DK1 01-15T00:15 15 -1"],
    ),
    "File Library": (
        LIBRARY + f"2027-01-15 00:00:00\tPT30M\t{SE3}\tDay-ahead\t \t2\tEUR\t2027-01-14 13:00:00\n"
        f"2027-01-15 00:00:00\tPT30M\t{SE3}\tDay-ahead\t\t1\tEUR\t2027-01-14 12:00:00\n"
        f"2027-01-15 00:00:00\tPT30M\t{SE3}\tIntraday\t1\t9\tEUR\t2027-01-14 16:00:00\n"
        f"2027-01-15 00:00:00\tPT30M\t{GB}\tDay-ahead\t\t9\tGBP\t2027-01-14 12:00:00",
        ["SE3 01-15T00:00 30 2"],
    ),
    "entsoe-py": (
        ",SE_4,DE_LU,IT_NORD\n2027-01-15 01:00:00+01:00,1,2,3",
        ["DE-LU 01-15T00:00 60 2", "IT-NORD 01-15T00:00 60 3", "SE4 01-15T00:00 60 1"],
    ),
    "SMARD in English": (
        "Start date;End date;Northern Italy [€/MWh] Calculated resolutions;∅ DE/LU neighbours"
        " [€/MWh]\nJan 15, 2027 1:00 PM;Jan 15, 2027 2:00 PM;1,204.50;3.00",
        ["IT-NORD 01-15T12:00 60 1204.5"],
    ),
    "Ember": (
        "Country,ISO3 Code,Datetime (UTC),Datetime (Local),Price (EUR/MWhe)\n"
        "Austria,AUT,2027-01-15 00:00:00,2027-01-15 01:00:00,8",
        ["AT 01-15T00:00 60 8"],
    ),
    "decimal commas": (
        "time;SE3;SE4\n2027-01-15 01:00;40,50;60,10",
        ["SE3 01-15T00:00 60 40.5", "SE4 01-15T00:00 60 60.1"],
    ),
}
PLAIN = "time,NO1\n2027-01-15 01:00,5\n"
REFUSED = {
    "in NOK, and must be in EUR": "time,NO1,currency\n2027-01-15 01:00,5,NOK",
    "in öre/kWh": "time,zone,price,unit\n2027-01-15 01:00,SE3,5,öre/kWh",
    "headed as NOK": PORTAL.replace("EUR", "NOK") + "15.01.2027 01:00;15.01.2027 02:00;1;1",
    "“FI_SEK” names SEK": PLAIN.replace("NO1", "FI_SEK"),
    "“NO1 NOK” names NOK": PLAIN.replace("NO1", "NO1 NOK"),
    "“NO2 DKK/MWh” names DKK": "time,NO1,NO2 DKK/MWh\n2027-01-15 01:00,5,6",
    "“SpotPriceDKK” names DKK": "HourUTC,PriceArea,SpotPriceDKK\n2027-01-15 01:00,DK1,5",
    "“price_nok” names nok": "time,zone,price_nok\n2027-01-15 01:00,NO1,5",
    "title “Elspot Prices in SEK/MWh”": "Elspot Prices in SEK/MWh\n" + PLAIN,
    "names kWh": "Prices in EUR/kWh\n" + PLAIN,
    "“5 kr” is in kr": PLAIN.replace(",5", ",5 kr"),
    "price is in DKK": nord_pool(currency="DKK"),
    "only rows of GB in GBP": LIBRARY + f"2027-01-15 00:00\tPT60M\t{GB}\tDay-ahead\t\t9\tGBP\tx",
    "market “SIDC_IntradayAuction1” tells of intraday": nord_pool(market="SIDC_IntradayAuction1"),
    "only rows of other auctions": "time,zone,price,market\n2027-01-15 01:00,NO1,5,Intraday",
    "only one price for each day": "Date,SE3\n2027-01-15,5",
    "cannot use daily means": "time,SE3\n2027-01-14T23:00Z,5\n2027-01-15T23:00Z,5",
    "for each day. firmcap": PORTAL + "15.01.2027 00:00;16.01.2027 00:00;1;1",
    "resolution is “P1D”": LIBRARY + f"2027-01-15 00:00\tP1D\t{SE3}\tDay-ahead\t\t9\tEUR\tx",
    "from 0 to 23 or from 1 to 24": "Date,Hour,FI\n2027-01-15,7,5",
    "numbers the 23 hours": "Date,Hour,FI" + "".join(f"\n2027-03-28,{at},5" for at in range(23)),
    "not a time of day": "Date,Hours,FI\n2027-01-15,peak,5",
    "“08 - 20” is not 15, 30 or 60": "Date,Hours,FI\n2027-01-15,08 - 20,5",
    "headed by a zone": ",0\n2027-01-15 01:00:00+01:00,1",
    "not valid JSON": nord_pool()[:-5],
    "It is JSON, but not prices": nord_pool(multiAreaEntries=[HOUR | {"entryPerArea": {"FI": {}}}]),
    "holds no day-ahead price": '{"records": []}',
    "The file has 1,999 more faults": PLAIN + "2027-01-15 02:00,cheap\n" * 2000,
    "two prices for NO1": PLAIN + "2027-01-15 01:00,6\n" * 2000,
}


@pytest.mark.parametrize("kind", READ)
def test_each_publishers_form_is_read(kind):
    text, expected = READ[kind]
    assert read(text) == expected


@pytest.mark.parametrize("cause", REFUSED)
def test_other_prices_are_refused_in_one_message(cause):
    with pytest.raises(Refused) as refused:
        read(REFUSED[cause])
    (fault,) = refused.value.faults
    assert cause in str(fault)


def test_the_files_name_counts_too():
    for name in ("elspot_2019_hourly_nok.xls", "AuctionPrice_2025_IntradayAuction1_NO1_EUR.csv"):
        with pytest.raises(Refused, match="Its name"):
            read(PLAIN, name)
    for name in ("NOK/prices.csv", "nok_to_eur.csv", "from Ron.csv", "nokia.csv", "Kr.sand.csv"):
        assert read(PLAIN, name) == ["NO1 01-15T00:00 60 5"]


def test_what_is_assumed_or_left_out_gets_a_note():
    notes, series = [], ",0\n2027-01-15 01:00:00+01:00,1"
    assert read(series, "prices_SE_4_2027.csv", notes.append) == ["SE4 01-15T00:00 60 1"]
    read(READ["File Library"][0], note=notes.append)
    read(nord_pool(areaStates=[{"state": "Preliminary", "areas": ["SE3"]}]), note=notes.append)
    for words in ("Its name gives SE4", "1 row of GB in GBP was left out", "SE3 are preliminary"):
        assert words in " ".join(notes)


def table(headings, cells="5"):
    return f"time,{headings}\n2027-01-15 01:00,{cells}\n"


def cause_of(text, name="prices.csv"):
    with pytest.raises(Refused) as refused:
        read(text, name)
    (fault,) = refused.value.faults
    return str(fault)


FIVE = ["NO1 01-15T00:00 60 5"]


@pytest.mark.parametrize("heading", ["Currency Code", "ccy", "price_unit", "Enhet", "unit"])
@pytest.mark.parametrize("unit", ["NOK", "NOK/MWh", "cent", "kWh", "øre/kWh"])
def test_a_column_of_units_counts_under_any_heading(heading, unit):
    for headings, cells in (("NO1", "5"), ("zone,price", "NO1,5")):
        assert f"is in {unit}" in cause_of(table(f"{headings},{heading}", f"{cells},{unit}"))
        assert read(table(f"{headings},{heading}", f"{cells},EUR/MWh")) == FIVE


@pytest.mark.parametrize(
    "unit", ["kroner per MWh", "NKr/MWh", "Skr/MWh", "Dkr", "Swedish krona", "HRK/MWh", "EUR_kWh"]
)
def test_other_units_in_headings_titles_and_names(unit):
    assert "EUR per MWh" in cause_of(table(f"NO1 ({unit})"))
    assert "EUR per MWh" in cause_of(table(f"zone,price ({unit})", "NO1,5"))
    assert "Its title" in cause_of(f"Prices in {unit}\n{PLAIN}")
    assert "Its name" in cause_of(PLAIN, f"prices_{unit.replace('/', '_')}.csv")


def test_other_units_in_running_words():
    assert "names kwh" in cause_of(table("zone,price_eur_kwh", "NO1,5"))
    for title in ("Priser i kr per MWh", "Prices in NOK (1 EUR = 11.7 NOK)"):
        assert "Its title" in cause_of(f"{title}\n{PLAIN}")
    for name in ("priser_kr", "prices_ore_kwh", "NOKprices", "euro_to_nok"):
        assert "Its name" in cause_of(PLAIN, f"{name}.csv")


@pytest.mark.parametrize(
    "words",
    [
        "Kr.sand",
        "kr_sand",
        "NOKIA",
        "seksjon",
        "Trygg",
        "Kronoberg",
        "Battery of 500 kWh",
        "Prices in DKK and EUR",
        "Prices in EUR (1 EUR = 11.7 NOK)",
    ],
)
def test_words_that_only_look_like_other_units(words):
    assert read(f"{words}\n{PLAIN}", f"{words}.csv") == FIVE
    assert read(table("NO1,remark", f"5,{words}")) == FIVE


def test_the_units_of_other_columns_do_not_count():
    assert read(table("zone,price_eur,local price,ccy", "NO1,5,58,NOK")) == FIVE
    assert read(table("NO1,NO1 volume in kWh,volume unit", "5,9,kWh")) == FIVE


@pytest.mark.parametrize(
    ("zone", "start"),
    {
        "UTC+1": "11:00",
        "UTC+2": "10:00",
        "UTC+01:00": "11:00",
        "GMT-3": "15:00",
        "GMT": "12:00",
        "EEST": "09:00",
        "Europe/Helsinki": "09:00",
        "BST": "11:00",
        "CET/CEST": "10:00",
        "Finnish time": "09:00",
        "local time": "10:00",
    }.items(),
)
def test_a_headings_time_zone_is_honoured(zone, start):
    assert read(f"time ({zone}),FI\n2027-07-15 12:00,5") == [f"FI 07-15T{start} 60 5"]


@pytest.mark.parametrize("zone", ["EST", "Europe/Nowhere", "UTC+1/+2", "UTC+99"])
def test_an_unclear_time_zone_is_refused(zone):
    assert "time zone" in cause_of(f"time ({zone}),FI\n2027-07-15 12:00,5")


def test_a_column_or_a_title_may_give_the_time_zone():
    at_noon = ["FI 07-15T12:00 60 5"]
    assert read("timezone,time,FI\nUTC,2027-07-15 12:00,5") == at_noon
    assert read("time,zone,price,tz\n2027-07-15 15:00,FI,5,Europe/Helsinki") == at_noon
    assert read("All times in UTC\ntime,FI\n2027-07-15 12:00,5") == at_noon
    assert read("Saved at 09:00 UTC\ntime,FI\n2027-07-15 14:00,5") == at_noon
    mixed = "time,tz,FI\n2027-07-15 12:00,UTC,5\n2027-07-15 16:00,EET,5"
    assert "time zones has EET, UTC" in cause_of(mixed)
    assert "time zones has Mars" in cause_of("time,tz,FI\n2027-07-15 12:00,Mars,5")


def test_intraday_columns():
    for heading in ("NO1 (Intraday)", "NO1 Price (IDA1)", "FI_intraday"):
        assert "tells of intraday" in cause_of(table(heading))
        assert read(table(f"{heading},NO1", "9,5")) == FIVE
    assert "tells of intraday" in cause_of(table("zone,price (intraday)", "NO1,5"))
    assert read(table("zone,price (intraday),price", "NO1,9,5")) == FIVE


@pytest.mark.parametrize("heading", ["market", "type", "product", "marked"])
@pytest.mark.parametrize("market", ["IDA1", "Intraday"])
def test_intraday_rows(heading, market):
    for headings, zone in (("NO1", ""), ("zone,price", "NO1,")):
        text = table(f"{headings},{heading}", f"{zone}9,{market}")
        assert "other auctions" in cause_of(text)
        assert read(f"{text}2027-01-15 01:00,{zone}5,DayAhead") == FIVE


@pytest.mark.parametrize("clock", ["T22:00Z", " 12:00"])
def test_daily_means_at_another_zones_midnight_or_at_noon(clock):
    assert "daily means" in cause_of(f"time,FI\n2027-01-15{clock},5\n2027-01-16{clock},6")
    assert len(read(f"time,FI\n2027-01-15{clock},5")) == 1


def test_the_peak_hours_of_several_days_are_no_daily_means():
    assert len(read("time,FI\n2027-01-15 17:00,5\n2027-01-16 17:00,6")) == 2


def test_the_repeated_hour_is_no_pair_of_days():
    assert len(read("time,FI\n2025-10-26 02:00+02:00,5\n2025-10-26 02:00+01:00,6")) == 2


@pytest.mark.parametrize(
    "text",
    [
        "Date;Time of day;NO1\nJan 15, 2027;1:00 AM;5",
        "Date;Delivery period (CET);NO1\n2027-01-15;01:00 - 02:00;5",
        "Dato;Tid;NO1\n2027-01-15;01:00;5",
        "date,mtu,NO1\n2027-01-15,2,5\n2027-01-15,24,",
        "date,period,NO1\n2027-01-15 01:00,2,5",
        *(f";Hours;Oslo\n15-01-2027;01{gap}-{gap}02;5" for gap in ("Ê", "Â\u00a0", "\ufffd", "?")),
        *map(table, ("NO1 EUR/MWh", "NO1_EUR", "NO1 €/MWh", "NO1_price", "price_NO1")),
        ",index,NO_1\n0,2027-01-15 01:00:00+01:00,5",
        *(f"{heading},time,NO1\n1,2027-01-15 01:00,5" for heading in ("id", "ID", "Nr", "#")),
    ],
)
def test_more_ways_to_write_one_price(text):
    assert read(text) == FIVE


def test_version_2_of_nord_pools_api():
    area = {"deliveryArea": "NO1", "currency": "EUR", "prices": [HOUR | {"price": -1e-05}]}
    assert read(json.dumps([area])) == ["NO1 01-15T00:00 60 -0.00001"]
    assert "is in NOK" in cause_of(json.dumps([area | {"currency": "NOK"}]))
    assert "intraday" in cause_of(json.dumps([area | {"market": "SIDC_IntradayAuction1"}]))


def test_a_series_is_not_given_a_part_of_its_name():
    series = ",0\n2027-01-15 01:00:00+01:00,1"
    for name, zone in (("DE_AT_LU", "DE-AT-LU"), ("DE_LU", "DE-LU"), ("IT_NORD", "IT-NORD")):
        assert read(series, f"{name}.csv") == [f"{zone} 01-15T00:00 60 1"]
    assert read(series, "Philips_FI.csv") == ["FI 01-15T00:00 60 1"]
    for name in ("NO_2_NSL", "NO_2A", "IT_GR", "GB_IFA", "IT_NORD_AT"):
        assert "headed by a zone" in cause_of(series, f"{name}.csv")


def test_notes_count_in_words():
    notes = []
    read(table("NO1,NO2", "5,") + "2027-01-15 02:00,,", note=notes.append)
    assert "prices.csv: 1 price of NO1 is missing, and was left out." in notes
    assert "prices.csv: 2 prices of NO2 are missing, and were left out." in notes


def test_the_shared_cases(shared):
    def shown(path):
        return {
            (p["zone"], p["start"][:16], p["minutes"], p["price"])
            for p in as_json("show_prices", path)["prices"]
        }

    cases = shared / "cases/faults/prices"
    for name, price in {
        "decimal-comma-wide": ("SE4", "2025-01-15T00:00", 60, 61.1),
        "nordpool-portal": ("NO1", "2024-10-27T01:00", 60, 11.5),
        "date-and-hours": ("NO1", "2019-01-13T00:00", 60, 51),
        "pandas-index": ("SE4", "2025-10-25T22:15", 15, 6.34),
        "file-library": ("SE3", "2025-10-01T00:00", 15, 40.5),
    }.items():
        assert price in shown(cases / f"{name}.csv")
    assert "is in NOK" in refusal("show_prices", cases / "currency-column.csv")
    assert "daily means" in refusal("show_prices", cases / "daily-means.csv")
    smard = shown(shared / "data/prices/smard_2024_cut.csv")
    assert {("NO2", "2024-10-27T00:00", 60, 44.86), ("NO2", "2024-10-27T01:00", 60, 44.38)} < smard
    assert len(smard) == 15 * (23 + 25)
