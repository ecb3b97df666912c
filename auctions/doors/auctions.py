from collections.abc import Callable
from typing import Any

from django.http import Http404, HttpResponseBase
from django.utils import timezone

from auctions import forms, lists, queries, serializers
from auctions.cautions import border_warnings, contracted_now, warnings_of
from auctions.doors import charts
from auctions.doors.offer_sheet import offer_sheet
from auctions.files.columns import PAIR, is_unfilled
from auctions.models import Auction, Concession, EntryBid, Offer
from auctions.operations import (
    checks,
    concessions,
    entry_sale,
    gate,
    offer_files,
    offers,
    results,
    setup,
    slips,
    what_ifs,
)
from core.actor import Actor
from core.forms import NameForm
from core.models import Job, Role
from core.resources import CREATE, EDIT, Action, Download, Resource, deletion, never
from core.uploads import one_table
from core.web.downloads import table_file, zip_file
from core.web.forms import ReasonForm
from registry.doors.cases import PARTIES

State = Auction.State
PARTICIPANTS = (Role.PROVIDER, Role.OPERATOR, Role.NRA)


def _when(*states: str) -> Callable[[Auction], bool]:
    return lambda auction: auction.state in states


def _offer_sheet(actor: Actor, auction: Auction) -> HttpResponseBase:
    return table_file(offer_sheet(actor, auction), "xlsx")


def _is_selling(auction: Auction) -> bool:
    return auction.state == State.OPEN and auction.awaits_entry_sale


def _has_result(auction: Auction) -> bool:
    return auction.clearings.filter(is_current=True).exists()


def _can_clear_again(auction: Auction) -> bool:
    busy = auction.job is not None and auction.job.is_active
    return auction.state in (State.CLOSED, State.PROVISIONAL, State.APPROVED) and not busy


def _page(actor: Actor, auction: Auction) -> dict[str, Any]:
    oversees = checks.oversees(actor, auction)
    clearing = queries.clearings(actor).filter(auction=auction).first()
    if auction.is_gross and auction.state in (State.DRAFT, State.OPEN):
        auction.contracted = contracted_now(auction)  # only to show it
    return {
        "warnings": [
            *warnings_of(auction, actor.now),
            *(border_warnings(clearing) if clearing and oversees else ()),
        ],
        "costs": clearing and oversees and queries.costs_of(clearing),  # they can show a price
        "clearing": clearing,
        "gauges": clearing and charts.gauges(clearing),
        "merit_order": clearing and oversees and charts.merit_order(clearing),  # it shows offers
        "oversees": oversees,
        "job": auction.job if oversees and auction.state == State.CLOSED else None,
    }


def _replay(_actor: Actor, auction: Auction) -> HttpResponseBase:
    clearing = auction.clearings.filter(is_current=True).first()
    if clearing is None:
        raise Http404
    return zip_file(auction.name, bytes(clearing.folder))


AUCTIONS = Resource(
    Auction,
    "auctions",
    "Auctions",
    queries.auctions,
    lists.AuctionTable,
    serializers.AuctionSerializer,
    roles=PARTIES,
    intro="An operator buys de-rated capacity for a delivery period against a demand curve.",
    empty="No auction has been announced. A CM operator drafts one and opens it.",
    search=("name",),
    filters=("state", "period"),
    flags={"is_rehearsal": "Rehearsal"},
    context=_page,
    on_list=(
        Action(
            CREATE,
            "Draft an auction",
            setup.draft_auction,
            forms.NewAuctionForm,
            intro="Only you and the NRA see a draft.",
            done="The draft is saved.",
            common=True,
        ),
    ),
    on_one=(
        Action(
            "offer",
            "Make an offer",
            offers.submit_offer,
            forms.OfferForm,
            intro=(
                "Until the gate closes nobody else can see it, not even the operator, and you can"
                " revise or withdraw it."
            ),
            done="Your offer is in. Keep its receipt.",
            offered=_when(State.OPEN),
            returns=Offer,
        ),
        Action(
            "upload-offers",
            "Upload offers",
            offer_files.upload_offers,
            forms.OfferFileForm,
            preview=one_table(PAIR, is_unfilled),
            intro="Each CMU in the file gets a new offer, or none does.",
            done="Your offers are in. Each has its receipt.",
            offered=_when(State.OPEN),
            returns=Offer,
            returns_many=True,
        ),
        Download(
            "offer-sheet",
            "Your CMUs and offers, as a template",
            _offer_sheet,
            offer_files.upload_offers.allows,
            _when(State.OPEN),
        ),
        Action(
            "bid",
            "Bid for entry capacity",
            entry_sale.bid,
            forms.EntryBidForm,
            intro=(
                "Bids are sealed until the sale. All who win pay the lowest accepted bid, and may"
                " offer up to what they hold."
            ),
            done="Your bids are recorded.",
            offered=_is_selling,
            returns=EntryBid,
            returns_many=True,
        ),
        Action(
            "sell",
            "Sell the entry capacity now",
            entry_sale.sell,
            forms.CloseForm,
            intro="It is sold by itself when bidding ends. The winners get holdings.",
            done="The entry capacity is sold.",
            offered=_is_selling,
            is_next=never,
            final=True,
        ),
        Action(
            "open",
            "Open for offers",
            gate.open_auction,
            forms.CautionsForm,
            intro=(
                "Its parameters are then fixed, and the entry capacity that it offers is reserved"
                " for it."
            ),
            done="The auction is open.",
            offered=_when(State.DRAFT),
            final=True,
        ),
        Action(
            EDIT,
            "Change the draft",
            setup.change_auction,
            forms.AuctionForm,
            offered=_when(State.DRAFT),
        ),
        Action(
            "close",
            "Close the gate now",
            gate.close_gate,
            forms.CloseForm,
            intro=(
                "The gate closes by itself at the announced time, and a job then clears the"
                " auction."
            ),
            done="The gate is closed.",
            offered=_when(State.OPEN),
            returns=Job,
            is_next=lambda auction: auction.gate_closes_at <= timezone.now(),
            final=True,
        ),
        Action(
            "postpone",
            "Postpone the gate",
            gate.postpone_gate,
            forms.PostponeForm,
            done="Participants have been told.",
            offered=_when(State.OPEN),
        ),
        Action(
            "approve",
            "Approve the result",
            results.approve_result,
            forms.ResultCautionsForm,
            intro="The operator can then publish it.",
            done="The operator has been told.",
            offered=_when(State.PROVISIONAL),
        ),
        Action(
            "send-back",
            "Send the result back",
            results.send_back,
            ReasonForm,
            intro="The operator must then clear the auction again, or cancel it.",
            done="The operator has been told.",
            offered=_when(State.PROVISIONAL, State.APPROVED),
            is_next=never,
        ),
        Action(
            "grant",
            "Grant an exemption or price cap",
            concessions.grant,
            forms.ConcessionForm,
            done="The provider has been told.",
            offered=_when(State.DRAFT, State.OPEN),
            returns=Concession,
            is_next=never,
        ),
        Action(
            "publish",
            "Publish the result",
            results.publish,
            forms.ResultCautionsForm,
            intro=(
                "The result is checked once more. Unless it is a rehearsal, the awards become"
                " obligations in the registry."
            ),
            done="The result is published.",
            offered=_when(State.APPROVED),
            final=True,
        ),
        Action(
            "clear",
            "Clear again",
            results.clear_again,
            forms.ClearAgainForm,
            intro=(
                "Any result so far is set aside. Offers are cut to what can still be met, and gross"
                " quantities are made net again."
            ),
            done="The auction is being cleared.",
            offered=_can_clear_again,
            is_next=_when(State.CLOSED),
            returns=Job,
        ),
        Action(
            "cancel",
            "Cancel the auction",
            gate.cancel_auction,
            ReasonForm,
            intro="Nothing is awarded, and any sale of entry capacity is void.",
            done="The auction is cancelled.",
            offered=lambda auction: auction.state not in (State.PUBLISHED, State.CANCELLED),
            final=True,
        ),
        Action(
            "what-if",
            "Ask what if",
            what_ifs.ask,
            forms.WhatIfForm,
            intro=(
                "The same offers are cleared on your assumptions, and set beside the official"
                " result, which stays as it is."
            ),
            done="It is being cleared.",
            offered=_has_result,
            returns=Job,
            is_next=never,
        ),
        Action(
            "rename",
            "Rename",
            slips.rename_auction,
            NameForm,
            offered=lambda auction: auction.state != State.DRAFT,
        ),
        deletion(
            "rehearsal",
            slips.delete_rehearsal,
            "Its offers and results go with it.",
            offered=lambda auction: auction.is_rehearsal,
        ),
        Download(
            "replay",
            "Download to replay",
            _replay,
            allows=checks.oversees,
            offered=_has_result,
        ),
    ),
)

CONCESSIONS = Resource(
    Concession,
    "concessions",
    "Exemptions and caps",
    queries.concessions,
    lists.ConcessionTable,
    serializers.ConcessionSerializer,
    roles=PARTICIPANTS,
    intro="What the NRA has granted to single CMUs.",
    empty="None has been granted. The NRA does so on an auction's page.",
    search=("application__cmu__code", "application__cmu__name"),
    filters=("exempt",),
    parents=("auction",),
)
