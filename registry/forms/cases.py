from django import forms

from core.actor import Actor
from core.models import Organisation
from core.quantities import show_mw
from core.web.fields import megawatts
from core.web.forms import ActionForm, chosen_many, one_of, reason
from registry.models import Contest, Message, StressEvent, Transfer
from registry.operations.messages import addressees
from registry.queries.positions import unused_mw


class TransferForm(ActionForm):
    receiver_code = forms.CharField(
        label="Code of the receiving CMU",
        max_length=20,
        help_text="Ask its provider. It must be eligible, and stand in the same zone.",
    )
    quantity_mw = megawatts(label="Quantity")


class ReturnForm(ActionForm):
    quantity_mw = megawatts(label="Quantity")

    def prepare(self, actor: Actor) -> None:
        self.fields["quantity_mw"].help_text = f"{show_mw(unused_mw(self.target))} are unused."


class ReclaimForm(ReturnForm):
    reason = reason("The holder will see it.")


class ReleaseForm(ActionForm):
    quantity_mw = megawatts(label="Quantity")
    reason = reason("It is shown in the border's history.")


class TransferAnswerForm(ActionForm):
    answer = one_of({Transfer.State.ACCEPTED: "Accept", Transfer.State.DECLINED: "Decline"})


class TransferDecisionForm(ActionForm):
    decision = one_of({Transfer.State.RECORDED: "Record", Transfer.State.REJECTED: "Reject"})
    reason = reason("Needed to reject. Both providers will see it.", required=False)


class ReplyForm(ActionForm):
    from_model = Message, ("body",)

    def prepare(self, actor: Actor) -> None:
        self.initial = {}


class MessageForm(ActionForm):
    from_model = Message, ("body",)
    recipients = chosen_many(Organisation, label="To")
    field_order = ("recipients",)

    def prepare(self, actor: Actor) -> None:
        others = [party.pk for party in addressees(actor, self.target)]
        self.choose_from("recipients", Organisation.objects.filter(pk__in=others))


class ContestForm(ActionForm):
    from_model = Contest, ("grounds",)


class RulingForm(ActionForm):
    outcome = one_of({Contest.State.UPHELD: "Uphold", Contest.State.DISMISSED: "Dismiss"})
    ruling = reason("The provider and whoever decided will see it.")


class StressForm(ActionForm):
    from_model = StressEvent, ("starts_at", "ends_at", "note")

    def prepare(self, actor: Actor) -> None:
        self.times_in(self.target.timezone)


class StressEndForm(ActionForm):
    from_model = StressEvent, ("ends_at",)

    def prepare(self, actor: Actor) -> None:
        self.times_in(self.target.mechanism.timezone)


class RemedyForm(ActionForm):
    remedy = reason("What you have done about the ruling. The provider and the NRA will see it.")
