"""Laws EUR 2 and EUR 4: what statements say, run after run."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from datetime import date, datetime
from fractions import Fraction
from itertools import groupby
from operator import attrgetter

from django.db.models import F, Max, QuerySet

from books.laws.days import day_text
from books.laws.money import SIGNS, cents, in_eur, months, worth
from books.laws.rows import CERTAINLY_BEFORE, Breach, Rows
from registry.models import CommitmentEntry, Obligation
from settlement.models import AvailabilityCheck, SettlementRun, Statement, Termination


def _statements(rows: Rows) -> QuerySet[Statement]:
    return Statement.objects.filter(period__mechanism=rows.mechanism).order_by()


def lacks_stay_charged(rows: Rows) -> Iterator[Breach]:
    """EUR 2, for each contract that was traded or terminated, or whose plant's was."""
    relieved = CommitmentEntry.objects.filter(change_mw__lt=0)
    plants = {
        each for cmu in set(relieved.values_list("cmu", flat=True)) for each in rows.plant(cmu)
    }
    restated = _statements(rows).filter(version__gt=1, obligation__isnull=False)
    for contract, period, cmu in restated.values_list("obligation", "period", "cmu").distinct():
        if cmu in plants:
            own = _statements(rows).filter(obligation=contract, period=period)
            of_plant = Obligation.objects.filter(cmu__in=rows.plant(cmu))
            yield from _lowered(
                list(own.select_related("run").defer("contract").order_by("run_id")),
                of_plant.aggregate(at=Max("corrected_at"))["at"],
            )
    yield from _results_are_kept(rows)


def _lowered(statements: list[Statement], corrected_at: datetime | None) -> Iterator[Breach]:
    """Each earlier state of a contract's period against the latest.

    A corrected contract may lower a lack, so states from before the plant's last one do not count.
    """
    latest = {each.first_day: each for each in statements}
    is_inherited = all(each.run.rule_version == "1" for each in statements if each.corrects_id)
    state: dict[date, Statement] = {}
    for _, run in groupby(statements, attrgetter("run_id")):
        state |= {each.first_day: each for each in run}
        if corrected_at and all(_may_precede(each.run, corrected_at) for each in state.values()):
            continue
        if text := _lower(list(state.values()), [latest[day] for day in state]):
            yield Breach("EUR 2", f"OBL-{statements[0].obligation_id:06}: {text}", is_inherited)
            return


def _may_precede(run: SettlementRun, moment: datetime) -> bool:
    return run.inputs_at < moment + CERTAINLY_BEFORE


def _lower(before: list[Statement], after: list[Statement]) -> str:
    earlier, later = (
        {line["check"]: line for each in own for line in each.month["lines"]}
        for own in (before, after)
    )
    gone = [check for check in earlier if check not in later]
    standing = AvailabilityCheck.objects.filter(pk__in=gone, is_current=True)
    smaller = [
        check
        for check in earlier.keys() & later.keys()
        if later[check]["non_available_mw"] < earlier[check]["non_available_mw"]
    ]
    if lost := [*standing.values_list("pk", flat=True), *smaller]:
        return f"the lack of {earlier[min(lost)]['hour']} was lowered, and its result stands."
    # A corrected result, an excuse or other terms may lower a penalty. So may the rules' version.
    is_excused = (
        gone
        or any(line["treatment"] != later[check]["treatment"] for check, line in earlier.items())
        or any(one.terms_id != other.terms_id for one, other in zip(before, after, strict=True))
        or any(
            one.run.rule_version != other.run.rule_version
            for one, other in zip(before, after, strict=True)
        )
    )
    was, now = (sum(cents(each.penalty) for each in own) for own in (before, after))
    if now < was and not is_excused:
        return f"its penalties fell from {in_eur(was)} to {in_eur(now)}, with no lack corrected."
    return ""


def _results_are_kept(rows: Rows) -> Iterator[Breach]:
    """Also a lack that was not settled yet when its contract was terminated."""
    ends = Termination.objects.filter(obligation__period__mechanism=rows.mechanism)
    for end in ends.filter(obligation__ends_at__lt=F("decided_at")).select_related("obligation"):
        contract = end.contract
        unkept = AvailabilityCheck.objects.filter(
            cmu__in=rows.plant(contract.cmu_id),
            is_current=True,
            hour__gte=contract.ends_at,
            hour__lt=contract.agreed_ends_at,
            reported_at__lt=end.decided_at - CERTAINLY_BEFORE,
            judged_before_entry=None,
        )
        if (
            contract.entries.filter(cause="termination", reversals=None).exists()
            and unkept.exists()
        ):
            yield Breach(
                "EUR 2", f"The termination of {contract.reference} undoes earlier results."
            )


def corrections_add_up(rows: Rows) -> Iterator[Breach]:
    """EUR 4: however often a month was settled, its statements add up to its latest net."""
    fields = ("pk", "net", "amount", "version", "corrects__net", "corrects__version", *SIGNS)
    for each in _statements(rows).values(*fields).iterator(5000):
        net = sum(sign * cents(each[name]) for name, sign in SIGNS.items())
        amount = net - cents(each["corrects__net"] or 0)
        if (net, amount, each["version"] - 1) != (
            cents(each["net"]),
            cents(each["amount"]),
            each["corrects__version"] or 0,
        ):
            yield Breach("EUR 4", f"STM-{each['pk']:07} is not the difference from the one before.")


def latest_runs(rows: Rows) -> list[SettlementRun]:
    """Of each period, unless it is of release 0.1, which did not note what a run knew."""
    runs = SettlementRun.objects.filter(period__mechanism=rows.mechanism).select_related("period")
    latest = {each.period_id: each for each in runs.order_by("pk")}
    return [each for each in latest.values() if each.through and each.last_entry is not None]


def months_are_paid_as_owed(rows: Rows) -> Iterator[Breach]:
    """EUR 4: after a period's latest run, each month's payment follows from the ledger of MW."""
    entries = defaultdict(list)
    for entry in rows.entries:
        entries[entry.obligation].append(entry)
    for run in latest_runs(rows):
        assert run.through and run.last_entry is not None
        first, last = run.period.first_day.toordinal(), run.through.toordinal()
        latest = run.period.statements.filter(correction=None, obligation__isnull=False)
        stated: dict[int, Counter[tuple[int, int]]] = defaultdict(Counter)
        for pk, day, amount in latest.order_by().values_list(
            "obligation", "first_day", "capacity_payment"
        ):
            stated[pk][day.year, day.month] += cents(amount)
        for contract in rows.contracts.values():
            own = entries[contract.id]
            is_newer = contract.corrected_at and _may_precede(run, contract.corrected_at)
            if is_newer or any(each.id > run.last_entry for each in own):
                continue  # the next run's
            paid = stated[contract.id]
            for start, end, _ in months(
                max(first, contract.first), min(last, contract.agreed_last)
            ):
                owed = int(
                    worth((each.span for each in own), contract.price, start, end) + Fraction(1, 2)
                )
                day = date.fromordinal(start)
                if (found := paid.pop((day.year, day.month), 0)) != owed:
                    yield Breach(
                        "EUR 4",
                        f"{contract} is paid {in_eur(found)} for the month of {day_text(start)},"
                        f" and its MW earn {in_eur(owed)}.",
                    )
            own_days = range(contract.first, contract.agreed_last + 1)
            for (year, month), found in paid.items():
                day = max(date(year, month, 1), run.period.first_day)
                is_early = day > run.through and max(day.toordinal(), contract.first) in own_days
                if found and not is_early:  # a terminated contract's last month does not wait
                    text = f"{contract} is paid {in_eur(found)} for {day:%B %Y}, outside its days."
                    yield Breach("EUR 4", text)
