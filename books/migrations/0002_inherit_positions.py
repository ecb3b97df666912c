"""Fill the ledger of MW from the obligations and holdings that are stored.

Nothing that was stored changes, with one exception. A foreign contract of an earlier period used
entry capacity without holding any, and now gets that holding.
"""

from collections import Counter, defaultdict
from datetime import timedelta
from decimal import Decimal
from typing import Any

from django.db import migrations
from django.db.models import Max, OuterRef, Subquery

from core.times import span_of
from registry.rules.border import BorderPosition
from registry.rules.participation import Days
from registry.rules.profile import NOTHING, Profile

ZERO = Decimal(0)
Events = dict[tuple[int, str], list[tuple[Any, ...]]]
Kinds = dict[bool, Profile]  # existing MW under False, and new MW under True


def _events(apps: Any, subject_type: str) -> Events:
    """By subject and action: the events' ids and times, the oldest first."""
    found = defaultdict(list)
    rows = apps.get_model("core", "AuditEvent").objects.filter(subject_type=subject_type)
    for subject, action, *event in rows.order_by("pk").values_list(
        "subject_id", "action", "pk", "at"
    ):
        found[subject, action].append(tuple(event))
    return found


def _awards(apps: Any) -> Counter[tuple[Any, ...]]:
    won = apps.get_model("auctions", "PairOutcome").objects.filter(
        clearing__is_current=True, clearing__auction__state="published", cleared_mw__gt=0
    )
    return Counter(
        won.values_list(
            "clearing__auction__period",
            "clearing__auction__name",
            "pair__offer__application__cmu",
            "cleared_mw",
            "paid_price",
        )
    )


class _Commitments:
    def __init__(self, apps: Any) -> None:
        self.model = apps.get_model("registry", "CommitmentEntry")
        self.entries: list[Any] = []
        self.events, self.awards = _events(apps, "registry.obligation"), _awards(apps)
        applications = apps.get_model("registry", "Application").objects
        self.applications = {
            (cmu, period): rest
            for cmu, period, *rest in applications.values_list(
                "cmu", "period", "area", "existing_mw", "new_capacity_mw"
            )
        }
        obligations = apps.get_model("registry", "Obligation").objects.select_related(
            "period__mechanism__zone", "cmu__control_area__zone"
        )
        self.obligations = {each.pk: each for each in obligations.order_by("pk")}
        self.left: dict[int, Kinds] = {}
        self.roots: dict[int, Any] = {}
        self.existing: dict[tuple[int, int], Profile] = defaultdict(lambda: NOTHING)
        for each in self.obligations.values():
            (self._trade if each.taken_from_id else self._buy)(each)
        for each in self.obligations.values():
            if each.agreed_last_day:
                cancelled = Days(each.last_day + timedelta(days=1), each.agreed_last_day)
                ended = {new: -mw.within(cancelled) for new, mw in self.left[each.pk].items()}
                self._add(each, ended, "termination", self._event(each, "terminated"))

    def _event(self, obligation: Any, action: str) -> tuple[Any, ...]:
        return next(iter(self.events[obligation.pk, action]), (None, obligation.starts_at))

    def _application(self, obligation: Any) -> Any:
        return self.applications.get((obligation.cmu_id, obligation.period_id), (None, ZERO, ZERO))

    def _buy(self, each: Any) -> None:
        days, key = _agreed_days(each), (each.cmu_id, each.period_id)
        _, existing_mw, new_mw = self._application(each)
        # A contract of several years is for new capacity. Otherwise existing MW were sold first.
        if not new_mw:
            old_mw = each.quantity_mw
        elif days.last > each.period.last_day:
            old_mw = ZERO
        else:
            old_mw = min(
                each.quantity_mw, max(existing_mw - self.existing[key].most_mw(days), ZERO)
            )
        kinds = {
            False: Profile.flat(days, old_mw),
            True: Profile.flat(days, each.quantity_mw - old_mw),
        }
        self.existing[key] += kinds[False]
        self.left[each.pk], self.roots[each.pk] = kinds, each
        award = (each.period_id, each.origin, each.cmu_id, each.quantity_mw, each.price)
        self.awards[award] -= 1
        cause = "award" if self.awards[award] >= 0 else "recording"
        self._add(each, kinds, cause, self._event(each, "created"))

    def _trade(self, each: Any) -> None:
        source, event = self.obligations[each.taken_from_id], self._event(each, "created")
        traded, left = Profile.flat(_agreed_days(each), each.quantity_mw), self.left[source.pk]
        existing = traded.capped_by(left[False])
        kinds = {False: existing, True: traded - existing}
        self.left[source.pk] = {new: left[new] - mw for new, mw in kinds.items()}
        self.left[each.pk], self.roots[each.pk] = kinds, self.roots[source.pk]
        self._add(source, {new: -mw for new, mw in kinds.items()}, "trade", event, each.pk)
        self._add(each, kinds, "trade", event, each.pk)

    def _add(
        self,
        obligation: Any,
        kinds: Kinds,
        cause: str,
        event: tuple[Any, ...],
        trade: int | None = None,
    ) -> None:
        mechanism, zone = obligation.period.mechanism, obligation.cmu.control_area.zone
        for is_new, profile in kinds.items():
            for days, mw in profile.spans():
                starts_at, ends_at = span_of(days.first, days.last, mechanism.zone.timezone)
                self.entries.append(
                    self.model(
                        cmu_id=obligation.cmu_id,
                        mechanism_id=mechanism.pk,
                        obligation_id=obligation.pk,
                        contract_id=self.roots[obligation.pk].pk,
                        trade_id=trade,
                        cause=cause,
                        change_mw=mw,
                        is_new=is_new,
                        area_id=self._application(obligation)[0],
                        zone_id=None if zone.country == mechanism.zone.country else zone.pk,
                        first_day=days.first,
                        last_day=days.last,
                        starts_at=starts_at,
                        ends_at=ends_at,
                        event_id=event[0],
                        entered_at=event[1],
                        is_inherited=True,
                    )
                )


def _agreed_days(obligation: Any) -> Days:
    return Days(obligation.first_day, obligation.agreed_last_day or obligation.last_day)


def _open_border(
    apps: Any, border: Any, commitments: _Commitments, events: dict[str, Events]
) -> None:
    """Enter what the border has now, as opening movements."""
    days = Days(border.period.first_day, border.period.last_day)
    event = (events["entrycapacity"][border.pk, "set"] or [(None, border.set_at)])[-1]
    holdings = {each.cmu_id: each for each in border.holdings.order_by("pk")}
    held = {cmu: Profile.flat(days, each.quantity_mw) for cmu, each in holdings.items()}
    owed, carrying = defaultdict(list), set()
    for each in commitments.entries:
        if (each.mechanism_id, each.zone_id) == (border.period.mechanism_id, border.zone_id):
            owed[each.cmu_id].append((Days(each.first_day, each.last_day) & days, each.change_mw))
            if commitments.roots[each.obligation_id].first_day < days.first <= each.last_day:
                carrying.add(each.cmu_id)
    position = BorderPosition(
        days,
        border.maximum_mw,
        on_offer_mw=border.reserved_mw,
        held=held,
        owed={cmu: Profile.of(spans) for cmu, spans in owed.items()},
    )
    moves: list[tuple[Any, ...]] = [
        ("maximum", "free", Profile.flat(days, border.maximum_mw), "maximum", event),
        ("free", "on_offer", Profile.flat(days, border.reserved_mw), "auction", event),
    ]
    allocated_mw = {cmu: each.quantity_mw for cmu, each in holdings.items()}
    transfers = apps.get_model("registry", "Transfer").objects.filter(
        holding__entry_capacity=border, state="recorded"
    )
    transferred = []
    for each in transfers.select_related("holding").order_by("pk"):
        allocated_mw[each.holding.cmu_id] += each.quantity_mw
        allocated_mw[each.receiver_id] -= each.quantity_mw
        recorded = (events["transfer"][each.pk, "recorded"] or [event])[-1]
        mw = Profile.flat(days, each.quantity_mw)
        transferred.append((each.holding.cmu_id, each.receiver_id, mw, "transfer", recorded))
    returned = []
    for cmu, net_mw in allocated_mw.items():
        changes, mw = events["holding"][holdings[cmu].pk, "changed"] or [event], abs(net_mw)
        if net_mw > 0:
            moves.append(("free", cmu, Profile.flat(days, mw), "allocation", changes[0]))
        else:  # it was transferred MW of a sale that was then cancelled
            returned.append((cmu, "free", Profile.flat(days, mw), "return", changes[-1]))
    moves += transferred + returned
    for cmu, mw in position.to_cover(sorted(carrying)).items():
        moves.append(("free", cmu, mw, "allocation", event))
        held[cmu] = held.get(cmu, NOTHING) + mw
        border.holdings.update_or_create(
            cmu_id=cmu, defaults={"quantity_mw": held[cmu].on(days.last)}
        )
    movement = apps.get_model("registry", "Movement")
    movement.objects.bulk_create(
        movement(
            entry_capacity=border,
            source="held" if isinstance(source, int) else source,
            target="held" if isinstance(target, int) else target,
            giver_id=source if isinstance(source, int) else None,
            receiver_id=target if isinstance(target, int) else None,
            quantity_mw=mw,
            first_day=own.first,
            last_day=own.last,
            cause=cause,
            event_id=event_id,
            entered_at=at,
            is_inherited=True,
        )
        for source, target, profile, cause, (event_id, at) in moves
        for own, mw in profile.spans()
    )
    border.allocated_mw, border.excess_mw = position.held_mw, position.excess_mw
    border.save()


def inherit(apps: Any, _schema_editor: Any) -> None:
    if apps.get_model("registry", "CommitmentEntry").objects.exists():
        return
    commitments = _Commitments(apps)
    in_order = sorted(commitments.entries, key=lambda each: each.event_id or 0)
    commitments.model.objects.bulk_create(in_order, batch_size=500)
    events = {
        name: _events(apps, f"registry.{name}") for name in ("entrycapacity", "holding", "transfer")
    }
    borders = apps.get_model("registry", "EntryCapacity").objects.filter(movements=None)
    for border in borders.select_related("period").order_by("pk"):
        _open_border(apps, border, commitments, events)
    checks = apps.get_model("settlement", "AvailabilityCheck").objects
    if last_check := checks.aggregate(last=Max("pk"))["last"]:
        apps.get_model("books", "Upgrade").objects.create(last_check=last_check)


def fill_new_fields(apps: Any, _schema_editor: Any) -> None:
    periods = apps.get_model("registry", "DeliveryPeriod").objects.filter(pk=OuterRef("period"))
    auctions = apps.get_model("auctions", "Auction").objects.filter(first_day=None)
    auctions.update(first_day=Subquery(periods.values("first_day")))
    borders = apps.get_model("adequacy", "Contribution").objects.filter(pk=OuterRef("contribution"))
    recommendations = apps.get_model("adequacy", "Recommendation").objects.filter(result=None)
    recommendations.update(result=Subquery(borders.values("result")))


class Migration(migrations.Migration):
    dependencies = [
        ("adequacy", "0002_target_years"),
        ("auctions", "0002_net_quantities"),
        ("books", "0001_initial"),
        ("registry", "0002_ledger_of_mw"),
        ("settlement", "0001_initial"),
    ]
    operations = [
        migrations.RunPython(inherit, migrations.RunPython.noop),
        migrations.RunPython(fill_new_fields, migrations.RunPython.noop),
    ]
