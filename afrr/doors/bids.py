from afrr import lists, serializers
from afrr.doors import previews
from afrr.doors.messages import xml_file
from afrr.doors.setup import PARTIES
from afrr.forms import bids as forms
from afrr.models import ReserveBid, Submission, TradingDay
from afrr.operations import bid_files, bids
from afrr.queries import records
from core.resources import Action, Download, Resource


def _can_change(bid: ReserveBid) -> bool:
    return bid.state == ReserveBid.State.CURRENT and bid.day.state == TradingDay.State.OPEN


BIDS = Resource(
    ReserveBid,
    "afrr/bids",
    "Bids",
    records.bids,
    lists.BidTable,
    serializers.BidSerializer,
    roles=PARTIES,
    intro=(
        "Bids are sealed until the gate closes, from the TSOs too. After the clearing, each says"
        " why it was or was not accepted."
    ),
    empty="There is no bid that you may see. Providers bid on an open trading day's page.",
    search=("name",),
    filters=("day__day", "zone", "direction", "state"),
    parents=("day", "submission"),
    flags={"standing": "Not replaced"},
    on_one=(
        Action(
            "revise",
            "Revise the bid",
            bids.revise_bid,
            forms.RevisionForm,
            done="Your revision is in.",
            offered=_can_change,
            returns=Submission,
        ),
        Action(
            "withdraw",
            "Withdraw the bid",
            bids.withdraw_bid,
            intro="If it is in a pair, the other bid goes too.",
            done="It is withdrawn.",
            offered=_can_change,
            returns=Submission,
        ),
    ),
)

SUBMISSIONS = Resource(
    Submission,
    "afrr/submissions",
    "Submissions",
    records.submissions,
    lists.SubmissionTable,
    serializers.SubmissionSerializer,
    roles=PARTIES,
    intro="Each time that bids were sent, with the acknowledgement.",
    empty="Nothing has been sent that you may see. Providers bid on an open trading day's page.",
    search=("document",),
    filters=("day__day", "state", "channel"),
    parents=("day",),
    on_list=(
        Action(
            "document",
            "Send a CIM document",
            bid_files.receive_document,
            forms.DocumentForm,
            preview=previews.of_bids,
            done="",
            returns=Submission,
            intro=(
                "It replaces all your bids for its day in each zone that it names, whole or not at"
                " all."
            ),
            common=True,
        ),
    ),
    on_one=(
        Download(
            "acknowledgement",
            "Acknowledgement as CIM XML",
            lambda _actor, each: xml_file(
                f"acknowledgement {each.pk}", each.acknowledgement.encode()
            ),
        ),
    ),
)
