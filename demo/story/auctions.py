"""A T-4 and a T-1 auction for one year, which are published, and an auction that is open."""

from collections.abc import Iterable
from datetime import datetime, timedelta
from decimal import Decimal
from typing import Any

from auctions.books import Terms
from auctions.models import Auction
from auctions.operations import concessions, gate, offers, results, setup, what_ifs
from demo.fleet import NEW_ABROAD, Plant
from demo.story.cases import trade_long_contract
from demo.story.registry import prequalify
from demo.story.stage import Stage
from registry.models import Application, DeliveryPeriod

_EXISTING_CAP = Decimal(85_000)
_NOTES = (
    "A full border's revenue is measured from the clearing price. Dublin buys some capacity far"
    " above that price, as offered, and the formula of Art. 13(1)(a) would count those prices too,"
    " giving a revenue larger than what the operator saves on the border."
)


def _accepted(
    stage: Stage, period: DeliveryPeriod, at: datetime, plants: Iterable[Plant]
) -> dict[Plant, Application]:
    """Those that are registered by then. An earlier application for the period still holds."""
    earlier = {each.cmu_id: each for each in period.applications.all()}
    return {
        plant: earlier.get(stage.cmus[plant].pk)
        or prequalify(stage, plant, period, at - timedelta(days=10))
        for plant in plants
        if stage.cmus[plant].units.filter(verified_on__lte=at.date()).exists()
    }


def _open(
    stage: Stage,
    period: DeliveryPeriod,
    name: str,
    at: datetime,
    gate_at: datetime,
    *,
    is_early: bool = False,
) -> tuple[Auction, dict[Plant, Application]]:
    """An early auction has few participants, and holds most entry capacity back."""
    plants = (
        each for each in stage.cmus if (each.offers_early if is_early else each != NEW_ABROAD)
    )
    accepted = _accepted(stage, period, at, plants)
    qualified_mw = {plant: application.usable_mw for plant, application in accepted.items()}

    def part_of(share: str, *areas: str, new_too: bool = True) -> Decimal:
        total = sum(
            mw
            for plant, mw in qualified_mw.items()
            if plant.area in areas and (new_too or not plant.is_new)
        )
        return Decimal(total * Decimal(share) // 10 * 10)

    demand_mw = part_of("0.86", "Dublin", "Ireland", "Northern Ireland")
    required = {
        "Ireland": part_of("0.7", "Dublin", "Ireland"),
        # In the end, more than its existing units can give.
        "Dublin": part_of("1", "Dublin", new_too=False) + (0 if is_early else 40),
        "Northern Ireland": part_of("0.8", "Northern Ireland"),
    }
    operator = stage.as_("operator", at)
    auction = setup.draft_auction(
        operator,
        name=f"{period.name} {name}",
        period=period,
        gate_closes_at=gate_at,
        demand_curve=[
            {"quantity_mw": demand_mw * percent // 100, "price": Decimal(price)}
            for percent, price in ((0, 160_000), (92, 160_000), (100, 105_000), (115, 0))
        ],
        requirements=[
            {
                "area": area,
                "required_mw": required[area.name],
                "violation_price": Decimal(2_000_000 if area.parent else 1_000_000),
            }
            for area in period.mechanism.areas.all()
        ],
        quantities=Auction.Quantities.GROSS,
        entry_limits=[
            {"zone": border.zone, "quantity_mw": Decimal(100)}
            for border in period.entry_capacities.all()
            if is_early
        ],
        price_cap=Decimal(160_000),
        existing_price_cap=_EXISTING_CAP,
        revenue_reference="clearing_price",
        notes=_NOTES,
    )
    for plant, application in accepted.items():
        if application.new_capacity_mw and plant.area == "Dublin":
            concessions.grant(
                stage.as_("nra", at),
                auction,
                application=application,
                exempt=True,
                reason="New capacity is needed in Dublin.",
            )
    return gate.open_auction(operator, auction), accepted


def _offer(
    stage: Stage, auction: Auction, plant: Plant, application: Application, at: datetime
) -> None:
    quantity_mw = Terms(auction, [application]).limits(application).qualified_mw
    if not quantity_mw:
        return
    price = Decimal(plant.price) * Decimal("0.6" if not plant.area else 1)
    pairs: list[dict[str, Any]]
    if application.new_capacity_mw:
        pairs = [
            {
                "price": price,
                "quantity_mw": quantity_mw,
                "duration_years": 5 if plant.number % 4 == 1 else 10,
                "flexible": False,
            }
        ]
    else:
        price = min(price, _EXISTING_CAP - 5000)
        base_mw = round(quantity_mw * Decimal("0.6"), 3)
        pairs = [
            {
                "price": price,
                "quantity_mw": base_mw,
                "duration_years": 1,
                "flexible": not plant.kind.co2_g_per_kwh,
            },
            {
                "price": price + 5000,
                "quantity_mw": quantity_mw - base_mw,
                "duration_years": 1,
                "flexible": True,
            },
        ]
    offers.submit_offer(
        stage.as_(plant.provider, at), auction, application=application, pairs=pairs
    )


def _ask_what_if(stage: Stage, auction: Auction, at: datetime, name: str, **asked: Any) -> None:
    job = what_ifs.ask(
        stage.as_("nra", at),
        auction,
        name=name,
        demand_curve=[{"quantity_mw": mw, "price": price} for mw, price in auction.curve.points],
        requirements=[
            {
                "area": each.area,
                "required_mw": each.required_mw,
                "violation_price": each.violation_price,
            }
            for each in auction.requirements.all()
        ],
        exempt=[each.application for each in auction.concessions.all()],
        **asked,
    )
    stage.finish(job)


def _run(stage: Stage, name: str, days: int, *, is_early: bool = False) -> Auction:
    """Its gate closes so many days from the start of the past year."""
    gate_at, opened_at = stage.from_past_start(days, hour=11), stage.from_past_start(days - 20)
    auction, accepted = _open(stage, stage.past, name, opened_at, gate_at, is_early=is_early)
    for plant, application in accepted.items():
        _offer(
            stage, auction, plant, application, gate_at - timedelta(days=1, minutes=plant.number)
        )
    stage.finish(gate.close_gate(stage.as_("operator", gate_at), auction))
    results.approve_result(stage.as_("nra", gate_at + timedelta(days=5)), auction)
    return results.publish(stage.as_("operator", gate_at + timedelta(days=6)), auction)


def run_early_auction(stage: Stage) -> None:
    auction, at = _run(stage, "T-4 auction", -1465, is_early=True), stage.from_past_start(-1457)
    name = "No price x duration"
    _ask_what_if(stage, auction, at, name, entry_capacity=[], without_duration=True)


def run_past_auction(stage: Stage) -> None:
    auction, at = _run(stage, "T-1 auction", -370), stage.from_past_start(-362)
    closed = [
        {"zone": each.entry_capacity.zone, "quantity_mw": Decimal(0)}
        for each in auction.borders.all()
    ]
    _ask_what_if(stage, auction, at, "No foreign capacity", entry_capacity=closed)


def open_next_auction(stage: Stage) -> None:
    auction, accepted = _open(
        stage, stage.next, "T-2 auction", stage.days_ago(6), stage.days_ago(-30)
    )
    trade_long_contract(stage, stage.days_ago(5))
    for plant, application in accepted.items():
        # The two providers with a sign-in have some offers still to make.
        if not (plant.provider.startswith("provider") and plant.number % 3 == 0):
            _offer(
                stage,
                auction,
                plant,
                application,
                stage.days_ago(2) - timedelta(minutes=plant.number),
            )
