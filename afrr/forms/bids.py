from django import forms

from afrr.forms.fields import direction, mtu, whole_mw
from afrr.queries import market
from core.actor import Actor
from core.web.fields import CodeField, IdentifierField, euros
from core.web.forms import ActionForm, decimal_mark, text_encoding
from core.web.rows import RowsField

_HELP = (
    "Prices are per MW per hour. Give a last MTU only for a block. A minimum equal to the quantity"
    " makes a bid indivisible. An upward and a downward bid with one pair name go together. Of bids"
    " with one curve name, at most one is accepted."
)


def _name(label: str) -> forms.CharField:
    return forms.CharField(label=label, max_length=60, required=False)


def _bids(*, required: bool) -> RowsField:
    columns = {
        "direction": direction(),
        "first_mtu": mtu("MTU"),
        "last_mtu": mtu("Last MTU", required=False),
        "quantity_mw": whole_mw("Quantity"),
        "min_quantity_mw": whole_mw("Minimum", required=False),
        "price": euros(label="Price"),
        "bid": _name("Name"),
        "joint": _name("Pair"),
        "exclusive": _name("Curve"),
    }
    return RowsField(columns, count=10, noun="Bid", help_text=_HELP, required=required)


class OwnZoneForm(ActionForm):
    preface = "afrr/mtus.html"
    zone = CodeField()

    def prepare(self, actor: Actor) -> None:
        self.prequalified = list(
            market.prequalified_on(self.target.day).filter(provider=actor.party)
        )
        zone = self.fields["zone"]
        assert isinstance(zone, CodeField)
        zone.offer(each.zone for each in self.prequalified)


class AddBidsForm(OwnZoneForm):
    is_wide = True
    bids = _bids(required=True)


class ReplaceBidsForm(OwnZoneForm):
    is_wide = True
    bids = _bids(required=False)
    bids.must_be_given = True


class RevisionForm(ActionForm):
    quantity_mw = whole_mw("Quantity")
    min_quantity_mw = whole_mw("Minimum")
    price = euros(label="Price per MW per hour")

    def prepare(self, actor: Actor) -> None:
        self.start_from(self.target)


class BidFileForm(ActionForm):
    file = forms.FileField(
        help_text="A spreadsheet with the template's columns, or a CIM ReserveBid document."
    )
    decimal_mark = decimal_mark()
    encoding = text_encoding()


class DocumentForm(ActionForm):
    file = forms.FileField(help_text="A ReserveBid_MarketDocument, version 7.1, 7.2 or 7.4.")


class AgentForm(ActionForm):
    agent_name = forms.CharField(
        label="Name of the agent",
        max_length=200,
        help_text="Its organisation's name in firmcap. Ask the agent for it.",
    )
    party_code = IdentifierField(
        label="Agent's EIC or GS1 number",
        max_length=16,
        help_text="As its documents give their sender.",
    )
