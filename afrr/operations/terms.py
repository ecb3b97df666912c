"""The market's settings, and the notice that a change of them needs."""

from datetime import date, datetime, time
from decimal import Decimal
from typing import Any

from afrr.models import Announcement, Consultation, ReserveMarket, ReserveTerms, TradingDay
from afrr.operations.announcing import announce
from afrr.queries import market
from afrr.rules import RULE_VERSION, RULE_VERSIONS, timetable
from afrr.rules.description import describe_gate
from afrr.rules.market import Settings
from core import audit
from core.actor import Actor
from core.errors import Faults, Refused
from core.operation import lock, operation, store
from core.quantities import show, show_mw
from core.times import DAY, months_after, show_day

Kind = Announcement.Kind
_EARLIEST_GATE = time(3)  # the clocks change before it
_LONGEST_MARKUP_HISTORY = 3 * 366 * DAY


@operation(by=market.operates)
def record_consultation(
    actor: Actor, /, *, first_day: date, last_day: date, **values: Any
) -> Consultation:
    faults = Faults()
    if last_day - first_day + DAY < timetable.SHORTEST_CONSULTATION:
        faults.add("A consultation lasts at least two weeks (Rules, Art. 3(9)).", field="last_day")
    if last_day >= market.today(actor):
        faults.add("Record it once it has ended.", field="last_day")
    held = store(Consultation(first_day=first_day, last_day=last_day), faults, **values)
    text = f"It ran from {show_day(first_day)} to {show_day(last_day)}. {held.outcome}"
    announce(actor, held, Kind.CONSULTATION, f"Consultation: {held}", text)
    return held


def _differ(terms: ReserveTerms, before: ReserveTerms | None, names: tuple[str, ...]) -> bool:
    return before is None or any(getattr(terms, name) != getattr(before, name) for name in names)


def _check_times(terms: ReserveTerms, faults: Faults, *, check_start: bool) -> None:
    gate, day_ahead = (
        datetime.combine(terms.first_day, each)
        for each in (terms.gate_time, terms.day_ahead_gate_time)
    )
    if terms.gate_time < _EARLIEST_GATE:
        faults.add(
            "It is 03:00 at the earliest, since the clocks change before that.", field="gate_time"
        )
    if gate >= day_ahead - timetable.ALLOCATION_BEFORE_DAY_AHEAD_GATE:
        faults.add(
            "The gate must close more than an hour before the day-ahead gate, when the allocation"
            " is due (Methodology, Art. 12(1)).",
            field="gate_time",
        )
    if (
        check_start
        and not terms.first_day - _LONGEST_MARKUP_HISTORY <= terms.markup_start <= terms.first_day
    ):
        faults.add(
            "It is the first trading day, or up to three years before.", field="markup_start"
        )


def _check_notice(
    terms: ReserveTerms, before: ReserveTerms, tomorrow: date, faults: Faults
) -> None:
    """Terms first apply on the eve of their first trading day, so notice counts from tomorrow."""

    def needs(earliest: date, why: str, field: str = "first_day") -> None:
        if terms.first_day < earliest:
            faults.add(f"{why} The earliest trading day is {show_day(earliest)}.", field=field)

    last_opened = TradingDay.objects.values_list("day", flat=True).first() or tomorrow
    needs(
        max(before.first_day, last_opened) + DAY,
        "New terms follow the last ones, and the days that are open.",
    )
    if _differ(terms, before, terms.ALGORITHM):
        earliest = months_after(tomorrow, timetable.ALGORITHM_MONTHS_AHEAD)
        needs(earliest, "A new algorithm is published a month ahead (Rules, Art. 10(1)(b)).")
    if _differ(terms, before, terms.GATE):
        needs(
            tomorrow + timetable.GATE_TIME_NOTICE,
            "A new gate time is announced four weeks ahead (Rules, Art. 3(10)).",
        )
    if terms.gate_time != before.gate_time:
        if terms.consultation is None:
            faults.add(
                "A new gate closure time needs a consultation (Rules, Art. 3(9)).",
                field="consultation",
            )
        else:
            earliest = months_after(
                terms.consultation.last_day + DAY, timetable.CONSULTATION_MONTHS_AHEAD
            )
            needs(
                earliest,
                "The consultation comes three months ahead (Rules, Art. 3(9)).",
                "consultation",
            )


def _newest_with_notice(first_day: date, before: ReserveTerms | None, tomorrow: date) -> str:
    """Choose the newest version of the algorithm, unless its month of notice is lacking."""
    if before and first_day < months_after(tomorrow, timetable.ALGORITHM_MONTHS_AHEAD):
        return before.rule_version
    return RULE_VERSION


@operation(by=market.operates)
def set_terms(
    actor: Actor, /, *, markup_start: date | None = None, rule_version: str = "", **values: Any
) -> ReserveTerms:
    """Publish the terms from a trading day on. The first terms start the market.

    Their notice is tracked and not enforced: a market that moves to firmcap gave it elsewhere.
    """
    if rule_version not in ("", *RULE_VERSIONS):
        raise Refused(f"The versions are {', '.join(RULE_VERSIONS)}.", field="rule_version")
    terms = ReserveTerms(market=lock(market.the_market()), published_at=actor.now, **values)
    before, faults, tomorrow = ReserveTerms.objects.first(), Faults(), market.today(actor) + DAY
    terms.rule_version = rule_version or _newest_with_notice(terms.first_day, before, tomorrow)
    carried = before.markup_start if before and before.markup_rules == terms.markup_rules else None
    terms.markup_start = markup_start or carried or terms.first_day
    _check_times(terms, faults, check_start=terms.markup_start != carried)
    if before:
        _check_notice(terms, before, tomorrow, faults)
    elif timetable.on_the_eve(terms.first_day, terms.gate_time) <= actor.now:
        faults.add("That day's gate would have closed already.", field="first_day")
    elif not market.zones_on(terms.first_day).exists():
        faults.add("The market has no zone on that day. Add its zones first.", field="first_day")
    new_gate = _differ(terms, before, terms.GATE)
    new_algorithm = _differ(terms, before, terms.ALGORITHM)
    store(
        terms,
        faults,
        gate_announced_at=before.gate_announced_at if before and not new_gate else actor.now,
        algorithm_published_at=(
            before.algorithm_published_at if before and not new_algorithm else actor.now
        ),
    )
    values["rule_version"] = terms.rule_version
    summary = f"Published, with version {terms.rule_version} of the algorithm."
    audit.record(
        actor, terms, "created", summary, audit.changes(before, values) if before else None
    )
    since = f"from {show_day(terms.first_day)}"
    if new_gate:
        announce(
            actor,
            terms,
            Kind.GATE_TIME,
            f"The aFRR gate {since}",
            describe_gate(terms.opens_days_before, terms.gate_time),
            terms.first_day,
        )
    if new_algorithm:
        text = "\n\n".join([*terms.algorithm, terms.notes]).strip()
        announce(actor, terms, Kind.ALGORITHM, f"The aFRR algorithm {since}", text, terms.first_day)
    return terms


@operation(by=market.operates, locks="market")
def withdraw_terms(actor: Actor, terms: ReserveTerms, *, reason: str) -> None:
    if terms != ReserveTerms.objects.first() or terms.days.exists():
        raise Refused(
            "Only the latest terms can be withdrawn, and only until a day opens under them."
        )
    title = f"The aFRR terms from {show_day(terms.first_day)} are withdrawn"
    announce(actor, terms.market, Kind.ALGORITHM, title, reason, terms.first_day)
    terms.delete()


@operation(by=market.operates)
def announce_go_live(
    actor: Actor,
    founded: ReserveMarket,
    *,
    first_day: date,
    interchange_mw: Decimal,
    notes: str = "",
) -> ReserveMarket:
    """With all that the Methodology's Art. 4(1) lists."""
    terms, usual = market.terms_on(first_day) or ReserveTerms(), Settings()
    if not (zones := market.zones_on(first_day)):
        raise Refused("The market has no zone on that day. Add its zones first.", field="first_day")
    paragraphs = (
        f"(a) TSOs: {', '.join(map(str, market.tsos()))}, for {', '.join(map(str, zones))}.",
        f"(b) Exchange with market-based allocation is expected to begin on {show_day(first_day)}.",
        (
            f"(c) Capacity is allocated daily, for each MTU of {terms.mtu_minutes} minutes of the"
            " next day, where reserve gains more from it than energy is forecast to."
            f" {describe_gate(terms.opens_days_before, terms.gate_time)}"
        ),
        f"(d) The average interchange from activation is forecast at {show_mw(interchange_mw)}.",
        (
            f"(e) Reserve takes at most {show(usual.default_percent)}% of a border's day-ahead"
            f" capacity by default, and {show(usual.max_percent)}% in a shortage."
        ),
        "(f) The product is standard aFRR balancing capacity, upward and downward.",
        notes,
    )
    announce(
        actor,
        founded,
        Kind.GO_LIVE,
        f"{founded} uses market-based allocation from {show_day(first_day)}",
        "\n\n".join(paragraphs).strip(),
        first_day,
    )
    return founded
