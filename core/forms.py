from django import forms

from core import europe
from core.actor import Actor
from core.models import (
    AccessRequest,
    ApiToken,
    Border,
    ControlArea,
    Invitation,
    Membership,
    Organisation,
    Role,
    User,
    Zone,
)
from core.queries import european_zones
from core.web.fields import WholeField
from core.web.forms import ActionForm, one_of, reason


class TokenForm(ActionForm):
    from_model = ApiToken, ("name",)
    days = WholeField(label="Days until it expires", initial=90)


class ZoneForm(ActionForm):
    from_model = Zone, ("code", "name", "country", "timezone", "eic")
    identifiers = ("eic",)


class ZoneNameForm(ActionForm):
    from_model = Zone, ("name",)


class EuropeForm(ActionForm):
    is_wide = True
    codes = forms.MultipleChoiceField(
        label="Zones",
        choices={code: f"{code}: {zone.name}" for code, zone in europe.ZONES.items()},
        widget=forms.CheckboxSelectMultiple({"class": "in-columns"}),
    )

    def prepare(self, actor: Actor) -> None:
        self.initial["codes"] = list(european_zones())


class NameForm(ActionForm):
    name = forms.CharField(max_length=150)

    def prepare(self, actor: Actor) -> None:
        self.start_from(self.target)


class ControlAreaForm(ActionForm):
    from_model = ControlArea, ("name", "zone", "country", "tso")

    def prepare(self, actor: Actor) -> None:
        self.choose_from("tso", Organisation.objects.having(Role.TSO))


class ControlAreaChangeForm(ControlAreaForm):
    pass


class BorderForm(ActionForm):
    from_model = Border, ("start", "end")


def _roles() -> forms.MultipleChoiceField:
    return forms.MultipleChoiceField(
        choices=Role,
        widget=forms.CheckboxSelectMultiple,
        help_text=(
            "A capacity provider offers in a mechanism, and a BSP in the aFRR market. A provider"
            " cannot also be a TSO, CM operator, RCC, NRA or ACER."
        ),
    )


def _password() -> forms.CharField:
    widget = forms.PasswordInput({"autocomplete": "new-password"})
    return forms.CharField(
        widget=widget,
        strip=False,
        max_length=1000,
        help_text="At least 12 characters, and not a common one.",
    )


class SignUpForm(ActionForm):
    from_model = AccessRequest, ("name", "email", "organisation_name", "country", "note")
    field_order = ("name", "email", "organisation_name", "country", "roles")
    roles = _roles()


class NewAccountForm(ActionForm):
    password = _password()
    intro = ""

    def prepare(self, actor: Actor) -> None:
        self.intro = f"For {self.target.email}."
        if User.objects.filter(email=self.target.email).exists():
            self.fields.clear()
            self.intro += " You have an account already, and keep its password."


class InvitedAccountForm(NewAccountForm):
    name = forms.CharField(label="Your name", max_length=150)
    field_order = ("name",)


class EmailForm(ActionForm):
    email = forms.EmailField(label="E-mail address")


class PasswordForm(ActionForm):
    password = _password()


class CodeForm(ActionForm):
    code = forms.CharField(
        max_length=20, widget=forms.TextInput({"autocomplete": "one-time-code", "class": "moment"})
    )


class ErasureForm(ActionForm):
    password = forms.CharField(
        label="Your password", widget=forms.PasswordInput, strip=False, max_length=1000
    )


class AccessDecisionForm(ActionForm):
    decision = one_of(
        {AccessRequest.State.ADMITTED: "Admit", AccessRequest.State.DECLINED: "Decline"}
    )
    reason = reason("Needed to decline. The applicant will see it.", required=False)


class NewOrganisationForm(ActionForm):
    from_model = Organisation, ("name", "country")
    roles = _roles()
    admin_email = forms.EmailField(label="E-mail address of its first admin")


class OrganisationForm(ActionForm):
    from_model = Organisation, ("name", "country")
    roles = _roles()


class ReplacementForm(ActionForm):
    email = forms.EmailField(label="E-mail address of the new admin")
    keep_access = forms.BooleanField(
        label="Its present admins stay, as ordinary members", required=False
    )
    reason = reason("The organisation and its present admins will see it.")


class InvitationForm(ActionForm):
    from_model = Invitation, ("email", "is_admin")


class OwnNameForm(NameForm):
    def prepare(self, actor: Actor) -> None:
        self.start_from(self.target.user)


class MembershipForm(ActionForm):
    from_model = Membership, ("is_admin",)


class BulkConfirmationForm(ActionForm):
    leave_out_faulty = forms.BooleanField(label="Leave out the rows with a fault", required=False)
