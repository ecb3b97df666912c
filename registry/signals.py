"""What the registry asks of the apps that come after it, which it cannot import."""

from django.dispatch import Signal

# With `seller` (an obligation) and `days`. A receiver returns a reason to refuse, or None.
trade_to_be_recorded = Signal()

# With `period`. A receiver returns the gross MW that each area requires, by the area's id.
requirements_wanted = Signal()

# With `actor` and `unit`, once a lower capacity has been approved.
unit_has_shrunk = Signal()
