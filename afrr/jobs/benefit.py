"""Estimating a cleared day's benefit. It takes a second clearing, which delays no result."""

from typing import Any

from django.core.files.storage import default_storage

from afrr.files.folder import read_market
from afrr.files.selection import read_selection
from afrr.jobs.clearing import checked_result
from afrr.models import TradingDay, ZoneBenefit
from afrr.queries import market
from core import audit
from core.actor import Actor
from core.jobs import JobKind, Progress
from core.models import Job
from core.operation import lock, store
from core.quantities import show_eur
from core.tables import Bundle, Options


def _estimate(job: Job, progress: Progress) -> dict[str, Any]:
    from afrr.files.results import benefit_as_json
    from afrr.rules.benefit import benefit, without_exchange
    from afrr.rules.clearing import price

    day, options = TradingDay.objects.get(pk=job.parameters["day"]), Options(decimal_mark=".")
    with default_storage.open(day.result.folder) as file, Bundle.unzip(str(day), file) as bundle:
        cleared = read_market(bundle, options)
        result = price(read_selection(bundle, cleared, options))
    progress(0.3, "Clearing the day with no exchange")
    alone, _ = checked_result(without_exchange(cleared))
    return benefit_as_json(benefit(result, alone), alone)


def _keep(actor: Actor, job: Job, estimate: dict[str, Any]) -> TradingDay:
    day = lock(TradingDay.objects.get(pk=job.parameters["day"]))
    if day.benefit_at:
        return day
    zones, starts = {each.code: each for each in market.zones_on(day.day)}, day.starts
    values = {(each["mtu"], each["direction"]): each["value"] for each in estimate["market_values"]}
    ZoneBenefit.objects.bulk_create(
        (
            ZoneBenefit(
                day=day,
                mtu=each["mtu"],
                start=starts[each["mtu"] - 1],
                zone=zones[each["zone"]],
                direction=each["direction"],
                procurement_saving=each["tso"],
                providers_gain=each["providers"],
                congestion_income=each["congestion_income"],
                surplus_gain=each["total"],
                market_value=values.get((each["mtu"], each["direction"])),
            )
            for each in estimate["zones"]
        ),
        batch_size=500,
    )
    summary = (
        "The benefit is published. Exchange raised the surplus by"
        f" {show_eur(estimate['surplus_gain'])}, at a forecast cost of"
        f" {show_eur(estimate['energy_cost'])} to the energy market."
    )
    audit.record(Actor(actor.now), day, "estimated", summary)
    return store(day, benefit_at=actor.now)


ESTIMATE_BENEFIT = JobKind("afrr_benefit", _estimate, _keep, queue=Job.Queue.LONG)


def start_estimate(actor: Actor, day: TradingDay) -> Job:
    return ESTIMATE_BENEFIT.start(
        actor, f"Estimate the benefit of {day}", {"day": day.pk}, owner=day.market.operator
    )
