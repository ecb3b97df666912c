"""A provider appoints and revokes the agents that may send its bid documents."""

from afrr.models import BiddingAgent
from afrr.queries import agents
from core import audit, inbox
from core.actor import Actor
from core.errors import Faults, Refused
from core.models import Organisation, Role
from core.operation import any_of, operation, store


@operation(by=any_of(Role.BSP))
def appoint_agent(actor: Actor, *, agent_name: str, party_code: str) -> BiddingAgent:
    """Let another organisation send bid documents in the provider's name, from now on."""
    candidates = Organisation.objects.having(Role.BSP)
    name = " ".join(agent_name.split())
    if (agent := candidates.filter(name__iexact=name).first()) is None:
        raise Refused(
            "No balancing service provider has this name. An agent signs up as one, and needs no"
            " prequalification.",
            field="agent_name",
        )
    faults = Faults()
    if agents.is_anothers_code(party_code, agent):
        faults.add(f"This code belongs to a provider other than {agent}.", field="party_code")
    appointed = BiddingAgent(
        provider=actor.party, agent=agent, party_code=party_code, appointed_at=actor.now
    )
    store(appointed, faults)
    audit.record(actor, appointed, "created", f"Appointed, to send as {party_code}.")
    subject = " or ".join(sorted(agents.own_codes(actor.party))) or "its code"
    inbox.notify(
        actor,
        [agent],
        f"{actor.party} has appointed you as its agent for aFRR bids",
        f"Give {party_code} as a document's sender, and {subject} as its subject.",
        about=appointed,
    )
    return appointed


@operation(by=lambda actor, appointed: actor.acts_as(Role.BSP, appointed.provider_id))
def revoke_agent(actor: Actor, appointed: BiddingAgent) -> BiddingAgent:
    """End an appointment for the documents that arrive from now on. The bids that it sent stay."""
    if appointed.revoked_at:
        raise Refused("This agent has been revoked already.")
    store(appointed, revoked_at=actor.now)
    audit.record(actor, appointed, "revoked", "Revoked. The bids that it has sent stay.")
    inbox.notify(
        actor,
        [appointed.agent],
        f"{actor.party} has revoked you as its agent for aFRR bids",
        f"Documents from {appointed.party_code} in its name are rejected from now on.",
        about=appointed,
    )
    return appointed
