"""The algorithm in words, as it is published (NMR Art. 10(1)(b); CZC Art. 12(3))."""

from datetime import time

from afrr.rules import RULE_VERSION
from afrr.rules.energy_value import RULES
from afrr.rules.market import Settings
from core.quantities import show, show_eur


def describe_gate(opens_days_before: int, gate_time: time) -> str:
    return (
        f"The gate opens at 00:00, {opens_days_before} days before the trading day, and closes at"
        f" {gate_time:%H:%M} on the day before, in CET or CEST. The operator may delay it, or"
        " reopen it until the day is cleared, and announces either at once."
    )


def describe_algorithm(
    settings: Settings,
    markup_rules: str,
    rule_version: str = RULE_VERSION,
    *,
    flow_based: bool = False,
) -> list[str]:
    markup = RULES[markup_rules]
    bounds = f"stays from {markup.least} to {markup.most}" if markup.most else "has no bounds"
    pairs = (
        "An upward and a downward bid may form a pair, accepted or rejected together."
        if settings.joint_allowed
        else "Upward and downward bids cannot be paired."
    )
    capacity = (
        "each critical network element's remaining margin, which they load by the zones' PTDFs with"
        " no relief from opposite flows"
        if flow_based
        else "its day-ahead capacity"
    )
    congested = (
        ""
        if rule_version == "1"
        else " A border with room is congested only if one price would pass over a divisible bid,"
        " and the cheapest such bid, with the energy values on its way, reaches that price."
    )
    return [
        (
            f"Bids. A market time unit (MTU) is {settings.mtu_minutes} minutes. A bid is from 1 to"
            f" {settings.max_quantity_mw} whole MW, at up to {show_eur(settings.max_price)} per MW"
            f" per hour. It may have a minimum, and under {settings.indivisible_below_mw} MW it may"
            " be indivisible. A block is accepted at one volume in all its MTUs. Of a bid curve,"
            f" at most one bid is accepted. {pairs}"
        ),
        (
            "Selection. In each zone, MTU and direction, accepted bids plus imports less exports"
            " must cover demand, within the TSOs' minimums and maximums. The algorithm seeks first"
            " the least unmet MW, then the least MW above the borders' default limits, then the"
            " least cost of bids and of capacity taken from the energy market. Where costs tie,"
            " capacity stays with energy, and a lottery orders equal bids. The lottery's seed is"
            " fixed when the gate opens, and published with the result."
        ),
        (
            "Borders. Upward reserve uses a border in the direction in which it is sent, and"
            " downward reserve in the other, with no netting. Together they take at most"
            f" {show(settings.default_percent)}% of {capacity}, or its raised default,"
            f" and up to {show(settings.max_percent)}% only as far as demand needs. What is still"
            " unmet then is cut from demand."
        ),
        (
            "Energy value. A border's value for energy is the day-ahead price spread in the same"
            " MTU of the day before, or of the latest day with all prices, plus a mark-up. With no"
            f" spread it is €0.10. The mark-up starts at {markup.start} and {bounds}. Each day it"
            " moves by 1 towards the mean underestimate of the last 30 days, without the"
            " highest 5%."
        ),
        (
            "Prices. A zone's price is that of its dearest accepted bid that is neither a block nor"
            " in a pair, and at least that of each zone from which it imports. Zones joined by an"
            f" uncongested border have one price.{congested} Where a block or pair would lose"
            " money, prices rise just enough to cover it, at the least total payment."
        ),
        (
            "Money. Providers get their zone's price. Each TSO settles an exchange at its own"
            " zone's price, and the difference is congestion income, shared by the border's key."
        ),
        (
            "Proof. The cost is within 0.01% of the least, unless time runs out, and the proven"
            " gap is published. A separate checker confirms each result before it counts. This is"
            f" version {rule_version} of the algorithm."
        ),
    ]
