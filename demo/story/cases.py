"""Cases in mid-course: a transfer, trades, a sale, a message, a contest, a request for access."""

from datetime import datetime
from decimal import Decimal

from django.core.files.base import ContentFile

from core.models import AccessRequest, Letter, Role
from core.operations import admission
from demo.cast import PASSWORD
from demo.fleet import NEW_ABROAD
from demo.story.stage import Stage
from registry.models import Application, Holding, Trade, Unit
from registry.operations import (
    applications,
    contests,
    documents,
    imports,
    messages,
    sales,
    trades,
    transfers,
)

_LIST = """Unit name;Code;Production type;Capacity (MW);Commissioning date
Saule 1;;Hydro Water Reservoir;42,5;01.06.2009
Saule 2;;Fossil Gas;1 200;15.03.2021
"""


def open_cases(stage: Stage) -> None:
    at = stage.days_ago(1)
    provider = stage.as_("provider", at)
    _transfer(stage)
    _propose_trade(stage, "provider-ie", 3, at)
    for_sale = stage.organisation("erable").units.earliest("pk")
    sales.propose_sale(
        stage.as_("erable", at), for_sale, buyer_name=provider.party.name, with_contracts=True
    )

    unit = provider.party.units.get(state=Unit.State.SUBMITTED)
    documents.attach(
        provider,
        unit,
        title="Connection agreement",
        file=ContentFile(b"An invented document.\n", "connection.txt"),
    )
    messages.write(
        stage.as_("tso-fr", at),
        unit,
        recipients=[provider.party],
        body="Which meter measures the auxiliary load?",
    )
    imports.upload_list(provider, file=ContentFile(_LIST.encode(), "saule.csv"))

    cmu = next(cmu for plant, cmu in stage.cmus.items() if plant.provider == "provider")
    application = applications.apply(
        provider, cmu=cmu, period=stage.mechanisms["GB"].periods.latest("first_day")
    )
    applications.prequalify(
        stage.as_("tso-gb", at),
        application,
        result=Application.State.REJECTED,
        reason="Its meter is not of our class.",
    )
    contests.lodge(
        provider,
        application,
        grounds="Domestic units with the same class of meter were accepted (Art. 29(5)).",
    )

    stranger = stage.as_("registry", at)
    admission.sign_up(
        stranger,
        name="Demo account (tso-be)",
        email="tso-be@demo.example",
        organisation_name="Demo Belgian Grid",
        country="BE",
        roles=[Role.TSO],
    )
    admission.confirm_sign_up(stranger, AccessRequest.objects.get(), password=PASSWORD)
    Letter.objects.all().delete()


def _transfer(stage: Stage) -> None:
    """A French holder gives another provider 5 MW, in the past capacity year."""
    at = stage.from_past_start(-30)
    holding = (
        Holding.objects.filter(cmu__provider=stage.organisation("provider"), quantity_mw__gte=5)
        .exclude(cmu=stage.cmus[NEW_ABROAD])
        .earliest("pk")
    )
    receiver = next(cmu for plant, cmu in stage.cmus.items() if plant.provider == "tilleul")
    transfer = transfers.notify_transfer(
        stage.as_("provider", at), holding, receiver_code=str(receiver.code), quantity_mw=Decimal(5)
    )
    transfers.answer_transfer(stage.as_("tilleul", at), transfer, answer="accepted")
    transfers.decide_transfer(stage.as_("operator", at), transfer, decision="recorded")


def _propose_trade(stage: Stage, buyer: str, quantity_mw: int, at: datetime) -> Trade:
    """From the long French contract, for the year of the next auction."""
    prequalified = stage.next.applications.filter(
        cmu__provider=stage.organisation(buyer), cmu__obligations__last_day__lt=stage.next.first_day
    )
    return trades.propose_trade(
        stage.as_("provider", at),
        stage.cmus[NEW_ABROAD].obligations.get(period=stage.past),
        buyer_code=str(prequalified.filter(qualified_mw__gt=20).earliest("pk").cmu.code),
        quantity_mw=Decimal(quantity_mw),
        first_day=stage.next.first_day,
        last_day=stage.next.last_day,
    )


def trade_long_contract(stage: Stage, at: datetime) -> None:
    """Another French provider takes over 10 MW, and their entry capacity goes with them."""
    trade = _propose_trade(stage, "tilleul", 10, at)
    trades.answer_trade(stage.as_("tilleul", at), trade, answer="accepted")
    trades.decide_trade(stage.as_("operator", at), trade, decision="recorded")
