"""One object of every kind, all of them `provider`'s or about it."""

from datetime import date, timedelta
from decimal import Decimal as D
from functools import partial
from pathlib import Path

from django.core.files.base import ContentFile
from django.db import connection

from adequacy.models import Recommendation, Simulation
from adequacy.operations import simulations
from afrr.operations import agents, curtailments, oversight
from afrr.operations import terms as afrr_terms
from afrr.operations import transfers as afrr_transfers
from afrr.operations.handovers import release_capacity
from auctions.models import Offer, OfferPair, PairOutcome
from auctions.operations import concessions, entry_sale, gate, results
from books.operations import verify_books
from core.models import AccessRequest, Border
from core.operations import account, admission, people
from registry.models import (
    Application,
    Cmu,
    CommitmentEntry,
    Holding,
    Movement,
    Obligation,
    Unit,
    UnitVersion,
)
from registry.operations import (
    contests,
    documents,
    imports,
    mechanisms,
    messages,
    moves,
    sales,
    stress,
    trades,
    transfers,
)
from settlement.models import AvailabilityCheck, CheckTally, PlannedCheck, Share, Statement
from settlement.operations import (
    bank,
    checks,
    costs,
    excuses,
    outages,
    prices,
    revenue,
    statements,
    terminations,
)
from tests.afrr.market import CODES, Market
from tests.support.world import PASSWORD, system_zip

EXAMPLES = Path(__file__).parents[2] / "examples"


def _of_settlement(world, cmu):
    tso, operator, contract = world["tso_gr"], world["operator"], cmu.obligations.get()
    span = {"starts_at": world.hour(20), "ends_at": world.hour(19)}
    rows = f"cmu,mechanism,hour,available_mw\n{cmu.code},MK-CM,{world.hour(50)},5"
    return [
        check_terms := world.check_terms(minimum_checks=60),
        check_terms.planned.filter(cmu=cmu).first(),
        world.payment_terms(),
        world.finish(checks.upload_checks(tso, file=ContentFile(rows.encode(), "checks.csv"))),
        run := world.settle(),
        statement := run.statements.filter(obligation=contract).first(),
        statements.record_payment(operator, statement, amount=D(1), paid_on=world.now.date()),
        *_of_money(world, statement),
        excuses.record_suspension(tso, control_area=world.areas["GR"], reason="Outage", **span),
        excuses.request_exemption(
            world["provider"],
            cmu=cmu,
            mechanism=world.mechanism,
            kind="other",
            grounds="Ice",
            **span,
        ),
        terminations.terminate(
            operator, obligation=contract, last_day=contract.last_day - timedelta(1), reason="Shut"
        ),
        costs.notify_budget(tso, period=world.period, operational=D(1), description="Checks"),
    ]


def _of_money(world, statement):
    operator, month = world["operator"], statement.account_statement
    hour = world.hour(50).isoformat()
    price_file = prices.upload_reference_prices(
        operator,
        mechanism=world.mechanism,
        file=ContentFile(f"time,MK\n{hour},9".encode(), "p.csv"),
    )
    return [
        *(month, month.account, statement.posted.first().posting),
        stored := world.finish(price_file),
        stored.prices.get(),
        bank.import_payments(operator, file=ContentFile(b"reference,amount\nRent,1", "bank.csv")),
        world.settle(as_draft=True),
    ]


def _of_afrr(world):
    """In GR and BG, whose TSO operates it. `bsp` has offered to transfer some of its obligation."""
    now = world.now
    market = Market(
        world,
        [world.zones["GR"], world.zones["BG"]],
        ("tso_gr", "tso_bg"),
        now.date() + timedelta(3),
    )
    held = afrr_terms.record_consultation(
        world["tso_bg"],
        title="Gate",
        outcome="Agreed",
        first_day=date(2020, 1, 1),
        last_day=date(2020, 2, 1),
    )
    asked = oversight.ask_to_withhold(
        world["tso_gr"],
        zone=market.zones[0],
        first_day=market.first_day,
        last_day=market.first_day,
        grounds="Few",
    )
    day, when = market.cleared(dear_mw=7), {"first_mtu": 1, "last_mtu": 1}
    bid = day.bids.filter(provider=world.org("bsp")).first()
    lost = curtailments.curtail(
        world["tso_gr"],
        day,
        border=market.border,
        curtailed_mw=D(1),
        cause="emergency",
        reason="Ice",
        **when,
    )
    handover = day.handovers.get(border=market.border)
    released = release_capacity(
        world["tso_gr"], handover, direction="up", released_mw=D(1), reason="For mFRR", **when
    )
    report = world.finish(
        oversight.draw_up_report(world["tso_bg"], first_day=day.day, last_day=day.day)
    )
    things = [
        *(
            market.founded,
            market.zones[0],
            market.border,
            market.terms,
            market.prequalified["bsp", "GR"],
            held,
            asked,
        ),
        *(
            day,
            bid,
            bid.submission,
            lost,
            handover,
            released,
            day.rises.get(),
            day.statements.get(party=world.org("bsp")),
            market.prices(day.day),
        ),
        afrr_transfers.offer_transfer(
            world["bsp"],
            day,
            receiver_code=CODES["bsp_two"],
            zone="GR",
            direction="up",
            quantity_mw=1,
            **when,
        ),
        agents.appoint_agent(
            world["bsp"], agent_name=world.org("bsp_two").name, party_code=CODES["bsp_two"]
        ),
        curtailments.claim_cost(world["tso_bg"], lost, amount=D(1), description="Bought"),
        oversight.send_report(world["tso_bg"], report, proposals=""),
    ]
    world.now = now
    return things


def one_of_each(world):
    """By route name. `receiver` is a third Greek provider, to whom a transfer is notified."""
    provider, operator = world["provider"], world["operator"]
    world.admit("receiver", "GR", ["provider"])
    world.admit("acer_other", "SI", ["acer"])
    assert world.greek_period
    auction, application, _ = world.full_border_auction()
    concession = concessions.grant(
        world["nra_mk"], auction, application=application, exempt=True, reason="Needed"
    )
    job = gate.close_gate(operator, auction, reason="A test")
    world.run_jobs()
    results.approve_result(world["nra_mk"], auction)
    results.publish(operator, auction)
    clearing, cmu = auction.clearings.get(), application.cmu
    unit, holding = cmu.units.get(), cmu.holdings.get()
    recommendation = Recommendation.objects.get(zone__code="GR")
    admission.sign_up(
        provider,
        name="N",
        email="n@test.example",
        organisation_name="N",
        country="AL",
        roles=["tso"],
    )
    world.client("nra_mk").post(
        f"/api/v1/auctions/{auction.pk}/what-if/", {"name": "Nothing"}, "application/json"
    )
    system = ContentFile(system_zip(), "system.zip")
    simulations.simulate(world["rcc"], file=system, name="Run", years=20, seed=1)
    world.run_jobs()
    explicit = world.auction(
        allocation="explicit", entry_gate_closes_at=world.now + timedelta(hours=1)
    )
    receiver = world.accepted(world.cmu("receiver")).cmu
    second_cmu = f"cmu,provider,units\nBoth,Org provider,{unit.eic} {world.unit().eic}".encode()
    outage = (EXAMPLES / "outage.xml").read_bytes()
    things = [
        trades.propose_trade(
            provider,
            cmu.obligations.get(),
            buyer_code=receiver.code,
            quantity_mw=D(1),
            first_day=world.now.date() + timedelta(9),
            last_day=world.now.date() + timedelta(10),
        ),
        sales.propose_sale(provider, unit, buyer_name="Org receiver"),
        cmu.commitments.get(),
        world.entry_capacity.movements.get(receiver=cmu),
        world.finish(verify_books(operator, mechanism=world.mechanism)),
        *_of_settlement(world, cmu),
        clearing.what_ifs.get(),
        Simulation.objects.get(),
        *entry_sale.bid(
            provider, explicit, application=application, bids=[{"price": D(1), "quantity_mw": D(1)}]
        ),
        *(auction, application, concession, job, clearing, cmu, unit, holding, recommendation),
        *(
            world.mechanism,
            world.period,
            world.entry_capacity,
            world.zones["GR"],
            world.areas["GR"],
        ),
        *(
            recommendation.contribution,
            recommendation.contribution.result,
            recommendation.contribution.result.study,
        ),
        *(Border.objects.first(), unit.latest, cmu.obligations.get(), application.offers.get()),
        *(provider.party, world.members["provider"], provider.party.notices.first()),
        clearing.pairs.get(pair__offer__application=application),
        mechanisms.add_area(operator, world.mechanism, name="City"),
        stress.announce(
            operator, world.mechanism, starts_at=world.now, ends_at=world.now + timedelta(hours=1)
        ),
        documents.attach(provider, unit, title="Permit", file=ContentFile(b"x", "permit.pdf")),
        imports.upload_list(provider, file=ContentFile(b"name\nA", "units.csv")),
        transfers.notify_transfer(provider, holding, receiver_code=receiver.code, quantity_mw=D(1)),
        messages.write(provider, unit, recipients=[world.org("tso_gr")], body="Hello"),
        contests.lodge(provider, application, grounds="Unfair"),
        checks.report_check(
            world["tso_gr"],
            cmu=cmu,
            mechanism=world.mechanism,
            hour=world.hour(),
            available_mw=D(1),
        ),
        revenue.split_revenue(operator, outcome=clearing.borders.get(full=True)),
        world.finish(world.bulk("provider", "unit", "bulk-cmus", [unit]).job),
        world.finish(moves.upload_move(provider, file=ContentFile(second_cmu, "cmus.csv")).job),
        world.finish(outages.upload_outages(world["tso_gr"], file=ContentFile(outage, "a.xml"))),
        account.create_token(provider, name="Script", days=1),
        people.invite(provider, email="colleague@test.example"),
        admission.confirm_sign_up(provider, AccessRequest.objects.get(), password=PASSWORD),
    ]
    things += [Share.objects.get(account__organisation=world.org("tso_gr")), *_of_afrr(world)]
    return {thing._meta.model_name: thing for thing in things}


def copies(model, original, count, **varying):
    """Store copies of a row, each with its own values of some fields. Returns their ids."""
    fields = {
        field.attname: getattr(original, field.attname)
        for field in model._meta.concrete_fields
        if not field.primary_key
    }
    rows = (
        model(**{**fields, **{name: values[at] for name, values in varying.items()}})
        for at in range(count)
    )
    return [row.pk for row in model.objects.bulk_create(rows, batch_size=500)]


def multiply(objects, count):
    """Copy the one CMU, with its unit, application, offer, award and check."""
    start, copy = Cmu.objects.count(), partial(copies, count=count)
    names = [f"X{start + at:015}" for at in range(count)]
    units = copy(Unit, objects["unit"], eic=names, name=names)
    copy(UnitVersion, objects["unitversion"], unit_id=units, eic=names)
    cmus = copy(Cmu, objects["cmu"], code=names)
    Cmu.units.through.objects.bulk_create(
        Cmu.units.through(cmu_id=cmu, unit_id=unit) for cmu, unit in zip(cmus, units, strict=True)
    )
    applications = copy(Application, objects["application"], cmu_id=cmus)
    for model in (Obligation, Holding, AvailabilityCheck):
        copy(model, objects[model._meta.model_name], cmu_id=cmus)
    copy(PlannedCheck, objects["plannedcheck"], cmu_id=cmus)
    contracts = (
        Obligation.objects.filter(cmu__gte=cmus[0]).order_by("pk").values_list("pk", flat=True)
    )
    own = {"cmu_id": cmus, "obligation_id": list(contracts), "contract_id": list(contracts)}
    copy(CommitmentEntry, objects["commitmententry"], **own)
    copy(Movement, objects["movement"], receiver_id=cmus)
    copy(Statement, objects["statement"], obligation_id=list(contracts), cmu_id=cmus)
    copy(CheckTally, CheckTally.objects.filter(cmu=objects["cmu"]).first(), cmu_id=cmus)
    offers = copy(Offer, objects["offer"], application_id=applications, receipt=names)
    copy(
        PairOutcome,
        objects["pairoutcome"],
        pair_id=copy(OfferPair, objects["pairoutcome"].pair, offer_id=offers),
    )
    with connection.cursor() as cursor:
        cursor.execute("ANALYZE")
