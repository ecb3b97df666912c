"""What the registry puts on each role's home page."""

from collections.abc import Iterator

from django.urls import reverse

from core.actor import Actor
from core.models import Role
from core.resources import Waiting, waiting_list
from registry.models import Application, Unit, UnitVersion
from registry.queries.participation import applications
from registry.queries.units import units, versions
from registry.rules.registration import VERIFICATION_NOTICE


def waiting(actor: Actor) -> Iterator[Waiting]:
    if actor.has(Role.PROVIDER):
        yield from _for_provider(actor)
    if actor.has(Role.TSO):
        here = {"control_area__tso": actor.organisation}
        submitted = versions(actor).filter(state=UnitVersion.State.SUBMITTED, **here)
        yield from waiting_list(
            units(actor).filter(pk__in=submitted.values("unit")), "Decide on the registration of {}"
        )
        due = units(actor).filter(verification_due__lte=actor.today + VERIFICATION_NOTICE, **here)
        yield from waiting_list(
            due.order_by("verification_due"), "Verify {} again", due="verification_due"
        )
    if actor.has(Role.OPERATOR):
        undecided = applications(actor).filter(
            state__in=Application.UNDECIDED, period__mechanism__operator=actor.organisation
        )
        yield from waiting_list(undecided, "Prequalify {}")


def _for_provider(actor: Actor) -> Iterator[Waiting]:
    own = actor.party.units.all()
    if not own.exists():
        yield Waiting("Register your first unit", reverse("unit-new"))
    yield from waiting_list(
        own.filter(versions__state=UnitVersion.State.DRAFT), "Complete and submit the draft of {}"
    )
    yield from waiting_list(
        own.filter(state=Unit.State.RETURNED), "Correct {}, which the TSO returned"
    )
    yield from waiting_list(
        own.filter(state=Unit.State.LOST), "Submit {} again: it has lost its eligibility"
    )
    yield from waiting_list(own.filter(state=Unit.State.ELIGIBLE, cmus=None), "Form a CMU with {}")
    returned = applications(actor).filter(
        cmu__provider=actor.organisation, state=Application.State.RETURNED
    )
    yield from waiting_list(
        returned, "Correct the application of {}", due="period.applications_close"
    )
