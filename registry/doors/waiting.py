"""What the registry puts on each role's home page."""

from collections.abc import Iterator

from django.db.models import OuterRef, Q, Subquery
from django.urls import reverse

from core.actor import Actor
from core.links import link_to
from core.models import ControlArea, Role
from core.waiting import Waiting, waiting_list
from registry.models import (
    Application,
    Contest,
    Move,
    Obligation,
    PlantSale,
    StressEvent,
    Trade,
    Transfer,
    Unit,
    UnitImport,
    UnitVersion,
)
from registry.queries import cases
from registry.queries.mechanisms import operated
from registry.queries.participation import applications, applications_to_decide
from registry.queries.units import moves, units, units_to_decide, units_to_verify


def waiting(actor: Actor) -> Iterator[Waiting]:
    for role, items in (
        (Role.PROVIDER, _for_provider),
        (Role.TSO, _for_tso),
        (Role.OPERATOR, _for_operator),
        (Role.NRA, _for_nra),
    ):
        if actor.has(role):
            yield from items(actor)
    for move in moves(actor).filter(state__in=[Move.State.PREVIEW, Move.State.BEGUN]):
        if move.awaits(actor.organisation):
            yield Waiting(f"Confirm your part of {move}", link_to(move))
    if actor.has(Role.REGISTRY) and not ControlArea.objects.exists():
        yield Waiting("Or move in from a workbook", reverse("move-list"))
    unremedied = cases.contests(actor).filter(respondent=actor.organisation, awaits_remedy=True)
    yield from waiting_list(unremedied, "Act on the ruling in {}")


def _for_provider(actor: Actor) -> Iterator[Waiting]:
    own, party = actor.party.units.all(), actor.organisation
    if not own.exists():
        yield Waiting("Register your first unit", reverse("unit-new"))
    owed = Obligation.objects.filter(cmu__provider=party, ends_at__gt=actor.now).values(
        "period__mechanism"
    )
    stress = cases.stress_events(actor).filter(
        state=StressEvent.State.ANNOUNCED, ends_at__gt=actor.now, mechanism__in=owed
    )
    yield from waiting_list(stress.filter(starts_at__lte=actor.now), "Be available now: {}")
    yield from waiting_list(
        stress.filter(starts_at__gt=actor.now),
        "Be available: {}",
        due="starts_at",
        zone="mechanism",
    )
    offered = cases.transfers(actor).filter(state=Transfer.State.NOTIFIED, receiver__provider=party)
    yield from waiting_list(offered, "Accept or decline the transfer {}")
    proposed = cases.trades(actor).filter(state=Trade.State.PROPOSED, buyer__provider=party)
    yield from waiting_list(proposed, "Accept or decline the trade {}", due="last_day_to_record")
    for_sale = cases.sales(actor).filter(state=PlantSale.State.PROPOSED, buyer=party)
    yield from waiting_list(for_sale, "Accept or decline the sale {}")
    yield from waiting_list(
        own.filter(state=Unit.State.LOST), "Submit {} again: it has lost its eligibility"
    )
    last_returned = own.filter(
        versions__state=UnitVersion.State.RETURNED, versions__number=_latest_number()
    )
    yield from waiting_list(last_returned, "Correct {}, which the TSO returned")
    returned = applications(actor).filter(cmu__provider=party, state=Application.State.RETURNED)
    yield from waiting_list(
        returned, "Correct the application of {}", due="period.applications_close"
    )
    yield from waiting_list(
        actor.party.unit_imports.filter(state=UnitImport.State.PREVIEW).defer("preview"),
        "Finish the upload of {}",
    )
    yield from waiting_list(
        own.filter(versions__state=UnitVersion.State.DRAFT), "Complete and submit the draft of {}"
    )
    yield from waiting_list(
        own.filter(state=Unit.State.ELIGIBLE, cmus=None),
        "Form a CMU with {}",
        query="state=eligible&in_cmu=false",
    )


def _latest_number() -> Subquery:
    return Subquery(
        UnitVersion.objects.filter(unit=OuterRef("pk")).order_by("-number").values("number")[:1]
    )


def _for_tso(actor: Actor) -> Iterator[Waiting]:
    here = Q(control_area__tso=actor.organisation)
    yield from waiting_list(
        units_to_decide(actor), "Decide on the registration of {}", query="awaits_decision=true"
    )
    yield from waiting_list(
        units(actor).filter(here, open_to_review=True), "Verify {} again, after a contest"
    )
    sold = cases.sales(actor).filter(state=PlantSale.State.ACCEPTED, tso=actor.organisation)
    yield from waiting_list(sold, "Record the sale {}")
    due = units_to_verify(actor).order_by("verification_due")
    yield from waiting_list(due, "Verify {} again", due="verification_due", query="is_due=true")


def _for_operator(actor: Actor) -> Iterator[Waiting]:
    mechanisms = actor.party.operated_mechanisms.all()
    if not mechanisms.exists():
        yield Waiting("Define your mechanism", reverse("mechanism-new"))
    yield from waiting_list(mechanisms.filter(periods=None), "Add a delivery period to {}")
    yield from waiting_list(applications_to_decide(actor), "Prequalify {}", query="state=submitted")
    accepted = cases.transfers(actor).filter(
        operated(actor, "holding__entry_capacity__period__mechanism"), state=Transfer.State.ACCEPTED
    )
    yield from waiting_list(accepted, "Record the transfer {}")
    agreed = cases.trades(actor).filter(
        operated(actor, "obligation__period__mechanism"), state=Trade.State.ACCEPTED
    )
    yield from waiting_list(agreed, "Record the trade {}", due="last_day_to_record")


def _for_nra(actor: Actor) -> Iterator[Waiting]:
    yield from waiting_list(
        cases.contests(actor).filter(state=Contest.State.OPEN, country=actor.country), "Rule on {}"
    )
