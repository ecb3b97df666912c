"""Contesting a decision before the NRA where the capacity stands (Art. 28(10), 31(8))."""

from core import audit, inbox
from core.actor import Actor
from core.errors import Refused
from core.models import ControlArea, Organisation, Role
from core.operation import lock, operation, store
from registry.models import Application, Contest, Obligation, Transfer, Unit, UnitVersion
from registry.models.cases import Case
from registry.operations.messages import parties_of
from registry.operations.units import provides

State = Contest.State


def _decider(case: Case) -> tuple[Organisation, ControlArea] | None:
    """Who has decided on the case, and where its capacity stands. None while nobody has."""
    undecided = (Application.State.SUBMITTED, Application.State.WITHDRAWN)
    match case:
        case Unit() if case.control_area and case.versions.exclude(decided_at=None).exists():
            return case.control_area.tso, case.control_area
        case Application() if case.decided_at and case.state not in undecided:
            return case.period.mechanism.operator, case.cmu.control_area
        case Obligation():
            return case.period.mechanism.operator, case.cmu.control_area
        case Transfer() if case.state in (Transfer.State.RECORDED, Transfer.State.REJECTED):
            holding = case.holding
            return holding.entry_capacity.period.mechanism.operator, holding.cmu.control_area
    return None


def is_decided(case: Case) -> bool:
    return _decider(case) is not None


def is_its_provider(actor: Actor, case: Case) -> bool:
    if isinstance(case, Transfer):
        return provides(actor, case.holding.cmu) or provides(actor, case.receiver)
    return provides(actor, case if isinstance(case, Unit) else case.cmu)


def _tell(actor: Actor, contest: Contest, state: str, summary: str) -> Contest:
    store(contest, state=state)
    audit.record(actor, contest, state, summary)
    inbox.notify(actor, parties_of(contest), f"{contest}: {state}", summary, about=contest)
    return contest


@operation(by=is_its_provider)
def lodge(actor: Actor, case: Case, *, grounds: str) -> Contest:
    decider = _decider(case)
    if decider is None:
        raise Refused("There is no decision to contest yet.")
    respondent, area = decider
    if isinstance(case, Transfer) and not provides(actor, case.holding.cmu):
        area = case.receiver.control_area
    if not Organisation.objects.nras_of(area.country).exists():
        raise Refused(
            f"The NRA of {area.get_country_display()} does not use firmcap. Contest the decision"
            " before it directly."
        )
    contest = Contest.of(
        case,
        provider=actor.party,
        respondent=respondent,
        country=area.country,
        grounds=grounds,
        lodged_at=actor.now,
    )
    return _tell(
        actor, contest, State.OPEN, f"Lodged against a decision of {respondent}. {grounds}"
    )


def _require_open(contest: Contest) -> None:
    if contest.state != State.OPEN:
        raise Refused(f"This contest is {contest.state} already.")


@operation(by=lambda actor, contest: actor.acts_as(Role.PROVIDER, contest.provider_id))
def withdraw(actor: Actor, contest: Contest) -> Contest:
    _require_open(contest)
    return _tell(actor, contest, State.WITHDRAWN, "Withdrawn.")


@operation(
    by=lambda actor, contest: actor.has(Role.NRA) and actor.country == contest.country,
    does_task=True,
)
def rule(actor: Actor, contest: Contest, *, outcome: str, ruling: str) -> Contest:
    """The NRA does not decide in the respondent's place: an upheld case goes back to it."""
    _require_open(contest)
    contest.ruling = ruling
    if outcome != State.UPHELD:
        return _tell(actor, contest, State.DISMISSED, f"Dismissed. {ruling}")
    case = lock(contest.case)
    if not _reopen(actor, case):
        contest.awaits_remedy = True
        return _tell(actor, contest, State.UPHELD, f"Upheld. {ruling}")
    summary = f"Sent back to {contest.respondent} for a new decision, since a contest was upheld."
    audit.record(actor, case, "reopened", summary)
    return _tell(actor, contest, State.UPHELD, f"Upheld. {ruling} The case awaits a new decision.")


@operation(by=lambda actor, contest: actor.organisation == contest.respondent, does_task=True)
def record_remedy(actor: Actor, contest: Contest, *, remedy: str) -> Contest:
    """For an upheld contest whose case cannot simply be decided again, such as an obligation."""
    if not contest.awaits_remedy:
        raise Refused("This contest awaits no remedy.")
    contest.awaits_remedy = False
    return _tell(actor, contest, State.UPHELD, f"Remedied. {remedy}")


def _reopen(actor: Actor, case: Case) -> bool:
    match case:
        case Unit() if case.state == Unit.State.SOLD:
            return False
        case Unit() if case.state == Unit.State.LOST:
            store(case, open_to_review=True)  # the TSO verifies the approved data again
        case Unit():
            return _reopen_registration(actor, case)
        case Application() if case.state == Application.State.ACCEPTED:
            store(case, open_to_review=True)  # it stays accepted meanwhile, and can go on offering
        case Application() if case.state in (
            Application.State.REJECTED,
            Application.State.RETURNED,
        ):
            store(case, state=Application.State.SUBMITTED)
        case Transfer() if case.state == Transfer.State.REJECTED:
            store(case, state=Transfer.State.ACCEPTED)
        case _:
            return False
    return True


def _reopen_registration(actor: Actor, unit: Unit) -> bool:
    """The decided data is submitted again, unless the provider is at work on newer data."""
    latest = unit.latest
    stands = latest.state == UnitVersion.State.APPROVED and unit.state == Unit.State.ELIGIBLE
    if stands or latest.decided_at is None:
        return False
    again = UnitVersion(unit=unit, number=latest.number + 1, **latest.data)
    store(again, state=UnitVersion.State.SUBMITTED, submitted_at=actor.now)
    if unit.state != Unit.State.ELIGIBLE:
        store(unit, state=Unit.State.SUBMITTED)
    return True
