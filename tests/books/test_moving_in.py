"""Bringing a registry in from one workbook, and taking it out again."""

from datetime import date, timedelta
from decimal import Decimal as D

import pytest
from django.core.files.base import ContentFile
from django.db import transaction

from auctions.operations import entry_sale
from core.actor import Actor
from core.errors import NotAllowed
from core.models import Letter, Membership, Organisation, User, Zone
from core.operations import admission
from registry.models import (
    Application,
    Cmu,
    CommitmentEntry,
    EntryCapacity,
    Obligation,
    Trade,
    Unit,
)
from registry.operations import corrections, moves, verification
from registry.queries.positions import area_years, border_position
from registry.queries.positions.entries import profiles
from settlement.models import Statement
from tests.books.market import START, Market, breaches
from tests.books.test_corrections import requalify, void
from tests.support.commands import output, refusal
from tests.support.moving import contract_row, rows_of, unit_row, workbook, zip_of
from tests.support.world import refused

HOME = {"provider": "Org home", "area": "Area MK"}


def tables(**changes):
    """A plant of 2015 at home and one in GR, each with a contract of 2023 to 2033."""
    home, greek = unit_row(1, **HOME), unit_row(2)
    return {
        "units": [home, greek],
        "cmus": [
            {"cmu": "H", "provider": "Org home", "units": home["eic"]},
            {"cmu": "G", "provider": "Org provider", "units": greek["eic"]},
        ],
        "prequalifications": [
            {"cmu": "H", "mechanism": "MK-CM", "period": "Y1", "derating_factor": 0.9}
        ],
        "contracts": [contract_row("A-1", "H"), contract_row("A-2", "G")],
        **changes,
    }


def upload(world, file, party="registry", **spelling):
    return world.finish(moves.upload_move(world[party], file=file, **spelling).job)


def confirm(world, move, *parties):
    for party in parties:
        move = world.finish(moves.confirm_move(world[party], move).job)
    return move


def moved_in(world, **changes):
    move = upload(world, workbook(**tables(**changes)))
    assert move.faults == []
    return confirm(world, move, "registry", "tso_mk", "tso_gr", "operator")


def faults(move):
    return {(each["file"], each["row"], each["field"]): each["message"] for each in move.faults}


@pytest.mark.parametrize("packed", [workbook, zip_of])
def test_each_party_confirms_its_own_part_in_turn(market, packed):
    move = upload(market, packed(**tables()))
    assert [(each["step"], each["party"]) for each in move.parts_for(move.organisation)] == [
        ("Units and CMUs", "Org registry"),
        ("Approval of the units", "Org tso_mk"),
        ("Approval of the units", "Org tso_gr"),
        ("Mechanisms and contracts", "Org operator"),
    ]
    assert (move.state, Unit.objects.count(), Obligation.objects.count()) == ("preview", 0, 0)
    with pytest.raises(NotAllowed):
        moves.confirm_move(market["tso_mk"], move)

    move = confirm(market, move, "registry")
    assert list(Unit.objects.values_list("state", flat=True)) == ["submitted"] * 2
    assert market.org("tso_gr").notices.get().subject.startswith("Confirm your part")
    with refused("waits for Org tso_mk, Org tso_gr"):
        moves.confirm_move(market["operator"], move)

    stored = move.file.name
    move = confirm(market, move, "tso_gr", "tso_mk", "operator")
    assert (move.state, move.file.name or "", bool(stored)) == ("done", "", True)
    assert Application.objects.get().qualified_mw == 90
    contract = Obligation.objects.get(external_reference="A-1")
    assert (contract.first_day, contract.last_day) == (date(2023, 10, 1), date(2033, 9, 30))
    assert market.org("tso_gr").notices.filter(subject__startswith="Confirm").get().read_at


def test_a_running_contract_is_settled_only_from_the_day_that_was_not_paid(market):
    rows = [contract_row("A-1", "H"), contract_row("A-2", "G", paid_until=date(2030, 11, 30))]
    preview = upload(market, workbook(**tables(contracts=rows)))
    assert "row 2: firmcap will settle it from 1 Oct 2030" in preview.parts[-1]["notes"][0]
    confirm(market, preview, "registry", "tso_mk", "tso_gr", "operator")
    market.payment_terms()
    market.settle()
    paid = Statement.objects.order_by("obligation_id", "first_day")
    assert [(e.obligation.external_reference, e.first_day.month, e.amount) for e in paid] == [
        *(("A-1", month, 320_000) for month in (10, 11, 12)),  # 80 MW x 48,000 / 12
        ("A-2", 12, 320_000),
    ]
    assert Obligation.objects.get(external_reference="A-2").began_on == date(2023, 10, 1)


def test_running_contracts_take_entry_capacity_and_qualified_mw(market):
    moved_in(market)
    border = market.figure(market.period, 200)
    assert (border.allocated_mw, border.free_mw) == (80, 120)
    with refused("10 MW"):  # of its 90 qualified
        market.offer(market.opened(market.period), Application.objects.get(), (1000, 11))
    greek = Cmu.objects.get(name="G")
    assert market.client("operator").get(f"/cmus/{greek.pk}/").status_code == 200
    assert market.client("operator").get(f"/entry-capacities/{border.pk}/").status_code == 200


def test_a_contract_that_was_brought_in_can_be_corrected_within_its_plant(market):
    moved_in(market)
    contract = Obligation.objects.get(external_reference="A-2")
    values = {
        name: getattr(contract, name) for name in ("price", "first_day", "last_day", "origin")
    }
    with refused("Only 100 MW of its capacity"):
        corrections.correct_obligation(
            market["operator"], contract, **values, quantity_mw=D(101), reason="A slip"
        )
    corrections.correct_obligation(
        market["operator"], contract, **values, quantity_mw=D(100), reason="A slip"
    )
    assert market.figure(market.period, 200).allocated_mw == 100


def test_the_preview_names_every_fault_once_and_stores_nothing(market):
    rows = tables()
    rows["units"] += [
        unit_row(3, technology="fusion"),
        unit_row(4, capacity_mw="many"),
        unit_row(5, provider="Nobody"),
        unit_row(6, address=""),
        unit_row(7, provider="Org tso_gr"),
        unit_row(2),
    ]
    rows["cmus"] += [
        {"cmu": "BROKEN", "provider": "Org provider", "units": rows["units"][2]["eic"]},
        {"cmu": "X", "provider": "Org provider", "units": "00WNOTHERE"},
    ]
    rows["prequalifications"] += [
        {"cmu": "G", "mechanism": "MK-CM", "period": "Y9", "derating_factor": 1},
        {"cmu": "G", "mechanism": "MK-CM", "period": "Y1"},
    ]
    rows["contracts"] += [
        contract_row("B-1", "BROKEN"),
        contract_row("B-2", "H", quantity_mw=21),
        contract_row("B-3", "H", last_day=date(2020, 1, 1)),
        contract_row("B-4", "H", quantity_mw=1, paid_until=date(2033, 9, 30)),
        contract_row("B-5", "H", quantity_mw=1, new_mw=2),
        contract_row("B-6", "H", quantity_mw=1, last_day=date(2024, 1, 1)),
        contract_row("B-7", "NONE"),
        contract_row("A-1", "H", quantity_mw=1),
    ]
    found = faults(move := upload(market, workbook(**rows, contrats=[{"a": 1}])))
    expected = {
        ("Sheet contrats", None, ""): "Its name is not known",
        ("Sheet units", 4, "technology"): "“fusion” is not one of",
        ("Sheet units", 5, "capacity_mw"): "not a number",
        ("Sheet units", 6, "provider"): "neither in the table organisations nor here",
        ("Sheet units", 7, "address"): "Art. 31(1)(c)",
        ("Sheet units", 8, "provider"): "does not have the role",
        ("Sheet units", 9, "eic"): "Row 3 has the same",
        ("Sheet cmus", 5, "units"): "has no unit",
        ("Sheet prequalifications", 3, "period"): "“Y9” is neither",
        ("Sheet prequalifications", 4, "derating_factor"): "The period has none",
        ("Sheet contracts", 5, "quantity_mw"): "would owe 101 MW, and has 100 MW",
        ("Sheet contracts", 6, "last_day"): "must not come before",
        ("Sheet contracts", 7, "paid_until"): "Nothing of this contract is left",
        ("Sheet contracts", 8, "new_mw"): "above the contract's MW",
        ("Sheet contracts", 9, "last_day"): "no delivery period",
        ("Sheet contracts", 10, "cmu"): "“NONE” is neither",
        ("Sheet contracts", 11, "reference"): "Row 2 has the same",
    }
    assert set(found) == set(expected)
    assert [place for place, words in expected.items() if words not in found[place]] == []
    assert (move.state, Unit.objects.exists(), bool(move.file)) == ("faulty", False, False)
    with refused("Nothing of it waits"):
        moves.confirm_move(market["registry"], move)


def test_a_part_is_all_or_nothing_when_something_changed_since_the_preview(market):
    move = confirm(market, upload(market, workbook(**tables())), "registry", "tso_mk")
    greek = Unit.objects.get(name="Plant 2")
    verification.decide_registration(market["tso_gr"], greek, decision="rejected", reason="No")
    with refused("row 3", "has not approved Plant 2"):
        confirm(market, move, "operator")
    assert not Application.objects.exists() and not Obligation.objects.exists()

    with refused("with a reason"):
        moves.stop_move(market["operator"], move)
    moves.stop_move(market["operator"], move, reason="A unit was rejected.")
    again = upload(market, workbook(**tables(contracts=[contract_row("A-1", "H")])))
    assert again.known == {"units": 2, "cmus": 2}
    assert confirm(market, again, "registry", "operator").state == "done"
    assert faults(upload(market, workbook(**tables(contracts=[contract_row("A-1", "H")])))) == {
        ("registry.xlsx", None, ""): "All of it is here already."
    }


def test_a_row_never_changes_what_is_here(market):
    moved_in(market)
    rows = tables(contracts=[contract_row("A-1", "H", price=1)])
    rows["units"][0]["capacity_mw"] = 500
    rows["zones"] = [{"code": "gr", "name": "GR", "country": "Greece", "timezone": "UTC"}]
    rows["organisations"] = [
        {"name": "Org home", "country": "MK", "roles": "provider", "admin_email": "x@y.example"}
    ]
    found = faults(upload(market, workbook(**rows)))
    assert "with another value" in found["Sheet units", 2, "capacity_mw"]
    assert "with another value" in found["Sheet contracts", 2, "price"]
    assert "with “Europe/Athens”" in found["Sheet zones", 2, "timezone"]
    assert "not one of its people" in found["Sheet organisations", 2, "admin_email"]


def test_only_those_who_may_see_a_contract_learn_of_it_from_an_upload(market):
    moved_in(market)
    row = contract_row("A-1", Cmu.objects.get(name="H").code, price=1)
    found = faults(upload(market, workbook(contracts=[row]), "operator"))
    assert "with “48000”" in found["Sheet contracts", 2, "price"]
    found = faults(upload(market, workbook(contracts=[row])))
    assert list(found) == [("Sheet contracts", 2, "cmu")]


def test_a_unit_that_is_not_eligible_loses_that_wherever_it_was_approved(market):
    rows = tables()
    rows["units"][1]["eligible"] = "no"
    move = confirm(market, upload(market, workbook(**rows)), "registry", "tso_mk")
    greek = Unit.objects.get(name="Plant 2")
    verification.decide_registration(market["tso_gr"], greek, decision="approved")
    with refused("waits for Org tso_gr"):
        confirm(market, move, "operator")
    confirm(market, move, "tso_gr", "operator")
    assert Unit.objects.get(name="Plant 2").state == "lost"
    rows["units"][0]["eligible"] = "no"
    assert list(faults(upload(market, workbook(**rows)))) == [("Sheet units", 2, "eligible")]


def test_a_contract_with_no_prequalification_follows_its_plant(market):
    moved_in(market)
    market.sell(Unit.objects.get(name="Plant 2"), "rival", with_contracts=True)
    bought = market.record(Trade.objects.get())
    assert (bought.cmu.provider.name, bought.quantity_mw) == ("Org rival", 80)
    assert bought.last_day == date(2033, 9, 30)


def test_a_contract_takes_and_follows_the_area_of_a_later_periods_result(market):
    market.year(2)
    wrong, right = market.area("Wrong"), market.area("Right")
    result = tables()["prequalifications"][0] | {"period": "Y2", "area": "Wrong"}
    moved_in(market, prequalifications=[result])
    assert [area_years(each)[1].least_mw for each in (wrong, right)] == [80, 0]
    requalify(market, Application.objects.get(), area=right)
    assert [area_years(each)[1].least_mw for each in (wrong, right)] == [0, 80]


def test_the_preview_warns_of_a_contract_that_was_voided(market):
    moved_in(market)
    void(market, Obligation.objects.get(external_reference="A-1"))
    assert "was voided" in upload(market, workbook(**tables())).parts[0]["notes"][0]


def test_holdings_by_day_must_add_up(market):
    moved_in(market, contracts=[contract_row("A-2", "G", last_day=date(2030, 12, 31))])
    border = market.figure(market.period, 100)
    where = {
        "mechanism": "MK-CM",
        "period": "Y1",
        "zone": "GR",
        "cmu": Cmu.objects.get(name="G").code,
    }

    def uploaded(*spans):
        keys = ("unused_mw", "first_day", "last_day")
        rows = [where | dict(zip(keys, each, strict=True)) for each in spans]
        return upload(market, workbook(holdings=rows), "operator")

    end, start = date(2030, 12, 31), date(2031, 1, 1)
    for words, spans in (
        ("give from 70 MW to 80 MW", [(70, start, None)]),
        ("20 MW are free", [(21, None, end), (101, start, None)]),
        ("must lie within", [(80, start, date(2031, 10, 1))]),
        ("here already", [(80, start, None)]),
    ):
        assert words in uploaded(*spans).faults[0]["message"]
    confirm(market, uploaded((10, None, end), (90, start, None)), "operator")
    assert border_position(border).free_mw == 10


def test_others_than_the_registry_operator_upload_only_what_is_their_own(market):
    rows = tables(zones=[{"code": "AL", "name": "AL", "country": "AL", "timezone": "UTC"}])
    found = faults(upload(market, workbook(**rows), "provider"))
    assert found["Sheet zones", 2, ""] == "Only the registry operator may bring this in."
    assert found["Sheet units", 2, ""].startswith("Only Org home or Org tso_mk or the registry")
    assert found["Sheet contracts", 3, ""].startswith("Only Org operator or")

    own = {name: rows[name][1:] for name in ("units", "cmus")}
    move = confirm(market, upload(market, workbook(**own), "provider"), "provider")
    assert (Unit.objects.get().state, move.state_label) == ("submitted", "Pending")
    verification.decide_registration(market["tso_gr"], Unit.objects.get(), decision="approved")
    assert move.state_label == "Done"

    # The CMU has never applied, so the operator cannot bind it.
    contract = contract_row("A-1", Cmu.objects.get().code)
    found = faults(upload(market, workbook(contracts=[contract]), "operator"))
    assert "is neither" in found["Sheet contracts", 2, "cmu"]
    market.application(Cmu.objects.get())
    confirm(market, upload(market, workbook(contracts=[contract]), "operator"), "operator")
    assert Obligation.objects.get().quantity_mw == 80


def test_a_tso_brings_in_and_approves_the_units_of_its_area_at_once(market):
    own = {name: tables()[name][1:] for name in ("units", "cmus")}
    assert confirm(market, upload(market, workbook(**own), "tso_gr"), "tso_gr").state == "done"
    assert Unit.objects.get().state == "eligible"
    assert market.org("provider").notices.count() == 1


def test_a_party_downloads_only_its_own_rows(market):
    move = confirm(market, upload(market, workbook(**tables())), "registry")
    own = rows_of(market.client("tso_gr").get(f"/moves/{move.pk}/rows/").getvalue())
    assert {name: [row["name"] for row in rows] for name, rows in own.items()} == {
        "units": ["Plant 2"]
    }
    seen = market.client("tso_gr").get(f"/api/v1/moves/{move.pk}/").json()
    assert [part["notes"] for part in seen["parts"]] == [[]] * 4


def test_the_template_has_every_table_and_is_refused_while_empty(market):
    content = market.client("registry").get("/moves/template/").getvalue()
    assert list(rows_of(content))[:3] == ["readme", "zones", "borders"]
    move = upload(market, ContentFile(content, "template.xlsx"))
    assert "no table with a row" in move.faults[0]["message"]


def positions():
    """By names alone, so that two installations can be compared."""
    plants = {cmu.pk: (cmu.provider.name, cmu.eics) for cmu in Cmu.objects.all()}
    keys = ("cmu", "mechanism__code", "is_new", "area__name", "zone__code", "obligation__price")
    owed = profiles(CommitmentEntry.objects.all(), *keys)
    held = {str(each): border_position(each) for each in EntryCapacity.objects.all()}
    results = Application.objects.filter(state="accepted")
    return {
        "owed": {(plants[cmu], *rest): mw for (cmu, *rest), mw in owed.items() if mw},
        "held": {
            name: (
                each.maximum_mw,
                each.held_back_mw,
                each.free_mw,
                each.excess_mw,
                {plants[cmu]: mw for cmu, mw in each.held.items() if mw},
            )
            for name, each in held.items()
        },
        "qualified": {
            (plants[e.cmu_id], str(e.period), e.usable_mw, e.existing_mw, str(e.area))
            for e in results
        },
        "eligible": set(Unit.objects.filter(state="eligible").values_list("eic", "capacity_mw")),
    }


def lived_in(market):
    """Long awards, a trade, a termination, a sale of entry capacity, and changed plants."""
    operator, y2 = market["operator"], market.year(2)
    city = market.area("City", market.area("West"))
    market.payment_terms()
    market.figure(market.period, 200)
    greek = market.accepted(market.cmu(mw=200), new_mw=150, max_duration_years=10)
    buyer, home = (
        market.accepted(market.cmu("rival")),
        market.accepted(market.cmu("home", mw=400), area=city),
    )
    auction = market.opened(
        market.period, entry_limits=[{"zone": market.zones["GR"], "quantity_mw": D(180)}]
    )
    market.offer(auction, greek, (10_000, 50), (20_000, 130, 10))
    market.offer(auction, home, (50_000, 400))
    market.published(auction)
    long = greek.cmu.obligations.order_by("last_day").last()
    days = {"first_day": date(2031, 3, 1), "last_day": date(2031, 3, 31)}
    market.obligation(buyer, 50, market="secondary", taken_from=long, **days)
    market.terminate(home.cmu.obligations.get(), date(2031, 6, 30))
    market.resize(home.cmu.units.get(), 300)
    verification.verify_again(market["tso_gr"], buyer.cmu.units.get(), result="lost", reason="No")
    market.figure(y2, 100)  # below the contract that stands

    market.figure(market.period, 200, "BG")  # two holdings that no day needs together
    market.obligation(market.accepted(market.cmu(zone="BG")), 80, last_day=date(2030, 11, 30))
    market.obligation(market.accepted(market.cmu(zone="BG")), 100, first_day=date(2031, 2, 1))

    market.figure(y2, 40, "BG")
    bulgarian = market.accepted(market.cmu(zone="BG"), y2)
    sale = market.opened(y2, allocation="explicit", entry_gate_closes_at=START + timedelta(hours=1))
    bids = [{"price": D(5), "quantity_mw": D(25)}]
    entry_sale.bid(market["provider"], sale, application=bulgarian, bids=bids)
    entry_sale.sell(operator, sale, reason="A test")
    market.published(sale)


def confirm_for_everyone(world, move):
    """Each party's admin accepts its invitation, and confirms when its turn comes."""
    user = User.objects.get()
    while move.state != "done":
        is_new = move.state == "preview"
        party = move.organisation_id if is_new else move.parts_due()[0]["party_id"]
        member, _ = Membership.objects.get_or_create(user=user, organisation_id=party)
        move = world.finish(moves.confirm_move(Actor.of(member, START), move).job)


def test_the_export_moves_into_an_empty_installation_with_the_same_positions(
    db, sent, time_machine, tmp_path
):
    time_machine.move_to(START)
    with transaction.atomic():
        lived_in(market := Market())
        before = positions()
        output("export_registry", tmp_path / "all.xlsx")
        assert "File exists" in refusal("export_registry", tmp_path / "all.xlsx")
        exports = {"server": (tmp_path / "all.xlsx").read_bytes()}
        for party in ("operator", "tso_gr", "rival", "registry"):
            exports[party] = market.client(party).get("/moves/registry/").getvalue()
        transaction.set_rollback(True)
    assert len(before["owed"]) == 6 and not Zone.objects.exists()
    assert rows_of(exports["tso_gr"])["contracts"] == rows_of(exports["registry"])["units"] == []
    assert [row["provider"] for row in rows_of(exports["rival"])["units"]] == ["Org rival"]
    assert {row["admin_email"] for row in rows_of(exports["operator"])["organisations"]} == {None}

    for party in ("server", "operator"):
        with transaction.atomic():
            admission.found_registry(
                Actor(START), name="New", country="BE", admin_email="a@b.example"
            )
            user = User.objects.create(email="a@b.example", name="A")
            member = Membership.objects.create(user=user, organisation=Organisation.objects.get())
            file = ContentFile(exports[party], "all.xlsx")
            move = market.finish(moves.upload_move(Actor.of(member, START), file=file).job)
            assert (move.faults, Letter.objects.count()) == ([], 1)
            confirm_for_everyone(market, move)
            assert positions() == before
            assert breaches() == []
            transaction.set_rollback(True)
