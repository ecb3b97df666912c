"""Who sees which units and CMUs (Art. 28). A draft is its provider's alone."""

from typing import Any

from django.db.models import Exists, OuterRef, Q, QuerySet

from core.actor import Actor
from core.models.sums import sum_of
from registry.models import (
    Application,
    Cmu,
    Document,
    Move,
    Obligation,
    Unit,
    UnitImport,
    UnitVersion,
)
from registry.queries.mechanisms import operated, regulated
from registry.rules.registration import VERIFICATION_NOTICE


def _applicants(mechanisms: Q) -> QuerySet[Any]:
    """The CMUs that have applied to these mechanisms, or whose contracts were brought in."""
    standing = Application.objects.exclude(state=Application.State.WITHDRAWN).filter(mechanisms)
    brought_in = Obligation.objects.exclude(external_reference="").filter(mechanisms)
    return standing.order_by().values("cmu").union(brought_in.order_by().values("cmu"), all=True)


def of_cmu_seen(actor: Actor, cmu: str = "cmu") -> Q:
    """Rows whose CMU, reached by that path, the actor may see."""
    path = f"{cmu}__" if cmu else ""
    return actor.view(
        provider=Q(**{f"{path}provider": actor.organisation}),
        tso=Q(**{f"{path}control_area__tso": actor.organisation}),
        operator=Q(**{f"{path}pk__in": _applicants(operated(actor, "period__mechanism"))}),
        nra=Q(**{f"{path}control_area__country": actor.country})
        | Q(**{f"{path}pk__in": _applicants(regulated(actor, "period__mechanism"))}),
    )


def with_sizes(rows: QuerySet[Cmu]) -> QuerySet[Any]:
    members = Cmu.units.through.objects.filter(cmu=OuterRef("pk"))
    return rows.annotate(
        total_mw=sum_of(members, "unit__capacity_mw"),
        eligible=~Exists(members.exclude(unit__state=Unit.State.ELIGIBLE)),
    )


def cmus(actor: Actor) -> QuerySet[Cmu]:
    rows = Cmu.objects.filter(of_cmu_seen(actor, ""))
    return (
        with_sizes(rows).select_related("provider", "control_area__zone").prefetch_related("units")
    )


def units(actor: Actor) -> QuerySet[Unit]:
    def in_applicants(mechanisms: Q) -> Q:
        return Q(
            pk__in=Cmu.units.through.objects.filter(cmu__in=_applicants(mechanisms)).values("unit")
        )

    submitted = ~Q(state=Unit.State.DRAFT)
    seen = actor.view(
        provider=Q(provider=actor.organisation),
        tso=submitted & Q(control_area__tso=actor.organisation),
        operator=in_applicants(operated(actor, "period__mechanism")),
        nra=(submitted & Q(control_area__country=actor.country))
        | in_applicants(regulated(actor, "period__mechanism")),
    )
    pending = UnitVersion.objects.filter(unit=OuterRef("pk"), state=UnitVersion.State.SUBMITTED)
    due = Q(verification_due__isnull=False, verification_due__lte=actor.today + VERIFICATION_NOTICE)
    return (
        Unit.objects.filter(seen)
        .select_related("provider", "control_area")
        .alias(
            awaits_decision=Exists(pending),
            is_due=due,
            in_cmu=Exists(Cmu.units.through.objects.filter(unit=OuterRef("pk"))),
        )
    )


def units_to_decide(actor: Actor) -> QuerySet[Unit]:
    return units(actor).filter(Q(awaits_decision=True), control_area__tso=actor.organisation)


def units_to_verify(actor: Actor) -> QuerySet[Unit]:
    return units(actor).filter(Q(is_due=True), control_area__tso=actor.organisation)


def versions(actor: Actor) -> QuerySet[UnitVersion]:
    own = actor.view(provider=Q(unit__provider=actor.organisation))
    submitted = ~Q(state=UnitVersion.State.DRAFT) & Q(unit__in=units(actor).values("pk"))
    return UnitVersion.objects.filter(own | submitted).select_related("unit", "control_area")


def documents(actor: Actor) -> QuerySet[Document]:
    return Document.objects.filter(unit__in=units(actor).values("pk")).select_related("unit")


def imports(actor: Actor) -> QuerySet[UnitImport]:
    return UnitImport.objects.filter(actor.view(provider=Q(provider=actor.organisation)))


def moves(actor: Actor) -> QuerySet[Move]:
    joined = Move.parties.through.objects.filter(organisation=actor.organisation).values("move")
    seen = Q(organisation=actor.organisation) | Q(pk__in=joined)
    return Move.objects.filter(seen).select_related("organisation", "job")
