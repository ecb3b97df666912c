from core.resources import CREATE, Action, Resource
from registry import lists, serializers
from registry.doors.cases import CONTEST, PARTIES, WRITE
from registry.forms import participation as forms
from registry.forms.cases import TransferForm
from registry.models import Application, Holding, Obligation, Transfer
from registry.operations import applications, obligations, transfers
from registry.queries import participation as queries
from registry.queries.standing import Commitments

State = Application.State
_SUBMITTED = "Submitted. Your receipt is below."

APPLICATIONS = Resource(
    Application,
    "applications",
    "Applications",
    queries.applications,
    lists.ApplicationTable,
    serializers.ApplicationSerializer,
    roles=PARTIES,
    intro=(
        "An eligible CMU applies to a mechanism for a delivery period, and the operator"
        " prequalifies it."
    ),
    empty="No application yet. A provider applies once its CMU's units are eligible.",
    search=("cmu__code", "cmu__name", "cmu__provider__name"),
    filters=("state", "period"),
    parents=("cmu",),
    on_list=(
        Action(
            CREATE,
            "Apply to a mechanism",
            applications.apply,
            forms.ApplicationForm,
            done=_SUBMITTED,
            common=True,
        ),
    ),
    on_one=(
        Action(
            "prequalify",
            "Give a result",
            applications.prequalify,
            forms.PrequalificationForm,
            done="The provider has been told.",
            offered=lambda application: application.awaits_result,
        ),
        Action(
            "record-obligation",
            "Record an obligation",
            obligations.record_obligation,
            forms.ObligationForm,
            intro=(
                "For an auction that ran elsewhere, or a secondary trade. Auctions run here record"
                " their own."
            ),
            done="The obligation is in the registry.",
            offered=lambda application: application.state == State.ACCEPTED,
            returns=Obligation,
            final=True,
        ),
        Action(
            "resubmit",
            "Correct and submit again",
            applications.resubmit,
            forms.ResubmitForm,
            done=_SUBMITTED,
            offered=lambda application: application.state in applications.RESUBMITTABLE,
        ),
        Action(
            "apply-again",
            "Apply for another period",
            applications.apply_again,
            forms.ApplyAgainForm,
            intro="The form starts from this application.",
            done=_SUBMITTED,
            returns=Application,
        ),
        Action(
            "withdraw",
            "Withdraw",
            applications.withdraw,
            done="The application is withdrawn.",
            offered=lambda application: application.state in Application.WITHDRAWABLE,
        ),
        WRITE,
        CONTEST,
    ),
)

OBLIGATIONS = Resource(
    Obligation,
    "obligations",
    "Obligations",
    queries.obligations,
    lists.ObligationTable,
    serializers.ObligationSerializer,
    roles=PARTIES,
    intro="The MW that each CMU must have available, and for which mechanism.",
    empty="No obligation yet. They come from published auctions, or the operator records them.",
    search=("cmu__code", "cmu__name", "cmu__provider__name"),
    filters=("period", "market"),
    parents=("cmu", "taken_from"),
    on_one=(WRITE, CONTEST),
)

HOLDINGS = Resource(
    Holding,
    "holdings",
    "Holdings",
    queries.holdings,
    lists.HoldingTable,
    serializers.HoldingSerializer,
    roles=PARTIES,
    intro="The entry capacity that each foreign CMU holds.",
    empty="No holding yet. A foreign CMU gets entry capacity in an auction.",
    search=("cmu__code", "cmu__name", "cmu__provider__name"),
    filters=("entry_capacity",),
    context=lambda _actor, holding: {"warning": Commitments([holding.cmu]).uncovered(holding)},
    parents=("cmu",),
    on_one=(
        Action(
            "transfer",
            "Transfer entry capacity",
            transfers.notify_transfer,
            TransferForm,
            intro="The receiver must accept, and the operator then records it.",
            done="The receiver has been told.",
            offered=lambda holding: holding.quantity_mw > 0,
            returns=Transfer,
        ),
    ),
)
