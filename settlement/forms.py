from decimal import Decimal

from django import forms

from auctions.models import BorderOutcome
from core.actor import Actor
from core.models import Organisation, Role
from core.web.fields import NumberField, megawatts
from core.web.forms import ActionForm, chosen, decimal_mark, reason
from registry.models import Cmu, Obligation
from settlement import queries
from settlement.models import AvailabilityCheck
from settlement.rules.revenue import EQUAL_KEY


class CheckForm(ActionForm):
    from_model = AvailabilityCheck, ("cmu", "mechanism", "hour", "available_mw", "method")

    def prepare(self, actor: Actor) -> None:
        here = Cmu.objects.filter(control_area__tso=actor.organisation)
        self.choose_from("cmu", here.filter(pk__in=Obligation.objects.values("cmu")))
        zones = set(actor.party.control_areas.values_list("zone__timezone", flat=True))
        self.times_in(zones.pop() if len(zones) == 1 else "UTC")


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


class CorrectionForm(ActionForm):
    available_mw = megawatts(label="Available")
    reason = reason("The provider and the operator will see it.")


class KeyForm(ActionForm):
    host_key = NumberField(
        label="The host's part of what is shared",
        initial=EQUAL_KEY,
        min_value=Decimal(0),
        max_value=Decimal(1),
        max_digits=5,
        decimal_places=4,
    )
    agreement = reason("Needed for a key other than 0.5.", required=False)
    neighbour_tso = chosen(
        Organisation,
        label="The neighbour's TSO",
        required=False,
        help_text="Needed only if its zone has several.",
    )

    def prepare(self, actor: Actor) -> None:
        self.choose_from("neighbour_tso", Organisation.objects.having(Role.TSO))


class SplitForm(KeyForm):
    outcome = chosen(BorderOutcome, label="Border and auction")
    field_order = ("outcome",)

    def prepare(self, actor: Actor) -> None:
        super().prepare(actor)
        self.choose_from("outcome", queries.unsplit_borders(actor))


class SplitAgainForm(KeyForm):
    reason = reason("The TSOs and the NRAs will see it.")

    def prepare(self, actor: Actor) -> None:
        super().prepare(actor)
        self.start_from(self.target)
