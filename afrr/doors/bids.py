from typing import Any

from afrr import lists, serializers
from afrr.doors import previews
from afrr.doors.messages import xml_file
from afrr.doors.setup import PARTIES
from afrr.files.cim.acknowledgement import list_changes
from afrr.forms import bids as forms
from afrr.models import BiddingAgent, ReserveBid, Submission, TradingDay
from afrr.operations import agents, bid_files, bids
from afrr.queries import records
from core.actor import Actor
from core.models import Role
from core.resources import CREATE, Action, Download, Resource

_BIDS_SHOWN = 200


def _can_change(bid: ReserveBid) -> bool:
    return bid.state == ReserveBid.State.CURRENT and bid.day.state == TradingDay.State.OPEN


def _of_submission(actor: Actor, submission: Submission) -> dict[str, Any]:
    changes = submission.changes
    context: dict[str, Any] = {"changes": list(list_changes(changes)) if changes else []}
    if submission.agent == actor.organisation and (sent := submission.sent_bids[:_BIDS_SHOWN]):
        context["sent_bids"] = lists.SentBidTable(list(sent), orderable=False)
        context["bids_not_shown"] = submission.bids.count() - len(sent)
    return context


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
    context=_of_submission,
    detail_serializer=serializers.SubmissionDetailSerializer,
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
                "A complete set (B40) replaces all bids within its domain and period. An update"
                " (A37 or A24) changes only the series that it names. Either counts whole or not"
                " at all."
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

AGENTS = Resource(
    BiddingAgent,
    "afrr/agents",
    "Agents",
    records.agents,
    lists.AgentTable,
    serializers.AgentSerializer,
    roles=(Role.BSP,),
    intro="Who may send bid documents in your name, and for whom you may send them.",
    empty="You have no agent, and are nobody's agent. You need none to send your own bids.",
    search=("agent__name", "provider__name", "party_code"),
    flags={"active": "Not revoked"},
    on_list=(
        Action(
            CREATE,
            "Appoint an agent",
            agents.appoint_agent,
            forms.AgentForm,
            intro=(
                "Its CIM documents can add, replace and withdraw any of your bids, and bind you as"
                " your own do. It sees what it sent, and not your results."
            ),
            done="It is appointed, and has been told.",
        ),
    ),
    on_one=(
        Action(
            "revoke",
            "Revoke the agent",
            agents.revoke_agent,
            intro="Its documents are rejected from now on. The bids that it has sent stay.",
            done="It is revoked, and has been told.",
            offered=lambda each: each.revoked_at is None,
        ),
    ),
)
