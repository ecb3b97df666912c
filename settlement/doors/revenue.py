from decimal import Decimal
from typing import Any

from core.actor import Actor
from core.charts import Axis
from core.models import Role
from core.quantities import show_eur
from core.resources import CREATE, Action, Resource
from settlement import lists, serializers
from settlement.forms import revenue as forms
from settlement.models import RevenueSplit
from settlement.operations import revenue
from settlement.queries import revenue as queries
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


def _shares(split: RevenueSplit) -> dict[str, Any]:
    return {
        "Border and auction": str(split.outcome),
        "Revenue": show_eur(split.outcome.revenue),
        f"To {split.host_tso}": show_eur(split.host),
        f"To {split.neighbour_tso}": show_eur(split.neighbour),
        "To other owners": show_eur(split.to_other_owners),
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
    empty="No revenue has been split. The operator does so once an auction is published.",
    search=("outcome__border__auction__name", "outcome__border__entry_capacity__zone__code"),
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
