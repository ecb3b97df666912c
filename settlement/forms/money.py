from django import forms

from core.actor import Actor
from core.models import Zone
from core.quantities import round_eur
from core.web.fields import DayField
from core.web.forms import ActionForm, chosen, date_order, decimal_mark, reason, text_encoding
from registry.models import Mechanism
from settlement.models import Payment


class TransferForm(ActionForm):
    """A payment for a statement of account or a share. It goes the way that is due."""

    from_model = Payment, ("amount", "paid_on", "reference")

    def prepare(self, actor: Actor) -> None:
        self.initial.update(amount=abs(round_eur(self.target.outstanding)), paid_on=actor.today)


class AccountPaymentForm(TransferForm):
    with_earlier = forms.BooleanField(
        label="It also covers what is open of earlier months", required=False
    )


class BankFileForm(ActionForm):
    file = forms.FileField(
        help_text=(
            "The bank's CSV or workbook, with a column for the reference or description, for the"
            " amount (or debit and credit), and for the date."
        )
    )
    paid_on = DayField(required=False, help_text="Needed only if the file gives no date.")
    decimal_mark = decimal_mark()
    dates = date_order()
    encoding = text_encoding()


class PriceFileForm(ActionForm):
    mechanism = chosen(Mechanism)
    file = forms.FileField(
        help_text=(
            "Day-ahead prices in EUR per MWh, for 15, 30 or 60 minutes each: from the Transparency"
            " Platform, from Ember, or a table with a column of times and one for each zone."
        )
    )
    zone = chosen(
        Zone, required=False, help_text="Needed only if the file gives its zone another name."
    )
    timezone = forms.CharField(
        label="Time zone",
        required=False,
        max_length=50,
        help_text="For times that have no offset. If it is empty, CET and CEST.",
    )
    decimal_mark = decimal_mark()
    dates = date_order()
    reason = reason("Needed if the file corrects prices that are stored already.", required=False)

    def prepare(self, actor: Actor) -> None:
        self.choose_from("mechanism", actor.party.operated_mechanisms.all())
        self.choose_from("zone", Zone.objects.all())
