"""Who sees which units and CMUs (Art. 28). A draft is its provider's alone."""

from django.db.models import Exists, OuterRef, Q, QuerySet

from core.actor import Actor
from core.models.sums import sum_of
from registry.models import Application, Cmu, Document, Unit, UnitImport, UnitVersion
from registry.queries.mechanisms import operated, regulated


def _applicants(mechanisms: Q) -> QuerySet[Application, dict[str, int]]:
    standing = Application.objects.exclude(state=Application.State.WITHDRAWN)
    return standing.filter(mechanisms).values("cmu")  # type: ignore[return-value]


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


def cmus(actor: Actor) -> QuerySet[Cmu]:
    members = Cmu.units.through.objects.filter(cmu=OuterRef("pk"))
    return (
        Cmu.objects.filter(of_cmu_seen(actor, ""))
        .select_related("provider", "control_area__zone")
        .prefetch_related("units")
        .annotate(
            total_mw=sum_of(members, "unit__capacity_mw"),
            eligible=~Exists(members.exclude(unit__state=Unit.State.ELIGIBLE)),
        )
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
    return Unit.objects.filter(seen).select_related("provider", "control_area")


def versions(actor: Actor) -> QuerySet[UnitVersion]:
    own = actor.view(provider=Q(unit__provider=actor.organisation))
    submitted = ~Q(state=UnitVersion.State.DRAFT) & Q(unit__in=units(actor).values("pk"))
    return UnitVersion.objects.filter(own | submitted).select_related("unit", "control_area")


def documents(actor: Actor) -> QuerySet[Document]:
    return Document.objects.filter(unit__in=units(actor).values("pk")).select_related("unit")


def imports(actor: Actor) -> QuerySet[UnitImport]:
    return UnitImport.objects.filter(actor.view(provider=Q(provider=actor.organisation)))
