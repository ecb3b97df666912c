"""In whose name a document's sender may bid."""

from django.db.models import Q, QuerySet

from afrr.models import BiddingAgent, Prequalification
from core.actor import Actor
from core.models import Organisation


def own_codes(provider: Organisation) -> set[str]:
    """List the codes under which a provider is or was prequalified."""
    prequalified = Prequalification.objects.filter(provider=provider)
    return set(prequalified.values_list("party_code", flat=True))


def is_anothers_code(code: str, party: Organisation) -> bool:
    return Prequalification.objects.filter(party_code=code).exclude(provider=party).exists()


def appointments_of(actor: Actor) -> QuerySet[BiddingAgent]:
    """List the actor's appointments as an agent that were in force when its request arrived."""
    lasts = Q(revoked_at=None) | Q(revoked_at__gt=actor.now)
    return BiddingAgent.objects.filter(lasts, agent=actor.party, appointed_at__lte=actor.now)


def principal(actor: Actor, sender: str, subject: str) -> Organisation | None:
    """Find the provider with the subject's code, if it has appointed the actor as this sender."""
    holders = Prequalification.objects.filter(party_code=subject).values("provider")
    appointed = appointments_of(actor).filter(party_code=sender, provider__in=holders).first()
    return appointed.provider if appointed and not is_anothers_code(sender, actor.party) else None
