"""The markets' terms in plain words. Each form explains those that it uses."""

import re
from dataclasses import dataclass


@dataclass(frozen=True)
class Term:
    name: str
    meaning: str
    pattern: str = ""  # where the name alone does not find its uses

    def is_in(self, text: str) -> bool:
        pattern = self.pattern or re.escape(self.name)
        return bool(re.search(rf"\b(?:{pattern})s?\b", text, re.IGNORECASE))


TERMS = (
    Term("ACER", "The EU's agency of energy regulators. It gets reports that name nobody."),
    Term(
        "aFRR",
        "Automatic frequency restoration reserve: MW held ready, upward or downward, which a TSO"
        " calls on automatically to balance the grid.",
    ),
    Term("Aggregate", "A CMU that is made of several units.", "aggregated?"),
    Term("Bid curve", "aFRR bids of which at most one can be accepted."),
    Term("BSP", "Balancing service provider: a company that offers reserve."),
    Term("CIM", "The XML format in which European TSOs exchange market documents."),
    Term(
        "Clearing",
        "Working out which offers or bids are accepted, and at what price.",
        "clearing|cleared",
    ),
    Term(
        "CMU",
        "Capacity Market Unit: what applies, offers and is checked. It is one unit, or an aggregate"
        " of several.",
    ),
    Term(
        "Concurrent stress",
        "The part of a host's scarcity hours in which its neighbour is short too. The lower it is,"
        " the more of the border's revenue is shared.",
    ),
    Term(
        "Congestion income",
        "What a border earns when reserve costs more on one side of it than on the other.",
        "congestion income|income key",
    ),
    Term("Control area", "The part of a zone whose grid one TSO runs."),
    Term(
        "De-rating",
        "Counting only the part of a capacity that can be relied on when supply is short.",
        "de-rat(?:ing|ed)",
    ),
    Term("Delivery period", "The span, usually a year, for which a mechanism buys capacity."),
    Term("Demand curve", "What the buyer would pay for one more MW, at each quantity."),
    Term(
        "EIC",
        "Energy Identification Code: 16 characters that name a unit, party or zone across Europe.",
    ),
    Term(
        "Entry capacity",
        "The MW of foreign capacity that may take part in a mechanism over one border.",
    ),
    Term(
        "Flow-based",
        "A way of limiting trade by its load on each critical line, and not by a figure for each"
        " border.",
        "flow.based",
    ),
    Term("Gate closure", "The time after which no offer or bid is taken.", "gate"),
    Term(
        "Gross quantity",
        "The MW that are needed in all. The net quantity is what is left of them after the"
        " contracts that exist already.",
        "gross",
    ),
    Term(
        "Holding", "The entry capacity that one foreign CMU has, on one border and for one period."
    ),
    Term(
        "Joint pair", "An upward and a downward aFRR bid that are accepted together or not at all."
    ),
    Term(
        "Locational area",
        "A part of a zone in which an auction requires, or limits, capacity.",
        "locational",
    ),
    Term(
        "Mark-up",
        "What is added to the forecast value of a border for energy, in case the forecast is too"
        " low.",
    ),
    Term(
        "Mechanism",
        "A country's scheme that pays for capacity to be available. Its CM operator runs it.",
    ),
    Term("MTU", "Market time unit: an hour or a quarter of one. A day's are numbered from 1."),
    Term(
        "Net Social Welfare",
        "What the cleared MW are worth on the demand curve, less their offered cost. An auction"
        " makes it as large as it can.",
    ),
    Term("NRA", "National regulatory authority: a country's energy regulator."),
    Term("NTC", "Net transfer capacity: a fixed limit on trade over one border."),
    Term("Obligation", "The MW that a CMU has contracted to have available for a mechanism."),
    Term(
        "Prequalification",
        "The check that a CMU, or a provider of reserve, may take part, and with how many MW.",
        "prequalif(?:y|ied|ication)",
    ),
    Term("RCC", "Regional coordination centre. It recommends each border's entry capacity."),
    Term("Reference period", "The hours in which capacity must be available, and can be checked."),
    Term(
        "Reliability option",
        "A contract that pays back what the day-ahead price exceeds a strike price by, for all its"
        " MW, whether or not they were available.",
        "reliability option|strike price|payback",
    ),
    Term(
        "Reliability standard",
        "The hours a year in which a country accepts that supply may fall short, on average: its"
        " loss of load expectation (LOLE).",
    ),
    Term("Scarcity hour", "A simulated hour in which a zone cannot serve all its demand."),
    Term("SEM", "The Single Electricity Market of Ireland and Northern Ireland.", "SEM(?!-)"),
    Term(
        "Set-off",
        "Two amounts that run opposite ways settle each other, with no money moved.",
        "set[- ]off",
    ),
    Term(
        "Stop-loss", "The most that penalties can cost a contract in a month or a delivery period."
    ),
    Term(
        "Stress event",
        "A time, announced by the operator, at which a mechanism needs its capacity.",
        "stress event|system stress",
    ),
    Term("TSO", "Transmission system operator: the company that runs a high-voltage grid."),
)


def terms_in(text: str) -> list[Term]:
    return [term for term in TERMS if term.is_in(text)]
