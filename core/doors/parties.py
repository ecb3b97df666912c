from collections.abc import Iterator

from django.urls import reverse
from django.utils import timezone

from core import forms, lists, queries, serializers
from core.actor import Actor
from core.models import AccessRequest, Invitation, Membership, Organisation, Role
from core.operations import account, admission, oversight, people
from core.resources import CREATE, EDIT, Action, Resource, deletion
from core.waiting import Waiting, waiting_list
from core.web.forms import ReasonForm


def waiting(actor: Actor) -> Iterator[Waiting]:
    pending = queries.access_requests(actor).filter(state=AccessRequest.State.PENDING)
    yield from waiting_list(pending, "Decide on access for {}")
    if actor.has(Role.REGISTRY):
        for text, route, rows in (
            ("Choose from Europe's zones", "zone-europe", queries.zones(actor)),
            ("Admit the first TSO", "organisation-new", Organisation.objects.having(Role.TSO)),
            ("Admit the first NRA", "organisation-new", Organisation.objects.having(Role.NRA)),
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
    context=lambda _actor, organisation: {
        "admins": organisation.memberships.filter(is_admin=True).values_list(
            "user__email", flat=True
        )
    },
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
        Action(EDIT, "Change", admission.change_organisation, forms.OrganisationForm),
        Action(
            "replace-admin",
            "Replace its admin",
            oversight.replace_admin,
            forms.ReplacementForm,
            intro=(
                "For a mistyped address, or an admin who has left. Make sure that the new admin"
                " speaks for the organisation. Its open invitations are revoked."
            ),
            done="The admin is replaced. A person who is not a member yet has been invited.",
        ),
        Action(
            "suspend",
            "Suspend it",
            oversight.suspend,
            ReasonForm,
            intro=(
                "Its people and programs can then neither see nor do anything. Its contracts,"
                " offers and bids stand."
            ),
            done="The organisation is suspended, and its people have been told.",
            offered=lambda organisation: not organisation.suspended_at,
        ),
        Action(
            "lift-suspension",
            "Lift the suspension",
            oversight.lift_suspension,
            ReasonForm,
            done="The organisation can act again.",
            offered=lambda organisation: bool(organisation.suspended_at),
        ),
        deletion(
            "organisation",
            oversight.delete_organisation,
            "That is possible until it has done anything, or anything rests on it.",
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
        Action("rename", "Change your name", account.rename_oneself, forms.OwnNameForm),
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
    intro="Whoever accepts acts for the organisation, in all its roles.",
    empty="No invitation yet. Your organisation's admins invite colleagues.",
    search=("email", "organisation__name"),
    filters=("state",),
    parents=("organisation",),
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
            "resend",
            "Send it again",
            people.resend_invitation,
            intro="The address gets a new link, and the earlier one stops working.",
            done="The invitation is on its way.",
            offered=lambda invitation: invitation.state == Invitation.State.PENDING,
            returns=Invitation,
            is_next=lambda invitation: invitation.expires_at < timezone.now(),
        ),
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
