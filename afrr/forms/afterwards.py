from django.db.models import Q

from afrr.forms.bids import OwnZoneForm
from afrr.forms.fields import direction, mtu, whole_mw
from afrr.models import Curtailment, FirmnessCost, ObligationTransfer, Release
from afrr.queries import market
from core.actor import Actor
from core.web.fields import IdentifierField, megawatts
from core.web.forms import ActionForm, one_of, reason


class TransferForm(OwnZoneForm):
    receiver_code = IdentifierField(
        label="Receiver's EIC or GS1 number",
        max_length=16,
        help_text="Ask the provider for it. It must be prequalified in this zone.",
    )
    direction = direction()
    first_mtu = mtu("First MTU")
    last_mtu = mtu("Last MTU")
    quantity_mw = whole_mw("Quantity")


class AnswerForm(ActionForm):
    answer = one_of(
        {ObligationTransfer.State.ACCEPTED: "Accept", ObligationTransfer.State.DECLINED: "Decline"}
    )


class CurtailmentForm(ActionForm):
    preface = "afrr/mtus.html"
    from_model = Curtailment, ("border", "first_mtu", "last_mtu", "curtailed_mw", "cause", "reason")
    energy_mw = megawatts(
        label="Capacity that energy has",
        required=False,
        help_text="Only on a flow-based day: in each of these MTUs, before the loss.",
    )

    def prepare(self, actor: Actor) -> None:
        self.choose_from(
            "border",
            market.borders_on(self.target.day).filter(
                Q(start__tso=actor.party) | Q(end__tso=actor.party)
            ),
        )


class ReleaseForm(ActionForm):
    from_model = Release, ("direction", "first_mtu", "last_mtu", "released_mw", "reason")


class CostForm(ActionForm):
    from_model = FirmnessCost, ("amount", "description", "own_percent")


class CostDecisionForm(ActionForm):
    decision = one_of({FirmnessCost.State.AGREED: "Agree", FirmnessCost.State.DECLINED: "Decline"})
    reason = reason("Needed to decline.", required=False)
