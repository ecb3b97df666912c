"""Who sees which money: the provider, the operator and both NRAs. A TSO sees no price."""

from collections.abc import Iterator
from datetime import date, datetime
from typing import Any

from django.db.models import Case, Max, Min, OuterRef, Q, QuerySet, Value, When
from django.db.models.functions import Abs

from core.actor import Actor
from core.models import AuditEvent, Role
from core.models.sums import sum_of
from core.quantities import ZERO
from core.tables import Source
from core.times import DAY, day_of, end_of_month, span_of
from registry.models import DeliveryPeriod, Mechanism, Obligation
from registry.queries.mechanisms import operated, regulated
from registry.queries.participation import priced
from registry.queries.positions import same_plant
from settlement.files.contract import write_folder
from settlement.models import (
    Payment,
    PaymentTerms,
    PostingLine,
    ReferencePrice,
    ReferencePriceFile,
    SettlementDraft,
    SettlementRun,
    Statement,
    Suspension,
    Termination,
)
from settlement.queries.records import contracts_in, prices_in
from settlement.rules.hours import Span
from settlement.rules.terms import absence_pays


def payment_terms(_actor: Actor) -> QuerySet[PaymentTerms]:
    return PaymentTerms.objects.select_related("mechanism__zone", "reference_zone")


def reference_prices(_actor: Actor) -> QuerySet[ReferencePrice]:
    rows = ReferencePrice.objects.select_related("mechanism__zone")
    return rows.alias(in_force=Q(replaced_by=None))


def price_files(_actor: Actor) -> QuerySet[ReferencePriceFile]:
    return ReferencePriceFile.objects.select_related("mechanism")


def drafts(actor: Actor) -> QuerySet[SettlementDraft]:
    own = actor.view(operator=operated(actor, "period__mechanism"))
    return SettlementDraft.objects.filter(own).select_related("period__mechanism__zone")


def runs(actor: Actor) -> QuerySet[SettlementRun]:
    seen = actor.view(
        operator=operated(actor, "period__mechanism"), nra=regulated(actor, "period__mechanism")
    )
    return SettlementRun.objects.filter(seen).select_related("period__mechanism__zone")


def with_payments(rows: QuerySet[Statement], today: date) -> QuerySet[Any]:
    states = Statement.State
    settling = PostingLine.objects.filter(statement=OuterRef("pk"), kind__in=PostingLine.SETTLING)
    return rows.annotate(  # type: ignore[no-redef]
        paid=Abs(sum_of(settling, "amount")),
        state=Case(
            When(amount=0, then=Value(states.NOTHING)),
            When(paid__gte=Abs("amount"), then=Value(states.PAID)),
            When(due_on__lt=today, then=Value(states.OVERDUE)),
            default=Value(states.DUE),
        ),
    )


def statements(actor: Actor) -> QuerySet[Any]:
    rows = Statement.objects.filter(priced(actor, "period__mechanism"))
    return (
        with_payments(rows, actor.today)
        .select_related("obligation", "cmu__provider", "period__mechanism__zone")
        .defer("month", "contract")
    )


def payments(actor: Actor) -> QuerySet[Payment]:
    seen = priced(actor, "statement__period__mechanism", "statement__cmu")
    rows = Payment.objects.filter(seen).select_related("statement__obligation", "statement__cmu")
    return rows.defer("statement__month", "statement__contract")


def terminations(actor: Actor) -> QuerySet[Termination]:
    seen = Obligation.objects.filter(priced(actor, "period__mechanism"))
    rows = Termination.objects.filter(Q(obligation__in=seen) | Q(reinstated__in=seen))
    return rows.select_related("obligation__cmu", "reinstated__cmu")


def last_day_to_settle(actor: Actor, period: DeliveryPeriod) -> date | None:
    """The end of the period's latest month that is over."""
    today = day_of(actor.now, period.mechanism.timezone)
    last = period.last_day if period.last_day < today else today.replace(day=1) - DAY
    return last if last >= period.first_day else None


def first_day_to_settle(period: DeliveryPeriod) -> date | None:
    """The first on which a contract runs or sold entry capacity is charged, if there is any."""
    sales = period.auctions.filter(borders__sale_price__gt=0, is_rehearsal=False)
    days = [
        contracts_in(period).filter(voided_at=None).aggregate(day=Min("first_day"))["day"],
        period.statements.aggregate(day=Min("first_day"))["day"],  # their contracts may be void
        *(each.days.first for each in sales),
    ]
    return min((max(day, period.first_day) for day in days if day), default=None)


def unsettled_periods(actor: Actor) -> Iterator[tuple[DeliveryPeriod, str]]:
    """Each of the operator's periods in which a run could issue something, and why."""
    own = DeliveryPeriod.objects.filter(actor.view(operator=operated(actor, "mechanism")))
    for period in own.select_related("mechanism__zone"):
        run, contracts = period.settlements.first(), contracts_in(period)
        last, settled = last_day_to_settle(actor, period), run.through if run else None
        terminated = contracts.filter(termination__isnull=False)
        if run:
            terminated = terminated.filter(termination__decided_at__gt=run.inputs_at)
        if last and last != settled and (first_day_to_settle(period) or date.max) <= last:
            yield period, f"up to {last:%B %Y}"
        elif terminated.exists():
            yield period, "after a termination"
        elif run and _records_changed(run):
            yield period, "again, since its records have changed"


def lacking_a_period(actor: Actor) -> QuerySet[Mechanism]:
    """The operator's mechanisms in which a long contract has run past the defined periods."""
    today = {"first_day__lte": actor.today, "last_day__gte": actor.today}
    running = Obligation.objects.filter(**today).values("period__mechanism")
    covered = DeliveryPeriod.objects.filter(**today).values("mechanism")
    return actor.party.operated_mechanisms.filter(pk__in=running).exclude(pk__in=covered)


def _records_changed(run: SettlementRun) -> bool:
    latest = run.period.statements.aggregate(day=Max("first_day"))["day"]
    if not latest:
        return False
    through = min(end_of_month(latest), run.period.last_day)
    period, since, mechanism = run.period, run.inputs_at, run.period.mechanism
    start, end = span_of(period.first_day, through, mechanism.timezone)
    within = Q(starts_at__lt=end, ends_at__gt=start)
    cmus = contracts_in(period).values("cmu")
    obligations = Obligation.objects.filter(cmu__in=same_plant(cmus), starts_at__lt=end)
    checks = mechanism.checks.filter(hour__gte=start, hour__lt=end)
    prices = mechanism.reference_prices.filter(starts_at__gte=start, starts_at__lt=end)
    areas = cmus.values("cmu__control_area")
    changes = (
        checks.filter(pk__gt=run.last_check or 0, reported_at__gt=since),
        checks.filter(withdrawn_at__gt=since),
        prices.filter(file__gt=run.last_price_file or 0),
        _events_since(
            since, period.auctions.filter(entry_sold_at__isnull=False, is_rehearsal=False)
        ),
        mechanism.exemptions.filter(within, decided_at__gt=since),
        mechanism.payment_terms.filter(published_at__gt=since, valid_from__lte=through),
        Suspension.objects.filter(within, changed_at__gt=since, control_area__in=areas),
        _events_since(since, obligations),
        period.statements.filter(obligation__corrected_at__gt=since),
        _events_since(since, mechanism.stress_events.filter(starts_at__lt=end)),
    )
    return any(rows.exists() for rows in changes)


def _events_since(since: datetime, subjects: QuerySet[Any]) -> QuerySet[AuditEvent]:
    """For rows that do not themselves say when they changed."""
    return AuditEvent.objects.filter(
        at__gt=since,
        subject_type=subjects.model._meta.label_lower,
        subject_id__in=subjects.values("pk"),
    )


def absence_warnings(terms: PaymentTerms, actor: Actor) -> list[str]:
    """For each delivery period in which the terms hold, and whose checks have terms (Art. 20(4)).

    The contracts' prices are used only for those who may see them all.
    """
    mechanism = terms.mechanism
    later = mechanism.payment_terms.filter(is_current=True, valid_from__gt=terms.valid_from)
    until = min(later.values_list("valid_from", flat=True), default=date.max)
    periods = mechanism.periods.filter(
        last_day__gte=terms.valid_from, first_day__lt=until, check_terms__isnull=False
    )
    found = []
    for period in periods.select_related("check_terms").order_by("first_day"):
        count, dearest = period.check_terms.minimum_checks, None
        if actor.acts_as(Role.OPERATOR, mechanism.operator_id):
            dearest = contracts_in(period).aggregate(price=Max("price"))["price"]
        reasons = absence_pays(
            terms.rule, count, min(count, len(period.check_terms.months)), dearest
        )
        found += [f"{period.name}: {reason}" for reason in reasons]
    # Until checks have terms, what holds however often a CMU is checked.
    return found if periods else list(absence_pays(terms.rule, 8760, 12, ZERO))


def replay_folder(statement: Statement) -> list[Source]:
    """The period so far, as it stood then: earlier months count for limits and escalation."""
    period, run = statement.period, statement.run
    issued = Statement.objects.filter(obligation=statement.obligation, period=period, run__lte=run)
    if run.rule_version == "1" or not statement.month["termination_fee"]:
        issued = issued.filter(first_day__lte=statement.first_day)  # only a fee counts later months
    if statement.month.get("is_struck_out"):
        issued = issued.filter(pk=statement.pk)
    months = dict(issued.order_by("first_day", "version").values_list("first_day", "month"))
    lines = (line for month in months.values() for line in month["lines"])
    through = date.fromisoformat(statement.month["last_day"])
    zones = {
        option["zone"]
        for month in months.values()
        for option in filter(None, (month.get("option"), month.get("option_at_reference")))
    }
    span = Span(*span_of(period.first_day, through, period.mechanism.timezone))
    prices = prices_in(period.mechanism, span, run.last_price_file or 0, zones)
    return write_folder(statement.contract, through, lines, run.rule_version, prices)
