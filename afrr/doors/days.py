from collections.abc import Iterator, Mapping
from typing import Any

from django.core.files.storage import default_storage
from django.http import HttpResponseBase

from afrr import lists, serializers
from afrr.doors import previews
from afrr.doors.messages import xml_file
from afrr.doors.setup import OVERSEERS, PARTIES
from afrr.files import domain
from afrr.files.bid_sheet import BID_SHEET
from afrr.files.folder import row_of
from afrr.forms import afterwards as after_forms
from afrr.forms import bids as bid_forms
from afrr.forms import days as forms
from afrr.models import (
    Curtailment,
    FlowDomain,
    ObligationTransfer,
    PriceFile,
    ReserveBid,
    Submission,
    TradingDay,
)
from afrr.operations import bid_files, bids, curtailments, days, domains, inputs, prices, transfers
from afrr.queries import market, messages, records
from afrr.queries.positions import figures_in_runs, obligations_in_runs
from afrr.queries.steps import Progress
from core.actor import Actor
from core.errors import Refused
from core.models import Job, Role
from core.operation import any_of
from core.resources import Action, Download, Resource
from core.tables.preview import Reading, preview_table
from core.tables.writer import Sheet
from core.uploads import options_of, stream_of
from core.web.downloads import table_file, zip_file
from core.web.forms import ReasonForm

_RECEIPT = "Your bids are in. This page is your receipt."


def _is_open(day: TradingDay) -> bool:
    return day.state == TradingDay.State.OPEN


def _under_way(day: TradingDay) -> bool:
    return day.is_under_way


def _cleared(day: TradingDay) -> bool:
    return day.is_cleared


def _page(actor: Actor, day: TradingDay) -> dict[str, Any]:
    progress, oversees = Progress(day), market.oversees(actor)
    return {
        "steps": [(each, each.standing(actor.now)) for each in progress.of_the_day()],
        "notices": [(each, each.standing(actor.now)) for each in progress.notices()],
        "figures": list(figures_in_runs(day)) if oversees else [],
        "obligations": list(obligations_in_runs(day, actor.party)) if actor.has(Role.BSP) else [],
        "job": day.job if day.job and day.job.is_active and not day.is_cleared else None,
        "takes_bids": _is_open(day) and actor.now < day.gate_closes_at,
        "hidden_columns": (
            "day joint exclusive"
            + " provider" * (not oversees)
            + " accepted_mw payment" * (not day.is_cleared)
        ),
    }


def _replay(_actor: Actor, day: TradingDay) -> HttpResponseBase:
    if not day.is_cleared:
        raise Refused("The day is not cleared.")
    with default_storage.open(day.result.folder) as file:
        return zip_file(f"afrr {day.day}", file.read())


def _domain_tables(_actor: Actor, day: TradingDay) -> HttpResponseBase:
    if not (given := FlowDomain.objects.filter(day=day).first()):
        raise Refused("The day has no flow-based domain.")
    return zip_file(f"afrr domain {day.day}", bytes(given.tables))


def _preview_domain(values: Mapping[str, Any]) -> Iterator[Reading]:
    for name, columns in domain.TABLES.items():
        yield preview_table(stream_of(values[name]), columns, options_of(values))


def _bid_sheet(actor: Actor, day: TradingDay) -> HttpResponseBase:
    own = (
        day.bids.filter(provider=actor.party)
        .exclude(state=ReserveBid.State.REPLACED)
        .select_related("zone")
    )
    rows = (row_of(each.as_rule(), BID_SHEET) for each in own)
    return table_file(
        Sheet(f"afrr bids {day.day}", [each.name for each in BID_SHEET], rows), "xlsx"
    )


_FOR_PROVIDERS = (
    Action(
        "add-bids",
        "Add bids",
        bids.add_bids,
        bid_forms.AddBidsForm,
        done=_RECEIPT,
        offered=_is_open,
        returns=Submission,
        intro="Your other bids stay. One with the name of a standing bid replaces it.",
    ),
    Action(
        "upload-bids",
        "Upload bids",
        bid_files.upload_bids,
        bid_forms.BidFileForm,
        preview=previews.of_bids,
        done="",
        offered=_is_open,
        returns=Submission,
        intro=(
            "A spreadsheet replaces your bids for this day in each zone that it names. A CIM"
            " document is a complete set or an update, by its type. A file counts whole or not at"
            " all."
        ),
    ),
    Action(
        "replace-bids",
        "Replace or withdraw a zone's bids",
        bids.replace_bids,
        bid_forms.ReplaceBidsForm,
        done=_RECEIPT,
        offered=_is_open,
        returns=Submission,
        intro=(
            "These replace all your bids for this day in the zone. Leave the table empty to"
            " withdraw them all."
        ),
    ),
    Action(
        "transfer",
        "Transfer an obligation",
        transfers.offer_transfer,
        after_forms.TransferForm,
        offered=_cleared,
        returns=ObligationTransfer,
        intro=(
            "The receiver takes over the reserve, the duty to be available for activation, and the"
            " payment. It must accept an hour before delivery."
        ),
        done="The receiver has been asked. Until it accepts, the obligation is yours.",
    ),
    Download("bid-sheet", "Your bids as a template", _bid_sheet, any_of(Role.BSP)),
    Download(
        "allocation-result",
        "Your result as CIM XML",
        lambda actor, day: xml_file(
            f"afrr result {day.day}", messages.allocation_result(day, actor.party)
        ),
        any_of(Role.BSP),
        _cleared,
    ),
)
_FOR_TSOS = (
    Action(
        "demand",
        "Enter demand",
        inputs.enter_demand,
        forms.DemandForm,
        offered=_under_way,
        intro="It is public at once, and final two hours before the gate.",
    ),
    Action(
        "capacities",
        "Enter capacities",
        inputs.enter_capacities,
        forms.CapacitiesForm,
        offered=lambda day: day.is_under_way and not day.terms.flow_based,
        intro=(
            "The whole capacity that is calculated for the day-ahead market. Either TSO of a border"
            " can give it."
        ),
    ),
    Action("limits", "Enter limits", inputs.enter_limits, forms.LimitsForm, offered=_under_way),
    Action(
        "use",
        "Report the use",
        inputs.enter_use,
        forms.UseForm,
        offered=_cleared,
        intro="For each MTU in which a border had capacity allocated. It is public at once.",
    ),
    Action(
        "upload",
        "Upload figures",
        inputs.upload_figures,
        forms.FiguresFileForm,
        preview=previews.of_figures,
        offered=lambda day: day.state != TradingDay.State.LAPSED,
    ),
    Action(
        "copy",
        "Copy another day's figures",
        inputs.copy_figures,
        forms.CopyForm,
        offered=_under_way,
        intro=(
            "Your own demand, capacities and limits are copied, where this day has none yet. MTUs"
            " are matched by the clock."
        ),
    ),
    Action(
        "curtail",
        "Record a curtailment",
        curtailments.curtail,
        after_forms.CurtailmentForm,
        offered=_cleared,
        returns=Curtailment,
        intro=(
            "The loss is shared between energy and reserve in proportion. Accepted bids stay firm,"
            " and you bear the costs."
        ),
        done="The TSOs and regulators are told.",
    ),
    Download("replay", "Download to replay", _replay, market.oversees, _cleared),
    Download(
        "domain-tables",
        "Download the flow-based domain",
        _domain_tables,
        market.oversees,
        lambda day: FlowDomain.objects.filter(day=day).exists(),
    ),
)
_FOR_THE_OPERATOR = (
    Action(
        "domain",
        "Upload the flow-based domain",
        domains.upload_domain,
        forms.DomainForm,
        preview=_preview_domain,
        offered=lambda day: day.is_under_way and day.terms.flow_based,
        intro="It replaces the day's whole domain. Each element needs a PTDF for every zone.",
    ),
    Action(
        "delay",
        "Delay the gate",
        days.delay_gate,
        forms.GateForm,
        done="It is announced.",
        offered=_is_open,
        final=True,
    ),
    Action(
        "reopen",
        "Reopen the gate",
        days.reopen_gate,
        forms.GateForm,
        done="It is announced.",
        offered=lambda day: day.is_under_way and not _is_open(day),
        final=True,
    ),
    Action(
        "run-again",
        "Run the job again",
        days.run_again,
        done="It has started.",
        offered=lambda day: day.has_failed,
    ),
    Action(
        "cancel",
        "Cancel the day",
        days.cancel_day,
        ReasonForm,
        intro="No bid will be accepted for it.",
        done="It is announced.",
        offered=_under_way,
        final=True,
    ),
)

DAYS = Resource(
    TradingDay,
    "afrr/days",
    "Trading days",
    records.days,
    lists.DayTable,
    serializers.DaySerializer,
    detail_serializer=serializers.DayDetailSerializer,
    roles=PARTIES,
    intro="Each day opens, closes, clears and is published by itself.",
    empty="Days open by themselves, once the market's operator has published its terms.",
    filters=("state", "day"),
    context=_page,
    on_one=(*_FOR_PROVIDERS, *_FOR_TSOS, *_FOR_THE_OPERATOR),
)

PRICE_FILES = Resource(
    PriceFile,
    "afrr/day-ahead-prices",
    "Day-ahead prices",
    records.price_files,
    lists.PriceFileTable,
    serializers.PriceFileSerializer,
    roles=OVERSEERS,
    intro=(
        "A border's energy value comes from the prices of the day before, and its mark-up from"
        " those of the last 31 days."
    ),
    empty=(
        "There are none yet, and no day can be cleared without. A zone's TSO or the operator"
        " uploads them."
    ),
    search=("name", "zones"),
    on_list=(
        Action(
            "upload",
            "Upload day-ahead prices",
            prices.upload_prices,
            forms.PriceFileForm,
            preview=previews.of_prices,
            done="The file is being read.",
            returns=Job,
            intro=(
                "A TSO gives its own zones' prices, and the operator any. A price replaces an"
                " earlier one for the same time, but not between a day's gate and its clearing."
            ),
            common=True,
        ),
        Action("enter", "Enter prices", prices.enter_prices, forms.PricesForm, returns=PriceFile),
    ),
)
