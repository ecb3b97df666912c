"""What the registry asks of the apps that come after it, which it cannot import."""

from decimal import Decimal
from typing import NamedTuple

from django.dispatch import Signal

# With `seller` (an obligation) and `days`. A receiver returns a reason to refuse, or None.
trade_to_be_recorded = Signal()

# With `period`. A receiver returns the gross MW that each area requires, by the area's id.
requirements_wanted = Signal()

# With `cmus` and `now`. A receiver returns their offers that await a result, as `FirmOffer`s.
firm_offers_wanted = Signal()

# With `actor` and `unit`, once it has shrunk, lost its eligibility or been sold.
unit_can_offer_less = Signal()

# With `actor` and `border`, whenever its figure, its holdings or its contracts may have changed.
border_changed = Signal()

# With `obligations`, once they are in the ledger. Their plants are locked.
obligations_entered = Signal()

# With `cmus` and `starts_at` and `ends_at`, once what they owe in that span has been corrected.
commitments_corrected = Signal()

# With `area` and its new `name`. A receiver raises `Refused` if it still needs the present name.
area_to_be_renamed = Signal()


class FirmOffer(NamedTuple):
    """An offer whose gate has closed, so that its provider is bound by it."""

    auction: str
    period_id: int
    held_mw: Decimal  # the entry capacity that it needs of its CMU's holding
