"""The parties to a case write to each other (Art. 26(2))."""

from collections.abc import Iterable

from core import audit, inbox
from core.actor import Actor
from core.errors import Refused
from core.models import Organisation
from core.operation import operation, store
from registry.models import Application, Contest, Message, Obligation, Transfer, Unit
from registry.models.cases import Case
from registry.operations.transfers import parties_to
from registry.operations.verification import operators_of


def parties_of(case: Case | Contest) -> list[Organisation]:
    match case:
        case Unit() if case.control_area and case.state != Unit.State.DRAFT:
            parties = [case.provider, case.control_area.tso, *operators_of(case)]
        case Application() | Obligation():
            parties = [case.cmu.provider, case.period.mechanism.operator, case.cmu.control_area.tso]
        case Transfer():
            parties = parties_to(case)
        case Contest():
            parties = [case.provider, case.respondent, *Organisation.objects.nras_of(case.country)]
        case _:
            parties = []
    return list(dict.fromkeys(parties))


def addressees(actor: Actor, case: Case | Contest) -> list[Organisation]:
    """The other parties, less those whose part in the case the actor may not know of."""
    parties = parties_of(case)
    unanswered = (Transfer.State.NOTIFIED, Transfer.State.WITHDRAWN)
    match case:
        case Unit() if case.control_area:
            inner = (case.provider, case.control_area.tso)
            if actor.organisation not in inner:  # an operator does not learn of the others
                parties = [each for each in parties if each in inner]
        case Transfer() if case.state in unanswered:
            if actor.organisation == case.holding.cmu.provider:  # it knows only the CMU's code
                parties = [each for each in parties if each != case.receiver.provider]
    return [each for each in parties if each != actor.organisation]


def is_party(actor: Actor, case: Case | Contest) -> bool:
    return actor.organisation in parties_of(case)


def _send(
    actor: Actor, case: Case | Contest, recipients: Iterable[Organisation], body: str
) -> Message:
    recipients = list(recipients)
    message = store(Message.of(case, author=actor.party), body=body, sent_at=actor.now)
    message.recipients.set(recipients)
    audit.record(actor, message, "sent", f"Sent to {', '.join(map(str, recipients))}.")
    inbox.notify(
        actor, recipients, f"{actor.party} writes about {message.about}", body, about=message
    )
    return message


@operation(by=is_party)
def write(
    actor: Actor, case: Case | Contest, *, recipients: Iterable[Organisation], body: str
) -> Message:
    if not recipients or not set(recipients) <= set(addressees(actor, case)):
        raise Refused("Choose one or more of the other parties to this case.", field="recipients")
    return _send(actor, case, recipients, body)


@operation(by=lambda actor, message: is_party(actor, message.case), does_task=True)
def reply(actor: Actor, message: Message, *, body: str) -> Message:
    """To its author and all who received it, as far as they are still parties."""
    others = {message.author, *message.recipients.all()} - {actor.party}
    recipients = [each for each in parties_of(message.case) if each in others]
    if not recipients:
        raise Refused("Nobody else in this exchange is still a party to the case.")
    return _send(actor, message.case, recipients, body)
