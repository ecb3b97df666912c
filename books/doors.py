"""The pages and API of the ledgers and their verification."""

from collections.abc import Iterator

from django.db.models import Max
from rest_framework import serializers

from books import lists, operations, queries
from books.models import Verification
from core.actor import Actor
from core.models import Job, Role
from core.resources import CREATE, Action, Resource
from core.sections import Section
from core.waiting import Waiting, waiting_list
from core.web.forms import ActionForm, chosen
from registry.doors.ledger import COMMITMENT_ENTRIES, MOVEMENTS
from registry.models import Mechanism
from settlement.doors.money import ACCOUNTS, POSTINGS


class VerificationSerializer(serializers.ModelSerializer[Verification]):
    class Meta:
        model = Verification
        fields = "__all__"


class VerifyForm(ActionForm):
    mechanism = chosen(Mechanism)

    def prepare(self, actor: Actor) -> None:
        self.choose_from("mechanism", queries.overseen_mechanisms(actor))


def waiting(actor: Actor) -> Iterator[Waiting]:
    if actor.has(Role.OPERATOR, Role.NRA):
        seen = queries.verifications(actor)
        latest = seen.order_by().values("mechanism").annotate(last=Max("pk")).values("last")
        yield from waiting_list(seen.filter(pk__in=latest, breaches__gt=0), "Read the breaches: {}")


VERIFICATIONS = Resource(
    Verification,
    "verifications",
    "Verifications",
    queries.verifications,
    lists.VerificationTable,
    VerificationSerializer,
    roles=(Role.OPERATOR, Role.NRA),
    intro="Each day, a program of its own checks every law of the books against the stored rows.",
    empty="None yet. The scheduler starts one each day.",
    search=("mechanism__code",),
    filters=("mechanism",),
    on_list=(
        Action(
            CREATE,
            "Verify the books now",
            operations.verify_books,
            VerifyForm,
            done="The books are being verified.",
            returns=Job,
        ),
    ),
)

SECTION = Section(
    "Books", (COMMITMENT_ENTRIES, MOVEMENTS, ACCOUNTS, POSTINGS, VERIFICATIONS), waiting=waiting
)
