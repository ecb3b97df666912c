from django import forms

from core import audit
from core.actor import Actor
from core.web.forms import ActionForm, one_of, reason
from registry.models import UNIT_DATA, Cmu, Unit, UnitVersion
from registry.operations.verification import DECISIONS
from registry.rules.identifiers import eic_check_fault

_COMPANY = ("legal_name", "company_number", "vat_number")


class UnitForm(ActionForm):
    from_model = UnitVersion, UNIT_DATA
    all_optional = True  # for a draft; the unit's page says what submitting needs

    def prepare(self, actor: Actor) -> None:
        # Longer than the code, so that stray spaces reach the operation, which trims them.
        eic = self.fields["eic"]
        self.fields["eic"] = forms.CharField(
            label=eic.label, help_text=eic.help_text, required=False, max_length=60
        )
        if self.target:
            self.start_from(self.target.latest)
        elif last := actor.party.units.order_by("pk").last():
            self.initial = {name: getattr(last, name) for name in _COMPANY}


class BulkDecisionForm(ActionForm):
    decision = one_of(DECISIONS)
    reason = reason("Needed unless you approve. The provider will see it.", required=False)


class DecisionForm(BulkDecisionForm):
    preface = "registry/unit_basis.html"
    eic_reason = forms.CharField(
        label="Why you accept an EIC that fails its check", required=False, max_length=1000
    )

    def prepare(self, actor: Actor) -> None:
        self.data_shown = self.target.latest
        self.changes = self.target.verified_on and audit.changes(self.target, self.data_shown.data)
        if not eic_check_fault(self.data_shown.eic):
            self.fields["eic_reason"].widget = forms.HiddenInput()


class BulkVerificationForm(ActionForm):
    result = one_of(
        {
            Unit.State.ELIGIBLE: "The data holds",
            Unit.State.LOST: "It fails, and eligibility is lost",
        }
    )
    reason = reason("Needed if it fails. The provider will see it.", required=False)


class VerificationForm(BulkVerificationForm):
    preface = "registry/unit_basis.html"

    def prepare(self, actor: Actor) -> None:
        self.data_shown = self.target


class CmuForm(ActionForm):
    from_model = Cmu, ("name", "units")

    def prepare(self, actor: Actor) -> None:
        self.choose_from(
            "units", actor.party.units.exclude(state__in=[Unit.State.DRAFT, Unit.State.SOLD])
        )
        self.fields[
            "units"
        ].help_text = "One unit, or several in one control area. Drafts are not listed."
