from collections.abc import Iterator

from django.urls import reverse

from core import forms, lists, queries, serializers
from core.actor import Actor
from core.models import AccessRequest, Invitation, Membership, Organisation, Role
from core.operations import admission, people
from core.resources import CREATE, EDIT, Action, Resource
from core.waiting import Waiting, waiting_list


def waiting(actor: Actor) -> Iterator[Waiting]:
    pending = queries.access_requests(actor).filter(state=AccessRequest.State.PENDING)
    yield from waiting_list(pending, "Decide on access for {}")
    if actor.has(Role.REGISTRY):
        for text, route, rows in (
            ("Admit the first TSO", "organisation-new", Organisation.objects.having(Role.TSO)),
            ("Admit the first NRA", "organisation-new", Organisation.objects.having(Role.NRA)),
            ("Add the first zone", "zone-new", queries.zones(actor)),
            ("Add the first control area", "controlarea-new", queries.control_areas(actor)),
        ):
            if not rows.exists():
                yield Waiting(text, reverse(route))


ORGANISATIONS = Resource(
    Organisation,
    "organisations",
    "Organisations",
    queries.organisations,
    lists.OrganisationTable,
    serializers.OrganisationSerializer,
    intro="The registry operator admits organisations and gives them their roles.",
    empty="The registry operator admits the first.",
    search=("name",),
    filters=("country", "appointments__role"),
    on_list=(
        Action(
            CREATE,
            "Admit an organisation",
            admission.admit_organisation,
            forms.NewOrganisationForm,
            done="Its first admin has been invited.",
            common=True,
        ),
    ),
    on_one=(
        Action(
            EDIT, "Change its name or roles", admission.change_organisation, forms.OrganisationForm
        ),
    ),
)

ACCESS_REQUESTS = Resource(
    AccessRequest,
    "access-requests",
    "Requests for access",
    queries.access_requests,
    lists.AccessRequestTable,
    serializers.AccessRequestSerializer,
    roles=(Role.REGISTRY,),
    intro="Providers admit themselves. Every other role asks you (Art. 26(4)).",
    empty="Nobody has asked yet. A request shows here once its e-mail address is confirmed.",
    search=("organisation_name", "email"),
    filters=("state",),
    on_one=(
        Action(
            "decide",
            "Decide on the request",
            admission.decide_access,
            forms.AccessDecisionForm,
            intro=(
                "firmcap has confirmed only the e-mail address. Make sure that this person speaks"
                " for the organisation."
            ),
            done="The applicant has been told.",
            offered=lambda request: request.state == AccessRequest.State.PENDING,
            final=True,
        ),
    ),
)

MEMBERSHIPS = Resource(
    Membership,
    "people",
    "People",
    queries.memberships,
    lists.MembershipTable,
    serializers.MembershipSerializer,
    intro=(
        "Everyone here acts for your organisation, in all its roles. Admins invite colleagues under"
        " Invitations."
    ),
    empty="An admin invites colleagues under Invitations.",
    search=("user__name", "user__email"),
    filters=("is_admin",),
    on_one=(
        Action(EDIT, "Change who is an admin", people.set_admin, forms.MembershipForm),
        Action(
            "remove",
            "Remove this person",
            people.remove_member,
            intro="Their access and their API tokens end at once. What they did stays on record.",
            done="The person is removed.",
            returns_nothing=True,
            final=True,
        ),
    ),
)

INVITATIONS = Resource(
    Invitation,
    "invitations",
    "Invitations",
    queries.invitations,
    lists.InvitationTable,
    serializers.InvitationSerializer,
    intro="Whoever accepts acts for your organisation, in all its roles.",
    empty="No invitation yet. Your organisation's admins invite colleagues.",
    search=("email",),
    filters=("state",),
    on_list=(
        Action(
            CREATE,
            "Invite a colleague",
            people.invite,
            forms.InvitationForm,
            done="The invitation is on its way.",
        ),
    ),
    on_one=(
        Action(
            "revoke",
            "Revoke the invitation",
            people.revoke_invitation,
            done="The invitation is revoked.",
            offered=lambda invitation: invitation.state == Invitation.State.PENDING,
            final=True,
        ),
    ),
)
