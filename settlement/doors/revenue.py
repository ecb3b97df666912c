from decimal import Decimal
from typing import Any

from core.actor import Actor
from core.charts import Axis
from core.models import Role
from core.quantities import show_eur
from core.resources import CREATE, Action, Resource
from settlement import lists, serializers
from settlement.doors import ledger_lines
from settlement.forms import revenue as forms
from settlement.forms.money import TransferForm
from settlement.models import Posting, RevenueSplit, Share
from settlement.operations import revenue
from settlement.operations.payments import pay_share
from settlement.queries import revenue as queries
from settlement.queries.money import shares
from settlement.rules.revenue import shared_percent


def _curve(_actor: Actor, split: RevenueSplit) -> dict[str, Any]:
    if split.stress_percent is None:
        return {}
    x, y = Axis(100, 20, 60, 620), Axis(100, 20, 250, 30)
    points = [(stress, shared_percent(Decimal(stress) / 100)) for stress in range(101)]
    return {
        "x": x,
        "y": y,
        "curve": " ".join(f"{x.at(stress)},{y.at(shared)}" for stress, shared in points),
        "key": points[::10],
        "point": (x.at(split.stress_percent), y.at(split.shared_percent)),
    }


def _why_unshared(split: RevenueSplit) -> str:
    if split.neighbour or split.to_other_owners:
        return ""
    if unmet := [each for each in split.conditions if not each["met"]]:
        return "\n".join(f"Not met: {each['text']} ({each['article']})." for each in unmet)
    if not split.revenue:
        return "The entry capacity was allocated at no price difference, so there is no revenue."
    if not split.shared_percent:
        return (
            f"At a concurrent stress of {split.stress_percent}%, the host keeps all (Art. 14(2))."
        )
    return "The agreed key gives all of it to the host."


def _shares(split: RevenueSplit) -> dict[str, Any]:
    return {
        "Border and delivery period": str(split.entry_capacity),
        "Revenue": show_eur(split.revenue),
        f"To {split.host_tso}": show_eur(split.host),
        f"To {split.neighbour_tso}": show_eur(split.neighbour),
        "To other owners": show_eur(split.to_other_owners),
        "Why nothing is shared": _why_unshared(split),
    }


SPLITS = Resource(
    RevenueSplit,
    "revenue-splits",
    "Revenue sharing",
    queries.revenue_splits,
    lists.SplitTable,
    serializers.SplitSerializer,
    roles=(Role.OPERATOR, Role.TSO, Role.NRA),
    intro=(
        "A full border earns revenue. The less often both countries are short together, the more of"
        " it is shared."
    ),
    empty="No revenue has been split. The operator does so for each border and delivery period.",
    search=(
        "outcome__border__auction__name",
        "entry_capacity__zone__code",
        "entry_capacity__period__name",
    ),
    on_list=(
        Action(
            CREATE,
            "Split a border's revenue",
            revenue.split_revenue,
            forms.SplitForm,
            done="The TSOs and the NRAs have been told.",
            outcome=_shares,
            final=True,
        ),
    ),
    filters=("is_current",),
    parents=("entry_capacity",),
    context=_curve,
    on_one=(
        Action(
            "split-again",
            "Determine it again",
            revenue.split_again,
            forms.SplitAgainForm,
            intro="From the records as they are now. This split stays on record.",
            offered=lambda split: split.is_current,
            returns=RevenueSplit,
        ),
    ),
)

SHARES = Resource(
    Share,
    "revenue-shares",
    "Shares of revenue",
    shares,
    lists.ShareTable,
    serializers.ShareSerializer,
    roles=(Role.OPERATOR, Role.TSO, Role.NRA),
    intro=(
        "What each TSO and owner gets of a border's revenue. It follows the latest split, and is in"
        " the payment list of the period's last month."
    ),
    empty="No share yet. They come from the operator's split of a border's revenue.",
    search=("account__organisation__name", "account__name", "entry_capacity__zone__code"),
    filters=("entry_capacity__period",),
    parents=("entry_capacity", "account"),
    context=lambda _actor, share: {"lines": ledger_lines.with_balance(share.lines.all())},
    on_one=(
        Action(
            "pay",
            "Record a payment",
            pay_share,
            TransferForm,
            done="The payment is recorded.",
            offered=lambda each: bool(each.outstanding),
            returns=Posting,
        ),
    ),
)
