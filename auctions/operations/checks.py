"""Who may act on an auction, and in which state."""

from auctions.models import Auction
from core.actor import Actor
from core.errors import Refused
from core.models import Role
from core.operation import operation
from core.queries import regulators_of
from registry.operations.mechanisms import operates


def runs(actor: Actor, auction: Auction) -> bool:
    return operates(actor, auction.mechanism)


# For the operator's steps that write to the ledger of MW, whose lock comes first.
on_the_ledger = operation(by=runs, locks="period.mechanism")


def regulates(actor: Actor, auction: Auction) -> bool:
    return (
        actor.has(Role.NRA)
        and regulators_of(auction.mechanism.zone).filter(pk=actor.party.pk).exists()
    )


def oversees(actor: Actor, auction: Auction) -> bool:
    return runs(actor, auction) or regulates(actor, auction)


def require_state(auction: Auction, *states: str) -> None:
    if auction.state not in states:
        raise Refused(
            f"That is not possible now: the auction's state is “{auction.get_state_display()}”."
        )
