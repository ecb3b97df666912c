from collections.abc import Mapping
from decimal import Decimal
from typing import Any

from django import forms

from auctions.models import BorderOutcome
from core.actor import Actor
from core.models import Organisation, Role
from core.web.fields import NumberField
from core.web.forms import ActionForm, chosen, reason
from core.web.rows import RowsField
from registry.models import EntryCapacity
from settlement.queries.revenue import borders_to_split, unsplit_borders
from settlement.rules.revenue import EQUAL_KEY


def _key(label: str, initial: Decimal | None = None, help_text: str = "") -> NumberField:
    limits: dict[str, Any] = {"min_value": Decimal(0), "max_value": Decimal(1)}
    return NumberField(
        label=label, initial=initial, help_text=help_text, max_digits=5, decimal_places=4, **limits
    )


class KeyForm(ActionForm):
    host_key = _key(
        "The host's part of what is shared",
        EQUAL_KEY,
        "From 0 to 1. The host is the TSO of the mechanism.",
    )
    owners = RowsField(
        {"name": forms.CharField(label="Name", max_length=150), "key": _key("Its part")},
        count=2,
        noun="Owner",
        label="Owners that are not TSOs",
        required=False,
        help_text=(
            "The neighbour's TSO gets the part that the host and these leave (Art. 14(3)(b))."
        ),
    )
    agreement = reason("Needed for a key other than half and half.", required=False)
    neighbour_tso = chosen(
        Organisation,
        label="The neighbour's TSO",
        required=False,
        help_text="Needed only if its zone has several.",
    )
    neighbour_reference = reason(
        "If it is not run in firmcap, and admits direct participation across this border over the"
        " whole period: name the decision or rule that says so (Art. 12(2), (3)).",
        required=False,
        label="The neighbour's mechanism",
    )
    year_reason = reason(
        "Needed only if no central study is for the delivery period's years.",
        required=False,
        label="Why a study for other years is used",
    )

    def prepare(self, actor: Actor) -> None:
        self.choose_from("neighbour_tso", Organisation.objects.having(Role.TSO))


class SplitForm(KeyForm):
    entry_capacity = chosen(EntryCapacity, label="Border and delivery period", required=False)
    outcome = chosen(
        BorderOutcome,
        required=False,
        widget=forms.HiddenInput,
        help_text="An auction's result on a border, in place of entry_capacity.",
    )
    field_order = ("entry_capacity",)

    def prepare(self, actor: Actor) -> None:
        super().prepare(actor)
        self.choose_from("entry_capacity", borders_to_split(actor))
        self.choose_from("outcome", unsplit_borders(actor))

    def preselect(self, query: Mapping[str, Any]) -> None:
        self.fields["entry_capacity"].required = "outcome" not in query
        super().preselect(query)


class SplitAgainForm(KeyForm):
    reason = reason("The TSOs and the NRAs will see it.")

    def prepare(self, actor: Actor) -> None:
        super().prepare(actor)
        self.start_from(self.target)
