"""Who sees which transfers, messages, contests and stress events."""

from django.db.models import Q, QuerySet

from core.actor import Actor
from registry.models import Contest, Message, StressEvent, Transfer
from registry.queries.participation import concerning


def transfers(actor: Actor) -> QuerySet[Transfer]:
    mechanism = "holding__entry_capacity__period__mechanism"
    seen = concerning(actor, mechanism, "holding__cmu") | concerning(actor, mechanism, "receiver")
    return Transfer.objects.filter(seen).select_related(
        "holding__cmu", "receiver", "holding__entry_capacity__zone", mechanism
    )


def messages(actor: Actor) -> QuerySet[Message]:
    received = Message.recipients.through.objects.filter(organisation=actor.organisation).values(
        "message"
    )
    return (
        Message.objects.filter(Q(author=actor.organisation) | Q(pk__in=received))
        .select_related("author")
        .prefetch_related("recipients")
    )


def contests(actor: Actor) -> QuerySet[Contest]:
    decided = Q(respondent=actor.organisation)
    seen = actor.view(
        provider=Q(provider=actor.organisation),
        tso=decided,
        operator=decided,
        nra=Q(country=actor.country),
    )
    return Contest.objects.filter(seen).select_related("provider", "respondent")


def stress_events(_actor: Actor) -> QuerySet[StressEvent]:
    return StressEvent.objects.select_related("mechanism__zone")
