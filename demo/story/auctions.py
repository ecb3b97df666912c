"""One auction that has been published, and one that is open."""

from datetime import datetime, timedelta
from decimal import Decimal
from typing import Any

from auctions.books import Terms
from auctions.models import Auction
from auctions.operations import concessions, gate, offers, results, setup, what_ifs
from demo.fleet import Plant
from demo.story.registry import prequalify
from demo.story.stage import Stage
from registry.models import Application, DeliveryPeriod

_EXISTING_CAP = Decimal(85_000)
_NOTES = (
    "A full border's revenue is measured from the clearing price. Dublin buys some capacity far"
    " above that price, as offered, and the formula of Art. 13(1)(a) would count those prices too,"
    " giving a revenue larger than what the operator saves on the border."
)


def _open(
    stage: Stage, period: DeliveryPeriod, name: str, at: datetime, gate_at: datetime
) -> tuple[Auction, dict[Plant, Application]]:
    registered = [
        plant
        for plant, cmu in stage.cmus.items()
        if cmu.units.filter(verified_on__lte=at.date()).exists()
    ]
    accepted = {
        plant: prequalify(stage, plant, period, at - timedelta(days=10)) for plant in registered
    }
    terms = Terms(Auction(pk=0, period=period), accepted.values())
    free_mw = {
        plant: terms.limits(application).qualified_mw or Decimal(0)
        for plant, application in accepted.items()
    }

    def part_of(share: str, *areas: str, new_too: bool = True) -> Decimal:
        total = sum(
            mw
            for plant, mw in free_mw.items()
            if plant.area in areas and (new_too or not plant.is_new)
        )
        return Decimal(total * Decimal(share) // 10 * 10)

    demand_mw = part_of("0.86", "Dublin", "Ireland", "Northern Ireland")
    required = {
        "Ireland": part_of("0.7", "Dublin", "Ireland"),
        "Dublin": (
            part_of("1", "Dublin", new_too=False) + 40
        ),  # more than its existing units can give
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


def _ask_what_if(stage: Stage, auction: Auction, at: datetime) -> None:
    job = what_ifs.ask(
        stage.as_("nra", at),
        auction,
        name="No foreign capacity",
        demand_curve=[{"quantity_mw": mw, "price": price} for mw, price in auction.curve.points],
        requirements=[
            {
                "area": each.area,
                "required_mw": each.required_mw,
                "violation_price": each.violation_price,
            }
            for each in auction.requirements.all()
        ],
        entry_capacity=[
            {"zone": each.entry_capacity.zone, "quantity_mw": Decimal(0)}
            for each in auction.borders.all()
        ],
        exempt=[each.application for each in auction.concessions.all()],
    )
    stage.finish(job)


def run_past_auction(stage: Stage) -> None:
    gate_at = stage.from_past_start(-370, hour=11)
    auction, accepted = _open(
        stage, stage.past, "T-1 auction", stage.from_past_start(-390), gate_at
    )
    for plant, application in accepted.items():
        _offer(
            stage, auction, plant, application, gate_at - timedelta(days=1, minutes=plant.number)
        )
    stage.finish(gate.close_gate(stage.as_("operator", gate_at), auction))
    _ask_what_if(stage, auction, gate_at + timedelta(days=2))
    results.approve_result(stage.as_("nra", gate_at + timedelta(days=5)), auction)
    results.publish(stage.as_("operator", gate_at + timedelta(days=6)), auction)


def open_next_auction(stage: Stage) -> None:
    auction, accepted = _open(
        stage, stage.next, "T-2 auction", stage.days_ago(6), stage.days_ago(-30)
    )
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
