from core.models import Role
from core.resources import EDIT, Action, Resource
from core.web.forms import ReasonForm
from registry import lists, serializers
from registry.forms import cases as forms
from registry.models import Contest, Message, StressEvent, Transfer
from registry.operations import contests, messages, stress, transfers
from registry.queries import cases as queries

PARTIES = (Role.PROVIDER, Role.TSO, Role.OPERATOR, Role.NRA)

WRITE = Action(
    "write",
    "Write a message",
    messages.write,
    forms.MessageForm,
    intro="Only those whom you choose will see it.",
    done="The message is sent.",
    returns=Message,
)
CONTEST = Action(
    "contest",
    "Contest a decision",
    contests.lodge,
    forms.ContestForm,
    intro=(
        "The NRA of the country where your capacity stands will rule on it. The decision holds"
        " meanwhile."
    ),
    done="The NRA has been told.",
    offered=contests.is_decided,
    returns=Contest,
)

TRANSFERS = Resource(
    Transfer,
    "transfers",
    "Transfers",
    queries.transfers,
    lists.TransferTable,
    serializers.TransferSerializer,
    roles=PARTIES,
    intro=(
        "Entry capacity moves between eligible CMUs on one border: the holder notifies, the"
        " receiver accepts, the operator records."
    ),
    empty="No transfer yet. A holder starts one on its holding's page.",
    search=("holding__cmu__code", "receiver__code"),
    filters=("state",),
    parents=("holding",),
    on_one=(
        Action(
            "answer",
            "Accept or decline",
            transfers.answer_transfer,
            forms.TransferAnswerForm,
            done="The holder and the operator have been told.",
            offered=lambda transfer: transfer.state == Transfer.State.NOTIFIED,
            final=True,
        ),
        Action(
            "decide",
            "Record or reject",
            transfers.decide_transfer,
            forms.TransferDecisionForm,
            done="Both providers have been told.",
            offered=lambda transfer: transfer.state == Transfer.State.ACCEPTED,
            final=True,
        ),
        Action(
            "withdraw",
            "Withdraw the transfer",
            transfers.withdraw_transfer,
            done="The transfer is withdrawn.",
            offered=lambda transfer: transfer.state == Transfer.State.NOTIFIED,
            final=True,
        ),
        WRITE,
        CONTEST,
    ),
)

MESSAGES = Resource(
    Message,
    "messages",
    "Messages",
    queries.messages,
    lists.MessageTable,
    serializers.MessageSerializer,
    roles=PARTIES,
    intro="What your organisation has written and received about its cases.",
    empty=(
        "No message yet. Write one on the page of a unit, application, obligation, transfer or"
        " contest."
    ),
    search=("body", "about", "author__name"),
    parents=("unit", "application", "obligation", "transfer", "contest"),
    on_one=(
        Action(
            "reply",
            "Reply",
            messages.reply,
            forms.ReplyForm,
            intro="To its author and all who received it.",
            done="The reply is sent.",
            returns=Message,
        ),
    ),
)


def _is_open(contest: Contest) -> bool:
    return contest.state == Contest.State.OPEN


CONTESTS = Resource(
    Contest,
    "contests",
    "Contests",
    queries.contests,
    lists.ContestTable,
    serializers.ContestSerializer,
    roles=PARTIES,
    intro=(
        "A provider may contest a decision before the NRA of the country where its capacity stands."
    ),
    empty="No contest. A provider lodges one on the page of what was decided.",
    search=("about", "provider__name"),
    filters=("state",),
    parents=("unit", "application", "obligation", "transfer"),
    on_one=(
        Action(
            "remedy",
            "Record the remedy",
            contests.record_remedy,
            forms.RemedyForm,
            done="The provider and the NRA have been told.",
            offered=lambda contest: contest.awaits_remedy,
        ),
        Action(
            "rule",
            "Rule on the contest",
            contests.rule,
            forms.RulingForm,
            intro=(
                "If you uphold it, a registration, an application or a rejected transfer goes back"
                " for a new decision."
            ),
            done="The parties have been told.",
            offered=_is_open,
            final=True,
        ),
        WRITE,
        Action(
            "withdraw",
            "Withdraw the contest",
            contests.withdraw,
            done="The contest is withdrawn.",
            offered=_is_open,
            final=True,
        ),
    ),
)


def _is_announced(event: StressEvent) -> bool:
    return event.state == StressEvent.State.ANNOUNCED


STRESS_EVENTS = Resource(
    StressEvent,
    "stress-events",
    "Stress events",
    queries.stress_events,
    lists.StressEventTable,
    serializers.StressEventSerializer,
    intro="Times at which a mechanism needs its capacity.",
    empty="None has been announced. An operator does so on its mechanism's page.",
    search=("mechanism__code", "mechanism__name"),
    filters=("mechanism", "state"),
    on_one=(
        Action(
            EDIT,
            "Change its end",
            stress.change_end,
            forms.StressEndForm,
            done="Those concerned have been told.",
            offered=_is_announced,
        ),
        Action(
            "withdraw",
            "Withdraw the announcement",
            stress.withdraw,
            ReasonForm,
            done="Those concerned have been told.",
            offered=_is_announced,
            final=True,
        ),
    ),
)
