from collections.abc import Iterable
from typing import Any, ClassVar

from django import forms

from core.actor import Actor
from core.web.fields import megawatts
from core.web.forms import ActionForm, date_order, decimal_mark, one_of, reason
from registry.models import Cmu, DeliveryPeriod, Mechanism, Obligation
from settlement.models import AvailabilityCheck, CheckTerms, Exemption, OutageFile, Suspension
from settlement.models.checks import MONTHS, WEEKDAYS, Method

_TERMS = ("from_hour", "to_hour", "minimum_checks", "method", "deadline_days", "notes")


def _the_only(timezones: Iterable[str]) -> str:
    found = set(timezones)
    return found.pop() if len(found) == 1 else "UTC"


def _tsos_timezone(actor: Actor) -> str:
    return _the_only(actor.party.control_areas.values_list("zone__timezone", flat=True))


def _ticked(choices: dict[int, str], label: str) -> forms.MultipleChoiceField:
    widget = forms.CheckboxSelectMultiple({"class": "in-a-row"})
    return forms.MultipleChoiceField(
        choices=choices, label=label, widget=widget, initial=list(choices)
    )


class ChangeCheckTermsForm(ActionForm):
    from_model: ClassVar[Any] = CheckTerms, _TERMS
    field_order = ("period", "months", "weekdays")
    months = _ticked(MONTHS, "Months of the reference period")
    weekdays = _ticked(WEEKDAYS, "Its days of the week")


class CheckTermsForm(ChangeCheckTermsForm):
    from_model = CheckTerms, ("period", *_TERMS)

    def prepare(self, actor: Actor) -> None:
        own = DeliveryPeriod.objects.filter(mechanism__operator=actor.party, check_terms=None)
        self.choose_from("period", own.select_related("mechanism"))


class CheckForm(ActionForm):
    from_model = AvailabilityCheck, ("cmu", "mechanism", "hour", "available_mw", "method")

    def prepare(self, actor: Actor) -> None:
        here = Cmu.objects.filter(control_area__tso=actor.organisation)
        self.choose_from("cmu", here.filter(pk__in=Obligation.objects.values("cmu")))
        self.times_in(_tsos_timezone(actor))


class PlannedResultForm(ActionForm):
    from_model = AvailabilityCheck, ("available_mw",)
    method = one_of(Method.choices)

    def prepare(self, actor: Actor) -> None:
        self.initial["method"] = self.target.terms.method


class CheckFileForm(ActionForm):
    file = forms.FileField(
        help_text=(
            "CSV or a workbook, with the columns cmu, mechanism, hour and available_mw, and"
            " optionally method (monitoring or activation_test)."
        )
    )
    timezone = forms.CharField(
        label="Time zone",
        required=False,
        max_length=50,
        help_text="For times that have no offset, such as Europe/Paris.",
    )
    decimal_mark = decimal_mark()
    dates = date_order()
    reason = reason("Needed if the file corrects results that are stored already.", required=False)


class CorrectionForm(ActionForm):
    available_mw = megawatts(label="Available")
    reason = reason("The provider and the operator will see it.")


class SuspensionForm(ActionForm):
    from_model = Suspension, ("control_area", "starts_at", "ends_at", "reason")

    def prepare(self, actor: Actor) -> None:
        self.choose_from("control_area", actor.party.control_areas.all())
        self.times_in(_tsos_timezone(actor))


class SuspensionEndForm(ActionForm):
    from_model = Suspension, ("ends_at",)

    def prepare(self, actor: Actor) -> None:
        self.times_in(self.target.control_area.zone.timezone)


class ExemptionForm(ActionForm):
    from_model = Exemption, ("cmu", "mechanism", "kind", "starts_at", "ends_at", "grounds")

    def prepare(self, actor: Actor) -> None:
        owed = Obligation.objects.filter(cmu__provider=actor.party)
        self.choose_from("cmu", Cmu.objects.filter(pk__in=owed.values("cmu")))
        self.choose_from(
            "mechanism", Mechanism.objects.filter(pk__in=owed.values("period__mechanism"))
        )
        self.times_in(_the_only(owed.values_list("cmu__control_area__zone__timezone", flat=True)))


class ExemptionDecisionForm(ActionForm):
    decision = one_of(
        {Exemption.State.GRANTED.value: "Grant it", Exemption.State.REFUSED.value: "Refuse it"}
    )
    reason = reason(
        "Needed to refuse, or to change a decision. The provider will see it.", required=False
    )


class OneExemptionDecisionForm(ExemptionDecisionForm):
    preface = "settlement/exemption_facts.html"


class OutageFileForm(ActionForm):
    from_model = OutageFile, ("basis", "complete_from", "complete_until")
    file = forms.FileField(help_text="An XML document of type A80 or A77, or a zip of them.")
    field_order = ("file",)
