"""Previews, importing what firmcap exports, and text that must stay text."""

import csv
import io
import re
from datetime import timedelta

import openpyxl
from django.core import mail
from django.core.files.base import ContentFile
from django.core.files.storage import default_storage
from django.urls import reverse

from auctions.models import Offer
from core import previews
from core.mail import post_notices, send_due
from core.models import AuditEvent, Job, Notice, Organisation
from core.sections import resources
from registry.models import Cmu, Unit
from registry.operations import imports
from settlement.operations import checks
from tests.afrr.market import Market, document, file, parsed
from tests.support.everything import one_of_each
from tests.support.world import study_zip, system_zip


def hidden(page):
    return dict(re.findall(r'name="(kept|previewed)" value="([^"]*)"', page.text))


def test_a_preview_shows_the_reading_takes_a_choice_and_counts_only_when_confirmed(world):
    auction, application, _ = world.full_border_auction()
    client, url, before = (
        world.client("provider"),
        f"/auctions/{auction.pk}/upload-offers/",
        Offer.objects.count(),
    )
    table = "cmu price quantity_mw duration_years flexible note\n"
    table = f"{table}{application.cmu.code} 900,000 300 1 Y x".replace(" ", "\t")
    page = client.post(url, {"file": file(table, "my.tsv"), "preview": ""})
    assert "could mean 900 or 900000" in page.text and "Confirm" not in page.text
    page = client.post(url, {**hidden(page), "decimal_mark": ",", "preview": ""})
    for words in ("<td>900</td>", "with tabs", "note", "my.tsv is kept", "Confirm"):
        assert words in page.text
    changed = client.post(url, {**hidden(page), "decimal_mark": "."})  # not what was shown
    assert (changed.status_code, "<td>900000</td>" in changed.text) == (200, True)
    assert "required" in world.client("rival").post(url, {**hidden(page), "decimal_mark": ","}).text
    assert Offer.objects.count() == before
    assert client.post(url, {**hidden(page), "decimal_mark": ","}).status_code == 302
    assert application.offers.get(state="current").pairs.get().price == 900
    assert "required" in client.post(url, {**hidden(page), "decimal_mark": ","}).text
    client.post(url, {"file": file(table), "preview": ""})
    previews.forget_unconfirmed(world.now + timedelta(hours=3))
    assert default_storage.listdir("previews")[1] == []


def test_every_upload_of_tables_has_a_preview_that_stores_nothing(world):
    market = Market(world)
    day, long = (
        market.day(),
        "time,NO1\n"
        + "".join(f"{world.now + timedelta(hours=at):%FT%H}:00Z,{at}\n" for at in range(30_000)),
    )
    cases = [
        (
            "rcc",
            "studies/upload",
            {"file": file(study_zip(), "s.zip"), "name": "S", "scenario": "central"},
            ["2", "mk", "MK"],
        ),
        (
            "rcc",
            "simulations/start",
            {"file": file(system_zip(), "s.zip"), "name": "S"},
            ["2", "MK"],
        ),
        (
            "tso_gr",
            "checks/upload",
            {
                "file": file("cmu,mechanism,hour,available_mw\nA,M,03/04/2027 10:00,5"),
                "dates": "month",
                "timezone": "Europe/Athens",
            },
            ["2", "A", "M", "4 Mar 2027, 10:00 EET"],
        ),
        (
            "tso_no",
            f"afrr/days/{day.pk}/upload",
            {"file": file("mtu;zone;direction;demand (MW)\n1;NO1;Up;1 200"), "table": "demand"},
            ["2", "1", "NO1", "up", "1200"],
        ),
        ("tso_no", "afrr/day-ahead-prices/upload", {"file": file(long)}, []),
        (
            "bsp",
            f"afrr/days/{day.pk}/upload-bids",
            {"file": file(document(day.day, "NO1", [("a", "A01", [(1, 5, 9)])]))},
            ["a", "NO1", "up"],
        ),
        (
            "bsp",
            "afrr/submissions/document",
            {"file": file(document(day.day, "NO1", [("a", "A01", [(1, 500, 9)])]))},
            ["a", "NO1", "up"],
        ),
    ]
    counts = [model.objects.count() for model in (AuditEvent, Job, Notice)]
    for party, path, values, first_row in cases:
        reply = world.client(party).post(f"/api/v1/{path}/preview/", values)
        assert reply.status_code == 200, reply.text
        reading = reply.json()["readings"][0]
        assert (reading["rows"][0][: len(first_row)], reading["is_partial"]) == (
            first_row,
            "prices" in path,
        ), path
        assert ["prequalified for 100" in each["message"] for each in reply.json()["faults"]] == [
            True
        ] * ("document" in path)
    assert counts == [model.objects.count() for model in (AuditEvent, Job, Notice)]
    with_files = {
        f"{resource.name}-{door.slug}"
        for resource in resources()
        for door in (*resource.on_list, *resource.on_one)
        if hasattr(door, "form") and "file" in door.form.base_fields and not door.preview
    }
    # Two are no tables, and two have a fuller preview of their own.
    assert with_files == {"unit-attach", "outagefile-upload", "unitimport-new", "move-new"}


def test_what_firmcap_exports_it_imports(world):
    auction, application, _ = world.full_border_auction()
    client = world.client("provider")

    def pairs():
        return list(
            application.offers.get(state="current").pairs.values_list(
                "price", "quantity_mw", "duration_years", "flexible"
            )
        )

    before, sheet = pairs(), client.get(f"/auctions/{auction.pk}/offer-sheet/").getvalue()
    assert (
        client.post(
            f"/api/v1/auctions/{auction.pk}/upload-offers/", {"file": file(sheet)}
        ).status_code
        == 201
    )
    assert (pairs(), application.offers.count()) == (before, 2)

    Unit.objects.filter(provider=world.org("provider")).update(
        name="=Éole;+1", company_number="0042"
    )
    own = [unit.data for unit in world.org("provider").units.order_by("pk")]
    for party, url, keys in (
        ("home", "/unit-imports/own-units/", own[0]),
        (
            "rival",
            "/units/export.csv",
            ("name", "eic", "control_area", "technology", "capacity_mw"),
        ),
    ):
        last = Unit.objects.order_by("pk").last().pk
        imports.import_units(
            world[party], imports.upload_list(world[party], file=file(client.get(url).getvalue()))
        )
        assert [
            [unit.data[key] for key in keys]
            for unit in Unit.objects.filter(pk__gt=last).order_by("pk")
        ] == [[each[key] for key in keys] for each in own]


def test_hostile_names_stay_text_everywhere(world):
    objects, name = one_of_each(world), '=1+1;@<b>x</b>"\r\nBcc: a@b.example'
    for party in ("provider", "bsp"):
        Organisation.objects.filter(pk=world.org(party).pk).update(name=name + party)
    for model in (Unit, Cmu, *(type(objects[kind]) for kind in ("auction", "study"))):
        model.objects.filter(pk=objects[model._meta.model_name].pk).update(name=name)
    objects["tradingday"].bids.filter(pk=objects["reservebid"].pk).update(
        name=name, series=name + "\x01"
    )
    seen = 0
    for party, kinds in (
        ("nra_mk", "unit cmu obligation offer pairoutcome auction statement study"),
        ("nra_gr", "reservebid reservestatement"),
    ):
        client = world.client(party)
        for kind in kinds.split():
            for url in (
                reverse(f"{kind}-list"),
                reverse(f"{kind}-detail", args=[objects[kind].pk]),
            ):
                text = client.get(url).text
                assert "<b>" not in text, url
                seen += "&lt;b&gt;" in text
            text = (
                client.get(reverse(f"{kind}-export", args=["csv"])).getvalue().decode("utf-8-sig")
            )
            for separator in ",;":
                assert not [
                    cell
                    for row in csv.reader(io.StringIO(text, newline=""), delimiter=separator)
                    for cell in row
                    if cell.startswith(("=", "@"))
                ]
            book = openpyxl.load_workbook(
                io.BytesIO(client.get(reverse(f"{kind}-export", args=["xlsx"])).getvalue())
            )
            assert "f" not in {cell.data_type for row in book.active for cell in row}
    assert seen >= 16
    disposition = world.client("nra_mk").get(f"/auctions/{objects['auction'].pk}/replay/")[
        "Content-Disposition"
    ]
    assert re.fullmatch(r'attachment; filename="[\w-]+\.zip"', disposition)
    result = parsed(
        world.client("bsp").get(f"/afrr/days/{objects['tradingday'].pk}/allocation-result/").content
    )
    assert result.find(".//b") is None and "<b>x</b>" in result.findtext(
        ".//bid_Original_MarketDocument.bid_BidTimeSeries.mRID"
    )
    post_notices(world.now)
    send_due(world.now)
    letter = next(each for each in mail.outbox if "Bcc" in each.subject).message()
    assert letter["Bcc"] is None

    exported = world.client("tso_gr").get("/checks/export.csv").getvalue()
    again = world.finish(
        checks.upload_checks(world["tso_gr"], file=ContentFile(exported, "checks.csv"))
    )
    assert (again.added, again.corrected, again.unchanged) == (0, 0, 2)
