"""Working out each contract's months again, and drafting a statement for each that differs."""

import hashlib
import json
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from datetime import date, datetime, timedelta
from decimal import Decimal
from typing import Any

from django.db.models import Max, QuerySet

from core.errors import Refused
from core.quantities import ZERO
from core.times import day_of, end_of_month, span_of
from registry.models import Cmu, DeliveryPeriod, Obligation
from registry.rules.participation import Days
from settlement.files.contract import contract_text
from settlement.files.months import entry_month_as_json, month_as_json
from settlement.models import AvailabilityCheck, PlannedCheck, Statement
from settlement.queries import records
from settlement.queries.allocations import allocations_in
from settlement.queries.checks import with_state
from settlement.queries.records import contracts_in
from settlement.rules.changes import why_it_changed
from settlement.rules.commitments import Timeline
from settlement.rules.hours import Span, treatment_of
from settlement.rules.paybacks import ReferencePrices
from settlement.rules.payments import CheckedHour, Contract, Month, months_of, settle
from settlement.rules.terms import Terms, in_force
from settlement.rules.twelfths import Purchase, entry_charges

_MONEY = ("capacity_payment", "before_limits", "penalty", "termination_charge", "net")
_OF_AN_OPTION = ("payback", "cost_gap", "missing_price_hours")
_Latest = dict[tuple[int | None, date], Statement]  # by contract and first day


def _highest(rows: QuerySet[Any]) -> int:
    return int(rows.aggregate(last=Max("pk", default=0))["last"])


class Drafter:
    """It reads a period's records once, and writes nothing."""

    def __init__(self, period: DeliveryPeriod, through: date | None, now: datetime) -> None:
        self.period, self.mechanism, self.through = period, period.mechanism, through
        self.timezone, span = self.mechanism.timezone, records.span_of_period(period)
        self.today = day_of(now, self.timezone)
        self.last_entry = _highest(self.mechanism.commitments.all())
        self.last_check = _highest(AvailabilityCheck.objects.all())
        self.last_price_file = _highest(self.mechanism.price_files.all())
        current = self.mechanism.payment_terms.filter(is_current=True).order_by("valid_from")
        self.terms = {each.rule: each for each in current.filter(valid_from__lte=period.last_day)}
        has_options = any(each.strike_price is not None for each in self.terms)
        self.prices = ReferencePrices(
            records.prices_in(self.mechanism, span, self.last_price_file) if has_options else ()
        )
        self.missing_prices: dict[str, set[Span]] = defaultdict(set)  # by zone
        self.purchases = _purchases(period)
        self.excuses = records.ExcusesIn(self.mechanism, span)
        self.timelines = records.timelines(contracts_in(period).values("cmu"), self.mechanism.pk)
        self.reference = None
        self.missing: dict[int, list[datetime]] = defaultdict(list)
        if terms := getattr(period, "check_terms", None):
            self.reference = terms.reference(records.stress_in(self.mechanism, span))
            lacking = with_state(terms.planned.all(), now).filter(
                state__in=[PlannedCheck.State.MISSING, PlannedCheck.State.OVERDUE]
            )
            for cmu, hour in lacking.values_list("cmu", "hour").iterator():
                self.missing[cmu].append(hour)

    def _last_day_of(self, obligation: Obligation) -> date:
        """A contract that has ended early need not wait for its month to be settled."""
        is_over = obligation.last_day < self.today or not obligation.days
        has_ended = obligation.agreed_last_day and is_over
        final_day = max(obligation.last_day, obligation.first_day) if has_ended else date.min
        return max(self.through or date.min, final_day)

    def _short_hours(
        self, cmu: Cmu, timeline: Timeline, last: date
    ) -> dict[int, list[CheckedHour]]:
        """By obligation. The database leaves out the hours in which nothing can have lacked."""
        found, excuses = defaultdict(list), self.excuses.of(cmu)
        start, end = span_of(self.period.first_day, min(last, self.period.last_day), self.timezone)
        for entry, as_judged in [(None, timeline), *timeline.before_terminations()]:
            results = self.mechanism.checks.filter(
                cmu=cmu, is_current=True, judged_before_entry=entry
            ).order_by()
            for span, owed in as_judged.committed():
                rows = results.filter(
                    hour__gte=max(span.starts_at, start),
                    hour__lt=min(span.ends_at, end),
                    available_mw__lt=owed.to_all_mw,
                )
                for check, hour, available_mw in rows.values_list("pk", "hour", "available_mw"):
                    if self.reference is None:
                        raise Refused(f"Publish the terms of checks for {self.period} first.")
                    treatment = treatment_of(hour, self.reference, excuses)
                    for obligation, mw in owed.to_mechanism.items():
                        found[obligation].append(
                            CheckedHour(hour, mw, owed.to_all_mw, available_mw, treatment, check)
                        )
        return found

    def drafts(self, cmu: Cmu, obligations: list[Obligation]) -> Iterator[Statement]:
        """Those of its contracts, and of the entry capacity that it has bought."""
        # By day and not by period, whose index would have the database scan every CMU's statements.
        issued = Statement.objects.filter(
            cmu=cmu, first_day__range=(self.period.first_day, self.period.last_day), correction=None
        )
        latest: _Latest = {
            (each.obligation_id, each.first_day): each
            for each in issued.order_by().defer("month", "contract")
            if each.period_id == self.period.pk
        }
        standing = [
            each
            for each in obligations
            if each.agreed_days & self.period.days and not each.voided_at
        ]
        drafts = [*self._of_contracts(cmu, standing, latest), *self._of_entry(cmu, latest)]
        for obligation in (each for each in obligations if each.corrected_at):
            drafts += self._struck_out(obligation, latest)
            _say_it_was_corrected(obligation, drafts)
        for draft in drafts:
            draft.cmu_id = cmu.pk
            yield draft

    def _struck_out(self, obligation: Obligation, left: _Latest) -> Iterator[Statement]:
        """Take back each statement for days that a correction has taken from the contract."""
        terms = list(self.terms)
        for (contract_id, first_day), earlier in left.items():
            if contract_id == obligation.pk:
                days = Days(first_day, end_of_month(first_day)) & self.period.days
                mw = obligation.quantity_mw
                nothing = Contract(obligation.price, [(days, mw), (days, -mw)])
                (month,) = settle(nothing, self.period.days, self.timezone, terms, [], days.last)
                if draft := self._draft(month, earlier):
                    draft.obligation_id, draft.missing_results = obligation.pk, 0
                    draft.contract = contract_text(nothing, self.period.days, self.timezone, terms)
                    draft.month["is_struck_out"] = True
                    yield draft

    def _of_contracts(
        self, cmu: Cmu, obligations: Sequence[Obligation], latest: _Latest
    ) -> Iterator[Statement]:
        """It takes the months that it has worked out away from `latest`."""
        last = {each.pk: self._last_day_of(each) for each in obligations}
        if max(last.values(), default=date.min) < self.period.first_day:
            return
        timeline, terms = self.timelines[cmu.pk], list(self.terms)
        hours = self._short_hours(cmu, timeline, end_of_month(max(last.values())))
        for obligation in (each for each in obligations if last[each.pk] >= self.period.first_day):
            contract, through = records.contract_of(obligation), end_of_month(last[obligation.pk])
            text = contract_text(contract, self.period.days, self.timezone, terms)
            missing = Counter(
                day_of(hour, self.timezone).replace(day=1)
                for hour in self.missing[cmu.pk]
                if obligation.pk in timeline.at(hour).to_mechanism
            )
            end = span_of(through, through, self.timezone)[1]
            own = [each for each in hours[obligation.pk] if each.hour < end]
            for month in settle(
                contract, self.period.days, self.timezone, terms, own, through, prices=self.prices
            ):
                for option in filter(None, (month.option, month.option_at_reference)):
                    self.missing_prices[option.zone].update(option.missing)
                if draft := self._draft(month, latest.pop((obligation.pk, month.days.first), None)):
                    draft.obligation_id, draft.contract = obligation.pk, text
                    draft.missing_results = missing[month.days.first.replace(day=1)]
                    yield draft

    def _draft(self, month: Month, earlier: Statement | None) -> Statement | None:
        document = month_as_json(month)
        essence = [document[key] for key in (*_MONEY, "lines")]
        if month.cost_gap or (month.option and month.option.lines):
            essence += [document["cost_gap"], document["option"]["lines"]]
        digest = _digest(essence)
        has_content = month.mw_days or month.fee or month.lines
        if earlier.digest == digest if earlier else not has_content:
            return None
        return self._statement(
            document,
            month.terms,
            earlier,
            digest=digest,
            reason=" ".join(why_it_changed(earlier.month, document)) if earlier else "",
            charged_mwh=sum((each.non_available_mw for each in month.lines if each.amount), ZERO),
            **{name: getattr(month, name) for name in (*_MONEY, *_OF_AN_OPTION)},
        )

    def _of_entry(self, cmu: Cmu, latest: _Latest) -> Iterator[Statement]:
        if not (cmu.pk in self.purchases and self.through):
            return
        charges = entry_charges(self.purchases[cmu.pk], self.period.days)
        for days in (each for each in months_of(self.period.days) if each.first <= self.through):
            earlier, charge = (
                latest.get((None, days.first)),
                sum((e.amount for e in charges[days]), ZERO),
            )
            if charge != (earlier.entry_charge if earlier else ZERO):
                terms = in_force(self.terms, days.first)
                yield self._statement(
                    entry_month_as_json(days, terms, charges[days]),
                    terms,
                    earlier,
                    digest=_digest(float(charge)),
                    reason="The entry capacity that is charged has changed." * bool(earlier),
                    entry_charge=charge,
                    missing_results=0,
                    **dict.fromkeys(("charged_mwh", *_MONEY), ZERO) | {"net": -charge},
                )

    def _statement(
        self,
        document: dict[str, Any],
        terms: Terms,
        earlier: Statement | None,
        net: Decimal,
        **values: Any,
    ) -> Statement:
        stored = self.terms[terms]
        return Statement(
            period_id=self.period.pk,
            first_day=date.fromisoformat(document["first_day"]),
            version=earlier.version + 1 if earlier else 1,
            corrects=earlier,
            terms_id=stored.pk,
            net=net,
            amount=net - (earlier.net if earlier else ZERO),
            month=document,
            due_on=self.today + timedelta(days=stored.payment_days),
            **values,
        )


def _say_it_was_corrected(obligation: Obligation, drafts: list[Statement]) -> None:
    assert obligation.corrected_at
    for draft in (each for each in drafts if each.obligation_id == obligation.pk):
        if draft.corrects and draft.corrects.run.inputs_at <= obligation.corrected_at:
            draft.reason = f"The contract {'is void' if obligation.voided_at else 'was corrected'}."


def _digest(essence: object) -> str:
    return hashlib.sha256(json.dumps(essence).encode()).hexdigest()


def _purchases(period: DeliveryPeriod) -> dict[int, list[Purchase]]:
    """By CMU. One that was charged before is there even if it has none left."""
    charged = period.statements.filter(obligation=None).values_list("cmu", flat=True)
    found: dict[int, list[Purchase]] = {cmu: [] for cmu in charged.order_by().distinct()}
    for each in allocations_in(period):
        auction, price = each.border.auction, each.border.sale_price or ZERO
        for cmu, quantity in each.charged.items():
            purchase = Purchase(auction.pk, auction.name, each.border.zone_code, price, quantity)
            found.setdefault(cmu, []).append(purchase)
    return found
