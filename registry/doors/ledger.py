from core.models import Role
from core.resources import Resource
from registry import lists, serializers
from registry.doors.cases import PARTIES
from registry.models import CommitmentEntry, Movement
from registry.queries import participation as queries

COMMITMENT_ENTRIES = Resource(
    CommitmentEntry,
    "commitment-entries",
    "Ledger of commitments",
    queries.commitment_entries,
    lists.CommitmentEntryTable,
    serializers.CommitmentEntrySerializer,
    roles=PARTIES,
    intro="Every change in the MW that a CMU owes. Entries are only added.",
    empty="No entry yet. Awards, recorded obligations, trades and terminations make them.",
    search=("cmu__code", "cmu__name", "cmu__provider__name"),
    filters=("mechanism", "cause", "is_new"),
    parents=("cmu", "obligation", "area", "zone"),
)

MOVEMENTS = Resource(
    Movement,
    "entry-movements",
    "Ledger of entry capacity",
    queries.movements,
    lists.MovementTable,
    serializers.MovementSerializer,
    roles=(*PARTIES, Role.RCC),
    intro=(
        "Every movement of a border's MW between free, held back, on offer and held by a CMU."
        " You see those that name a CMU only if it concerns you."
    ),
    empty="No movement yet. The first comes when a TSO sets a border's figure.",
    search=("entry_capacity__zone__code", "giver__code", "receiver__code"),
    filters=("entry_capacity", "cause"),
)
