"""The pages and API of the aFRR capacity market."""

from afrr.doors import afterwards, bids, days, handovers, messages, oversight, public, setup
from afrr.doors.waiting import waiting
from afrr.queries import market
from core.models import Role
from core.sections import Link, Section

SECTIONS = (
    Section(
        "aFRR",
        (
            days.DAYS,
            bids.BIDS,
            bids.SUBMISSIONS,
            bids.AGENTS,
            days.PRICE_FILES,
            handovers.HANDOVERS,
            handovers.RELEASES,
            afterwards.TRANSFERS,
            afterwards.CURTAILMENTS,
            afterwards.COSTS,
            afterwards.STATEMENTS,
        ),
        (Link("Publications", "afrr-public"),),
        shortcuts=(
            Link("Bid for a trading day", "tradingday-list", (Role.BSP,)),
            Link("See aFRR statements", "reservestatement-list"),
            Link("See the latest aFRR prices and flows", "afrr-public"),
        ),
        waiting=waiting,
        shown=market.takes_part,
    ),
    Section(
        "aFRR rules",
        (
            setup.MARKETS,
            setup.ZONES,
            setup.BORDERS,
            setup.TERMS,
            setup.CONSULTATIONS,
            setup.PREQUALIFICATIONS,
            oversight.RISES,
            oversight.WITHHOLDINGS,
            oversight.REPORTS,
        ),
        shown=lambda actor: actor.has(Role.REGISTRY) or market.takes_part(actor),
    ),
)
pages, api = public.pages, [*public.api, *messages.api]
