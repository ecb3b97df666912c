"""Working out each contract's months again, and drafting a statement for each that differs."""

import hashlib
import json
from collections import Counter, defaultdict
from collections.abc import Iterator
from datetime import date, datetime, timedelta

from core.errors import Refused
from core.quantities import ZERO
from core.times import day_of, end_of_month, span_of
from registry.models import Cmu, DeliveryPeriod, Obligation
from settlement.files.contract import contract_text
from settlement.files.months import month_as_json
from settlement.models import PlannedCheck, Statement
from settlement.queries import records
from settlement.queries.checks import with_state
from settlement.queries.records import contracts_in
from settlement.rules.commitments import Timeline
from settlement.rules.hours import treatment_of
from settlement.rules.payments import CheckedHour, Month, settle

_MONEY = ("capacity_payment", "before_limits", "penalty", "termination_charge", "net")


class Drafter:
    """It reads a period's records once, and writes nothing."""

    def __init__(self, period: DeliveryPeriod, through: date | None, now: datetime) -> None:
        self.period, self.mechanism, self.through = period, period.mechanism, through
        self.timezone, span = self.mechanism.timezone, records.span_of_period(period)
        self.today = day_of(now, self.timezone)
        current = self.mechanism.payment_terms.filter(is_current=True).order_by("valid_from")
        self.terms = {each.rule: each for each in current.filter(valid_from__lte=period.last_day)}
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
        contract = records.contract_of(obligation)
        ended = contract.termination and (obligation.last_day < self.today or not obligation.days)
        return max(self.through or date.min, contract.final_day if ended else date.min)

    def _short_hours(
        self, cmu: Cmu, timeline: Timeline, last: date
    ) -> dict[int, list[CheckedHour]]:
        """By obligation. The database leaves out the hours in which nothing can have lacked."""
        found, excuses = defaultdict(list), self.excuses.of(cmu)
        start, end = span_of(self.period.first_day, min(last, self.period.last_day), self.timezone)
        for span, owed in timeline.committed():
            rows = self.mechanism.checks.filter(
                cmu=cmu,
                is_current=True,
                hour__gte=max(span.starts_at, start),
                hour__lt=min(span.ends_at, end),
                available_mw__lt=owed.to_all_mw,
            )
            for check, hour, available_mw in rows.order_by().values_list(
                "pk", "hour", "available_mw"
            ):
                if self.reference is None:
                    raise Refused(f"Publish the terms of checks for {self.period} first.")
                treatment = treatment_of(hour, self.reference, excuses)
                for obligation, mw in owed.to_mechanism.items():
                    found[obligation].append(
                        CheckedHour(hour, mw, owed.to_all_mw, available_mw, treatment, check)
                    )
        return found

    def drafts(self, cmu: Cmu, obligations: list[Obligation]) -> Iterator[Statement]:
        last = {each.pk: self._last_day_of(each) for each in obligations}
        if max(last.values()) < self.period.first_day:
            return
        timeline = self.timelines[cmu.pk]
        hours = self._short_hours(cmu, timeline, end_of_month(max(last.values())))
        # By day and not by period, whose index would have the database scan every CMU's statements.
        days = self.period.first_day, self.period.last_day
        issued = Statement.objects.filter(
            obligation__in=obligations, first_day__range=days, correction=None
        )
        latest = {
            (each.obligation_id, each.first_day): each
            for each in issued.order_by().defer("month", "contract")
        }
        for obligation in obligations:
            contract, period = records.contract_of(obligation), self.period.days
            terms = list(self.terms)
            text = contract_text(contract, period, self.timezone, terms)
            missing = Counter(
                day_of(hour, self.timezone).replace(day=1)
                for hour in self.missing[cmu.pk]
                if obligation.pk in timeline.at(hour).to_mechanism
            )
            own = hours[obligation.pk]
            for month in settle(contract, period, self.timezone, terms, own, last[obligation.pk]):
                earlier = latest.get((obligation.pk, month.days.first))
                if draft := self._draft(month, earlier):
                    draft.obligation_id, draft.contract = obligation.pk, text
                    draft.missing_results = missing[month.days.first.replace(day=1)]
                    yield draft

    def _draft(self, month: Month, earlier: Statement | None) -> Statement | None:
        document = month_as_json(month)
        essence = [document[key] for key in (*_MONEY, "lines")]
        digest = hashlib.sha256(json.dumps(essence).encode()).hexdigest()
        if earlier.digest == digest if earlier else not (month.mw_days or month.fee):
            return None
        terms = self.terms[month.terms]
        return Statement(
            period_id=self.period.pk,
            first_day=month.days.first,
            version=earlier.version + 1 if earlier else 1,
            corrects_id=earlier.pk if earlier else None,
            terms_id=terms.pk,
            charged_mwh=sum((each.non_available_mw for each in month.lines if each.amount), ZERO),
            amount=month.net - (earlier.net if earlier else ZERO),
            month=document,
            digest=digest,
            due_on=self.today + timedelta(days=terms.payment_days),
            **{name: getattr(month, name) for name in _MONEY},
        )
