"""What every page has in common: menus, the home page, lists and forms."""

from datetime import UTC, date, datetime

import lxml.html
import pytest

from core import inbox
from core.actor import Actor
from core.glossary import terms_in
from core.models import Notice, Organisation
from core.operation import store
from core.sections import resources, waiting_for
from core.waiting import Waiting
from core.web.filters import filter_set
from tests.support.world import refused


def texts(response, path):
    return [
        " ".join(each.text_content().split())
        for each in lxml.html.fromstring(response.text).xpath(path)
    ]


@pytest.mark.parametrize(
    ("party", "menu", "tasks"),
    [
        ("bsp", "aFRR, aFRR rules", {"Bid for a trading day", "Send a CIM document"}),
        (
            "registry",
            "Organisations, Registry, aFRR rules, Zones",
            {"Admit an organisation", "Add a zone"},
        ),
        ("acer", "Mechanisms, Auctions, Reports, Zones", {"Read the reports"}),
        ("rcc", "Mechanisms, Entry capacity, Auctions, Books, Zones", {"Upload a study"}),
        (
            "provider",
            "Registry, Mechanisms, Entry capacity, Auctions, Availability, Settlement, Books",
            {"Register a unit", "Apply to a mechanism"},
        ),
    ],
)
def test_a_role_sees_its_own_menu_and_tasks(world, party, menu, tasks):
    home = world.client(party).get("/")
    assert texts(home, "//nav[@class='sections']/div//a") == ["Home", *menu.split(", ")]
    offered = set(texts(home, "//nav[@class='aside']//a"))
    assert offered >= tasks and "Draft an auction" not in offered


@pytest.mark.parametrize(
    ("due", "urgency"),
    [
        (None, ""),
        (datetime(2031, 1, 9, 23, 29, tzinfo=UTC), "Overdue"),
        (datetime(2031, 1, 11, 23, 30, tzinfo=UTC), "Due soon"),
        (datetime(2031, 1, 11, 23, 31, tzinfo=UTC), ""),
        (date(2031, 1, 9), "Overdue"),  # it ended in Paris half an hour ago
        (date(2031, 1, 10), "Due soon"),
    ],
)
def test_a_deadline_is_flagged_from_two_days_before(due, urgency):
    now = datetime(2031, 1, 9, 23, 30, tzinfo=UTC)
    assert Waiting("", "", due, "Europe/Paris").urgency(now) == urgency


def test_a_notice_is_marked_as_read_in_one_click_and_the_unread_can_be_listed(world):
    for subject in ("First", "Second"):
        inbox.notify(Actor(world.now), [world.org("rcc")], subject, about=world.mechanism)
    client, first = world.client("rcc"), Notice.objects.get(subject="First")
    (action,) = lxml.html.fromstring(client.get(f"/inbox/{first.pk}/").text).xpath(
        "//main//form/@action"
    )
    assert "Marked as read" in client.post(action, follow=True).text
    assert texts(client.get("/inbox/?unread=true"), "//tbody//a") == ["Second"]


def test_every_list_can_be_searched_or_filtered_and_says_what_to_do_when_empty():
    a_handful = {"reservemarket", "reserveterms", "yearlyreport"}
    assert {each.name for each in resources() if not (each.search or each.filters)} == a_handful
    assert [each.name for each in resources() if not each.empty] == []


def test_every_search_and_every_sortable_column_makes_a_query(world):
    actors = [
        world[party] for party in ("nra_mk", "provider", "registry", "rcc", "operator", "bsp")
    ]
    for resource in resources():
        rows = resource.query(next(each for each in actors if each.has(*resource.roles)))
        assert not filter_set(resource)({"q": "zzz"}, rows).qs.exists() or not resource.search
        table = resource.table(rows)
        table.order_by = [each.name for each in table.columns if each.orderable]
        list(table.data.data[:1])


def test_a_list_leaves_out_a_providers_own_name_and_its_export_does_not(world):
    world.cmu("provider")
    assert "Provider" not in texts(world.client("provider").get("/units/"), "//th")
    assert "Provider" in texts(world.client("tso_gr").get("/units/"), "//th")
    assert b"Org provider" in world.client("provider").get("/units/export.csv").getvalue()


def test_a_form_explains_the_terms_that_it_uses_and_says_if_it_cannot_be_sent(world):
    form = world.client("provider").get("/applications/new/")
    assert texts(form, "//main//details//dt") == ["CMU", "Delivery period", "Mechanism"]
    assert texts(form, "//form//p[contains(., 'nothing to choose here yet')]/a") == ["CMUs"]
    world.cmu("provider")
    assert "nothing to choose" not in world.client("provider").get("/applications/new/").text
    assert [each.name for each in terms_in("De-rated MW of CMUs in SEM-CM")] == ["CMU", "De-rating"]


def test_each_error_in_a_forms_summary_leads_to_an_input(world):
    page = lxml.html.fromstring(world.client("operator").post("/auctions/new/", {}).text)
    targets = page.xpath("//*[@class='problems']//a/@href")
    assert {"#id_name", "#id_demand_curve_0"} <= set(targets)
    assert {page.get_element_by_id(each[1:]).tag for each in targets} <= {"input", "select"}


def test_an_empty_installation_says_where_to_start(db):
    office = Organisation.objects.create(name="Office", country="BE")
    for role, steps in (
        (
            "registry",
            [
                "Choose from Europe's zones",
                "Admit the first TSO",
                "Admit the first NRA",
                "Add the first control area",
                "Or move in from a workbook",
            ],
        ),
        ("operator", ["Define your mechanism"]),
    ):
        actor = Actor(datetime.now(UTC), None, office, frozenset([role]))
        assert [each.text for each in waiting_for(actor)] == steps


def test_a_form_says_when_its_action_is_not_possible_now(world):
    client, auction = world.client("operator"), world.auction()
    assert "this is not possible" in client.get(f"/auctions/{auction.pk}/publish/").text
    assert "this is not possible" not in client.get(f"/auctions/{auction.pk}/close/").text


def test_a_typed_time_or_number_is_refused_in_plain_words(world):
    typed = {"gate_closes_at": "01/02/2031 10:00", "demand_curve-0-quantity_mw": "-1"}
    errors = texts(
        world.client("operator").post("/auctions/new/", typed), "//*[@class='problems']//a"
    )
    assert "Gate closure: Write it with the year first, as 2027-01-31 17:00." in errors
    assert "Demand curve: Point 1, quantity: It must be at least 0." in errors
    with refused("It must be at least 0.", field="minimum_mw"):
        store(world.mechanism, minimum_mw=-1)


def test_the_pages_that_say_no_lead_back_home(world):
    client = world.client("provider")
    for url, status, heading in (
        ("/studies/", 403, "Your roles do not allow this"),
        ("/units/999/", 404, "There is no such page"),
    ):
        page = client.get(url)
        assert (page.status_code, texts(page, "//h1")) == (status, [heading])
        assert texts(page, "//main//a[@href='/']") == ["Go to your home page"]
