"""Determining who gets a border's revenue, once its entry capacity is allocated (Art. 12 to 14)."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict
from decimal import Decimal
from typing import Any

from adequacy.operations.recommendations import require_target_year
from adequacy.queries import latest_central
from auctions.models import BorderOutcome
from auctions.queries import published_borders
from core import audit, inbox
from core.actor import Actor
from core.errors import NotAllowed, Refused
from core.models import Organisation, Role, Zone
from core.operation import any_of, lock, operation, store
from core.quantities import ZERO, show_eur
from core.queries import regulators_of
from core.times import day_of, show_day
from registry.models import DeliveryPeriod
from registry.operations.mechanisms import operates
from settlement.models import RevenueSplit
from settlement.rules.revenue import EQUAL_KEY, Condition, Owner, share_revenue, sharing_conditions


def conditions_of(outcome: BorderOutcome) -> list[Condition]:
    period, zone = outcome.border.auction.period, outcome.border.entry_capacity.zone
    open_there = DeliveryPeriod.objects.filter(
        mechanism__zone__country=zone.country, mechanism__open_to_foreign=True
    )
    # An auction offers entry capacity only where these two held when it opened. Later changes to
    # the mechanism are for years to come.
    return sharing_conditions(
        host_open=True,
        interconnector_takes_part=False,
        neighbour_open=period.days.is_covered_by(each.days for each in open_there),
        fully_allocated=outcome.full,
    )


def _neighbour(zone: Zone, chosen: Organisation | None) -> Organisation:
    tsos = list(Organisation.objects.filter(control_areas__zone=zone).distinct())
    if chosen in tsos or (chosen is None and len(tsos) == 1):
        return chosen or tsos[0]
    raise Refused(
        f"Choose a TSO of {zone}: {', '.join(map(str, tsos)) or 'it has none yet'}.",
        field="neighbour_tso",
    )


@operation(by=any_of(Role.OPERATOR))
def split_revenue(
    actor: Actor,
    *,
    outcome: BorderOutcome,
    host_key: Decimal = EQUAL_KEY,
    agreement: str = "",
    neighbour_tso: Organisation | None = None,
    owners: Sequence[Mapping[str, Any]] = (),
    year_reason: str = "",
) -> RevenueSplit:
    if not operates(actor, lock(outcome).border.auction.mechanism):
        raise NotAllowed
    if not published_borders().filter(pk=outcome.pk, splits=None).exists():
        raise Refused(
            "A border's revenue is split once, after the result is published.", field="outcome"
        )
    return _determine(actor, outcome, host_key, agreement, neighbour_tso, owners, year_reason)


@operation(
    by=lambda actor, split: operates(actor, split.outcome.border.auction.mechanism), locks="outcome"
)
def split_again(
    actor: Actor,
    earlier: RevenueSplit,
    *,
    reason: str,
    host_key: Decimal = EQUAL_KEY,
    agreement: str = "",
    neighbour_tso: Organisation | None = None,
    owners: Sequence[Mapping[str, Any]] = (),
    year_reason: str = "",
) -> RevenueSplit:
    """For a split that rested on a wrong record, such as a neighbour's mechanism entered late."""
    if not earlier.is_current:
        raise Refused("A later split has replaced this one.")
    store(earlier, is_current=False)
    audit.record(actor, earlier, "superseded", f"Superseded. {reason}")
    return _determine(
        actor, earlier.outcome, host_key, agreement, neighbour_tso, owners, year_reason
    )


def _determine(
    actor: Actor,
    outcome: BorderOutcome,
    host_key: Decimal,
    agreement: str,
    neighbour_tso: Organisation | None,
    owner_rows: Sequence[Mapping[str, Any]],
    year_reason: str,
) -> RevenueSplit:
    auction, zone = outcome.border.auction, outcome.border.entry_capacity.zone
    mechanism = auction.mechanism
    assert auction.published_at
    owners = [Owner(row["name"], row["key"]) for row in owner_rows]
    if (host_key != EQUAL_KEY or owners) and not agreement:
        raise Refused(
            "Name the agreement behind a key other than half and half (Art. 14(3)(a)).",
            field="agreement",
        )

    conditions = conditions_of(outcome)
    split = RevenueSplit(
        outcome=outcome,
        conditions=[asdict(condition) for condition in conditions],
        host_key=host_key,
        agreement=agreement,
        host_tso=mechanism.tso,
        neighbour_tso=_neighbour(zone, neighbour_tso),
        determined_at=actor.now,
    )
    if all(condition.met for condition in conditions):
        allocated_on = day_of(auction.entry_sold_at or auction.published_at, mechanism.timezone)
        contribution = latest_central(mechanism.zone, zone, allocated_on, auction.period)
        if contribution is None:
            raise Refused(
                f"No central study with scarcity in {mechanism.zone} and this border was approved"
                f" by {show_day(allocated_on)}, so the concurrent stress is unknown (Art."
                " 14(2)(b)). Ask the RCC to file it."
            )
        require_target_year(contribution.result.study, auction.period, year_reason, "year_reason")
        figures = share_revenue(
            outcome.revenue, Decimal(str(contribution.concurrent_stress)), host_key, owners
        )
        listed = [
            {"name": each.name, "key": float(each.key), "amount": float(each.amount)}
            for each in figures.owners
        ]
        store(split, contribution=contribution, **asdict(figures) | {"owners": listed})
    else:
        store(split, shared_percent=ZERO, shared=ZERO, host=outcome.revenue, neighbour=ZERO)

    summary = (
        f"Of {show_eur(outcome.revenue)}, {split.shared_percent}% is shared. {split.host_tso} gets "
        f"{show_eur(split.host)}, and {split.neighbour_tso} gets {show_eur(split.neighbour)}."
    )
    summary += "".join(f" {each['name']} gets {show_eur(each['amount'])}." for each in split.owners)
    if split.contribution and split.contribution.result.study.is_for_other_years(auction.period):
        summary += f" The study is for other years: {year_reason}"
    audit.record(actor, split, "determined", summary)
    told = [
        split.host_tso,
        split.neighbour_tso,
        *regulators_of(mechanism.zone),
        *regulators_of(zone),
    ]
    inbox.notify(actor, told, f"{split} is split", summary, about=split)
    return split
