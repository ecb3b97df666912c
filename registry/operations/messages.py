"""The parties to a case write to each other (Art. 26(2))."""

from collections.abc import Iterable

from core import audit, inbox
from core.actor import Actor
from core.errors import Refused
from core.models import Organisation, Role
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
            parties = [
                case.provider,
                case.respondent,
                *Organisation.objects.having(Role.NRA).filter(country=case.country),
            ]
        case _:
            parties = []
    return list(dict.fromkeys(parties))


def is_party(actor: Actor, case: Case | Contest) -> bool:
    return actor.organisation in parties_of(case)


def _send(
    actor: Actor, case: Case | Contest, recipients: Iterable[Organisation], body: str
) -> Message:
    recipients = [each for each in recipients if each != actor.organisation]
    if not recipients or not set(recipients) <= set(parties_of(case)):
        raise Refused("Choose one or more of the other parties to this case.", field="recipients")
    message = Message(
        **{str(case._meta.model_name): case}, about=str(case)[:400], author=actor.party
    )
    store(message, body=body, sent_at=actor.now).recipients.set(recipients)
    audit.record(actor, message, "sent", f"Sent to {', '.join(map(str, recipients))}.")
    inbox.notify(
        actor, recipients, f"{actor.party} writes about {message.about}", body, about=message
    )
    return message


@operation(by=is_party)
def write(
    actor: Actor, case: Case | Contest, *, recipients: Iterable[Organisation], body: str
) -> Message:
    return _send(actor, case, recipients, body)


@operation(by=lambda actor, message: is_party(actor, message.case))
def reply(actor: Actor, message: Message, *, body: str) -> Message:
    """To its author and all who received it."""
    return _send(actor, message.case, [message.author, *message.recipients.all()], body)
