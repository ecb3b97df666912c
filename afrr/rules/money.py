"""Who pays whom (NMR Art. 8 and 9; CZC Art. 11). Each payment is rounded to the cent once."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass
from decimal import Decimal
from functools import cache

from afrr.rules.market import Exchange, Market, Node
from afrr.rules.selection import Selection
from core.quantities import ZERO, round_eur, split_eur

EQUAL_KEY = Decimal("0.5")


@dataclass(frozen=True)
class Transfer:
    """Each TSO settles an exchange at its own zone's price. The difference is congestion income."""

    importer_pays: Decimal
    exporter_receives: Decimal
    income_to_exporter: Decimal
    income_to_importer: Decimal

    @property
    def congestion_income(self) -> Decimal:
        return self.importer_pays - self.exporter_receives


@dataclass
class Account:
    """A zone's, or a TSO's."""

    to_providers: Decimal = ZERO
    for_imports: Decimal = ZERO
    from_exports: Decimal = ZERO
    congestion_income: Decimal = ZERO

    @property
    def net_cost(self) -> Decimal:
        return self.to_providers + self.for_imports - self.from_exports - self.congestion_income


@dataclass(frozen=True)
class Money:
    payments: Mapping[str, Decimal]  # by bid
    transfers: Mapping[Exchange, Transfer]
    providers: Mapping[str, Decimal]
    zones: Mapping[str, Account]
    tsos: Mapping[str, Account]


def exporters_key(market: Market, exchange: Exchange) -> Decimal:
    keys, start, end = market.income_keys, exchange.start, exchange.end
    return 1 - keys[end, start] if (end, start) in keys else keys.get((start, end), EQUAL_KEY)


def settle(selection: Selection, prices: Mapping[Node, Decimal]) -> Money:
    market, hours = selection.market, selection.market.settings.mtu_hours
    zones = {zone: Account() for zone in sorted({node.zone for node in prices})}
    tsos = {name: Account() for name in sorted({market.tsos.get(zone, zone) for zone in zones})}

    def accounts(zone: str) -> tuple[Account, Account]:
        return zones[zone], tsos[market.tsos.get(zone, zone)]

    payments, providers = {}, defaultdict[str, Decimal](Decimal)
    for bid, mw in selection.accepted:
        payments[bid.name] = amount = round_eur(
            sum(prices[node] for node in bid.nodes) * mw * hours
        )
        providers[bid.provider] += amount
        for account in accounts(bid.zone):
            account.to_providers += amount
    transfers = {}
    split = cache(lambda income, key: split_eur(income, [key, 1 - key]))  # most incomes are 0
    for exchange, mw in selection.exchanges_mw.items():
        pays, receives = (
            round_eur(prices[node] * mw * hours) for node in (exchange.importer, exchange.exporter)
        )
        shares = split(pays - receives, exporters_key(market, exchange))
        transfers[exchange] = transfer = Transfer(pays, receives, *shares)
        for account in accounts(exchange.start):
            account.from_exports += receives
            account.congestion_income += transfer.income_to_exporter
        for account in accounts(exchange.end):
            account.for_imports += pays
            account.congestion_income += transfer.income_to_importer
    return Money(payments, transfers, dict(sorted(providers.items())), zones, tsos)
