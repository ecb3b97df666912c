"""One object of every kind, all of them `provider`'s or about it."""

from datetime import timedelta
from decimal import Decimal as D

from django.core.files.base import ContentFile

from adequacy.models import Recommendation, Simulation
from adequacy.operations import simulations
from auctions.operations import entry_sale, gate, results, setup
from core.models import AccessRequest, Border
from core.operations import account, admission, people
from registry.operations import (
    contests,
    documents,
    imports,
    mechanisms,
    messages,
    stress,
    transfers,
)
from settlement.operations import checks, costs, excuses, revenue, statements, terms
from tests.support.world import PASSWORD, system_zip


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
        excuses.record_suspension(tso, control_area=world.areas["GR"], reason="Outage", **span),
        excuses.request_exemption(
            world["provider"],
            cmu=cmu,
            mechanism=world.mechanism,
            kind="other",
            grounds="Ice",
            **span,
        ),
        terms.terminate(
            operator, obligation=contract, last_day=contract.last_day - timedelta(1), reason="Shut"
        ),
        costs.notify_budget(tso, period=world.period, operational=D(1), description="Checks"),
    ]


def one_of_each(world):
    """By route name. `receiver` is a third Greek provider, to whom a transfer is notified."""
    provider, operator = world["provider"], world["operator"]
    world.admit("receiver", "GR", ["provider"])
    world.admit("acer_other", "SI", ["acer"])
    assert world.greek_period
    auction, application, _ = world.full_border_auction()
    concession = setup.grant(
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
    things = [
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
        transfers.notify_transfer(
            provider, holding, receiver_code=world.cmu("receiver").code, quantity_mw=D(1)
        ),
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
        account.create_token(provider, name="Script", days=1),
        people.invite(provider, email="colleague@test.example"),
        admission.confirm_sign_up(provider, AccessRequest.objects.get(), password=PASSWORD),
    ]
    return {thing._meta.model_name: thing for thing in things}
