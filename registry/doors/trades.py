from core.models import Role
from core.resources import Action, Resource
from registry import lists, serializers
from registry.doors.cases import PARTIES
from registry.forms import trades as forms
from registry.models import PlantSale, Trade
from registry.operations import sales, trades
from registry.queries import cases as queries
from registry.queries.trading import trade_warnings


def _is_proposed(deal: Trade | PlantSale) -> bool:
    return deal.state == deal.State.PROPOSED


def _is_accepted(deal: Trade | PlantSale) -> bool:
    return deal.state == deal.State.ACCEPTED


PROPOSE_TRADE = Action(
    "trade",
    "Propose a trade",
    trades.propose_trade,
    forms.TradeForm,
    intro=(
        "The buyer takes over these MW, with their payment and their penalties. It must accept,"
        " and the operator must record the trade before its first day."
    ),
    done="The buyer has been told.",
    offered=lambda obligation: bool(obligation.days),
    returns=Trade,
)
PROPOSE_SALE = Action(
    "sell",
    "Sell the plant",
    sales.propose_sale,
    forms.SaleForm,
    intro="The buyer must accept, and the connecting TSO then records the change of owner.",
    done="The buyer has been told.",
    offered=lambda unit: unit.state in sales.SELLABLE,
    returns=PlantSale,
)

TRADES = Resource(
    Trade,
    "trades",
    "Trades",
    queries.trades,
    lists.TradeTable,
    serializers.TradeSerializer,
    roles=(Role.PROVIDER, Role.OPERATOR, Role.NRA),
    intro=(
        "An obligation moves between CMUs: the seller proposes, the buyer accepts, the operator"
        " records."
    ),
    empty="No trade yet. A provider proposes one on the page of its obligation.",
    search=("obligation__cmu__code", "buyer__code"),
    filters=("state",),
    parents=("obligation", "sale"),
    context=lambda _actor, trade: {"warnings": trade_warnings(trade)},
    on_one=(
        Action(
            "answer",
            "Accept or decline",
            trades.answer_trade,
            forms.AnswerForm,
            done="The seller has been told.",
            offered=_is_proposed,
            final=True,
        ),
        Action(
            "decide",
            "Record or reject",
            trades.decide_trade,
            forms.TradeDecisionForm,
            done="Both providers have been told.",
            offered=_is_accepted,
            final=True,
        ),
        Action(
            "withdraw",
            "Withdraw the trade",
            trades.withdraw_trade,
            done="The trade is withdrawn.",
            offered=_is_proposed,
            final=True,
        ),
    ),
)

SALES = Resource(
    PlantSale,
    "plant-sales",
    "Sales of plants",
    queries.sales,
    lists.SaleTable,
    serializers.SaleSerializer,
    roles=tuple(role for role in PARTIES if role != Role.OPERATOR),
    intro="A plant changes owner: the seller proposes, the buyer accepts, the TSO records.",
    empty="No sale yet. A provider proposes one on the page of its unit.",
    search=("seller__name", "buyer__name"),
    filters=("state",),
    parents=("units",),
    on_one=(
        Action(
            "answer",
            "Accept or decline",
            sales.answer_sale,
            forms.SaleAnswerForm,
            intro="To accept, give your company's data. The units are registered under it.",
            done="The seller has been told.",
            offered=_is_proposed,
            final=True,
        ),
        Action(
            "decide",
            "Record or reject",
            sales.decide_sale,
            forms.DecisionForm,
            intro="The buyer gets the units with their approved data and their eligibility.",
            done="Both providers have been told.",
            offered=_is_accepted,
            final=True,
        ),
        Action(
            "withdraw",
            "Withdraw the sale",
            sales.withdraw_sale,
            done="The sale is withdrawn.",
            offered=_is_proposed,
            final=True,
        ),
    ),
)
