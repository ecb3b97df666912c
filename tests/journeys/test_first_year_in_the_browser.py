"""From an empty server to a paid month, in Chromium and in few forms."""

import re
from collections import Counter
from datetime import date, timedelta
from urllib.parse import urlsplit

import pytest
from django.utils import timezone

from auctions.models import Auction
from core.models import Letter
from core.times import months_after
from registry.models import Obligation, Unit
from settlement.models import AvailabilityCheck, Statement
from tests.support.browser import act, browsing, downloaded, follow, in_bulk, sees, send
from tests.support.commands import output
from tests.support.moving import contract_row, rows_of, unit_row, workbook
from tests.support.outages import message
from tests.support.platform import eventually
from tests.support.world import PASSWORD

PROVIDERS = ("north", "south")
ROLES = {"tso": "tso", "operator": "operator", "nra": "nra", **dict.fromkeys(PROVIDERS, "provider")}
FIRST_DAY = months_after(timezone.now().date().replace(day=1), -1)  # one month is over


def registry():
    """150 CMUs of two units of 10 MW. The first 40 have a contract for 18 MW."""
    units = [unit_row(at, PROVIDERS[at // 2 % 2], "Ireland", capacity_mw=10) for at in range(300)]
    last_day = months_after(FIRST_DAY, 12) - timedelta(1)
    return workbook(
        organisations=[
            {"name": name, "country": "IE", "roles": role, "admin_email": f"{name}@test.example"}
            for name, role in ROLES.items()
        ],
        control_areas=[{"name": "Ireland", "zone": "SEM", "country": "IE", "tso": "tso"}],
        units=units,
        cmus=[
            {"cmu": at, "provider": one["provider"], "units": f"{one['eic']}, {other['eic']}"}
            for at, (one, other) in enumerate(zip(units[::2], units[1::2], strict=True))
        ],
        mechanisms=[
            {"code": "CRM", "name": "CRM", "zone": "SEM", "operator": "operator", "tso": "tso"}
        ],
        periods=[{"mechanism": "CRM", "name": "Y1", "first_day": FIRST_DAY, "last_day": last_day}],
        contracts=[
            contract_row(
                f"K-{at}", at, "CRM", quantity_mw=18, last_day=date(last_day.year + 6, 9, 30)
            )
            for at in range(40)
        ],
    )


class Journey:
    def __init__(self, platform, folder):
        self.platform, self.folder, self.forms = platform, folder, Counter()

    def file(self, name, content):
        (self.folder / name).write_bytes(content if isinstance(content, bytes) else content.read())
        return self.folder / name

    def _invitation(self, address):
        """From the outbox, or from the folder to which the worker has sent it."""
        texts = [f"To: {each.to}\n{each.body}" for each in Letter.objects.all()]
        for file in self.platform.home.glob("home-*/mail/*"):
            texts += file.read_text().split("-" * 79)
        own = (text for text in texts if f"To: {address}" in text)
        return next(filter(None, (re.search(r"http\S+invitation\S+", text) for text in own)), None)

    def join(self, page, party):
        """Accept the invitation and sign in. Every form that the party sends is counted."""
        page.on("request", lambda sent: self.forms.update([party] * (sent.method == "POST")))
        address = f"{party}@test.example"
        page.goto(urlsplit(eventually(lambda: self._invitation(address))[0]).path)
        send(page, {"Your name": party, "Password": PASSWORD})
        page.goto("/sign-in/")
        send(page, {"E-mail address": address, "Password": PASSWORD})

    def move_in(self, page_of):
        page = page_of("registry")
        act(page, "Choose from Europe's zones", {"SEM: Ireland": True, "GB: Great": True})
        follow(page, "Home", "Or move in from a workbook")
        act(page, "Upload a workbook", {"File": self.file("registry.xlsx", registry())})
        sees(page, "cmus: 150, units: 300", "contracts: 40")
        page.get_by_role("button", name="Confirm your part").click()
        sees(page, "It waits for tso.")

        page = page_of("tso")
        follow(page, "Decide on the registration of 295 more")
        in_bulk(page, "Decide on the registrations", {"Approve": True}, rows=300)

        page = page_of("operator")
        follow(page, "Confirm your part of registry.xlsx")
        page.get_by_role("button", name="Confirm your part").click()
        sees(page, "Mechanisms and contracts: done by operator")

    def prequalify(self, page_of):
        page = page_of("operator")
        follow(page, "Mechanisms", "Delivery periods", "Y1")
        factors = self.file("factors.csv", b"technology,factor\nccgt,0.9")
        act(page, "Upload a de-rating table", {"File": factors})
        for party in PROVIDERS:
            follow(page := page_of(party), "Registry", "CMUs")
            in_bulk(page, "Apply to a mechanism", {"Delivery period": "CRM Y1"}, rows=75)
        follow(page := page_of("operator"), "Prequalify 145 more")
        in_bulk(page, "Prequalify", {"Accept (final result)": True}, rows=150)

    def run_auction(self, page_of, name, **choices):
        """The contracts have 720 MW of a gross 900, so ten CMUs win."""
        follow(page := page_of("operator"), "Auctions")
        curve = {"Point 1: Quantity": 0, "Point 2: Quantity": 900}
        prices = dict.fromkeys(("Point 1: Price", "Point 2: Price"), 100_000)
        gate = {
            "Gate closure": f"{timezone.now().date() + timedelta(2)} 12:00",
            "Gross: what": True,
        }
        act(page, "Draft an auction", {"Name": name, **curve, **prices, **gate, **choices})
        act(page, "Open for offers")
        for party in PROVIDERS:
            follow(page := page_of(party), f"Offer in {name}")
            (rows,) = rows_of(downloaded(page, "as a template").path().read_bytes()).values()
            for row in (each for each in rows if each["most_mw"]):
                row |= {"price": 24_000 + int(row["name"]) + 1, "quantity_mw": row["most_mw"]}
            act(page, "Upload offers", {"File": self.file("offers.xlsx", workbook(offers=rows))})
        follow(page := page_of("operator"), "is taking offers")
        act(page, "Close the gate now", {"Reason": "All offers are in."})
        sees(page, "See the result")
        follow(page := page_of("nra"), f"Approve the result of {name}")
        act(page, "Approve the result")
        follow(page := page_of("operator"), f"Publish the result of {name}")
        act(page, "Publish the result")
        sees(page, "180 MW cleared")
        return page

    def check(self, page_of):
        follow(page := page_of("operator"), "Availability", "Terms of checks")
        act(page, "Publish terms of checks", {"Least number of checks": 24})
        eventually(lambda: Obligation.objects.first().period.check_terms.planned_at)
        follow(page := page_of("tso"), "Availability", "Outage messages")
        days = FIRST_DAY, months_after(FIRST_DAY, 1) - timedelta(1)
        unit = Unit.objects.filter(cmus__obligations__isnull=True).first()
        outage = message(*(f"{day}T00:00" for day in days), (1, 0), eic=unit.eic)
        complete = {"every message from": days[0], "Up to and including": days[1]}
        act(page, "Upload outage messages", {"File": self.file("outage.xml", outage), **complete})
        follow(page, "See the result")
        act(page, "Confirm the results")

    def settle_and_pay(self, page_of):
        follow(page := page_of("operator"), "Settlement", "Terms of payment")
        rate = {"Kind of rate": "EUR per MWh", re.compile(r"^\s*Rate\s*$"): 2000}
        act(page, "Publish terms of payment", {"Valid from": FIRST_DAY, **rate})
        act(page := page_of("operator"), "Run a settlement")
        follow(page, "See the result")
        act(page, "Issue")
        follow(page, "See the result")
        paid = self.file("bank.csv", downloaded(page, "Payment list as CSV").path().read_bytes())
        follow(page, "Bank files")
        act(page, "Import payments", {"File": paid, "Paid on": timezone.now().date()})


@pytest.mark.slow
def test_a_first_year_takes_at_most_40_forms(chromium, empty_platform, tmp_path):
    output("found_registry", "--name=registry", "--country=IE", "--email=registry@test.example")
    journey = Journey(empty_platform, tmp_path)
    with browsing(chromium, empty_platform.url, journey.join) as page_of:
        journey.move_in(page_of)
        journey.prequalify(page_of)
        page = journey.run_auction(page_of, "Trial", **{"This is a rehearsal": True})
        sees(page, "This is a rehearsal.")
        assert Obligation.objects.count() == 40
        act(page, "Delete the rehearsal")
        journey.run_auction(page_of, "T-1")
        journey.check(page_of)
        journey.settle_and_pay(page_of)
        follow(page := page_of("north"), "Settlement")
        sees(page, "Paid")

    # 40 contracts at 48,000, and ten awards at the price of the 50th CMU, all of 18 MW.
    assert (
        sum(Statement.objects.values_list("amount", flat=True))
        == 18 * (40 * 48_000 + 10 * 24_050) // 12
    )
    assert (Auction.objects.count(), AvailabilityCheck.objects.exists()) == (1, True)
    assert "every law holds" in output("verify_books")
    counted = {party: journey.forms[party] for party in ("registry", "tso", "operator")}
    print("Forms:", counted)
    assert sum(counted.values()) <= 40
