from typing import Any

from core.actor import Actor
from core.quantities import show_eur, show_mw
from core.resources import CREATE, Action, Resource, never
from core.times import show_day
from core.web.forms import ReasonForm
from registry import lists, serializers
from registry.doors import bulk
from registry.doors.cases import CONTEST, PARTIES, WRITE
from registry.doors.trades import PROPOSE_TRADE
from registry.forms import participation as forms
from registry.forms.cases import ReclaimForm, ReturnForm, TransferForm
from registry.models import Application, Holding, Obligation, Transfer
from registry.operations import applications, corrections, holdings, obligations, transfers
from registry.queries import participation as queries
from registry.queries.positions import (
    border_position,
    new_contracts,
    remaining,
    uncovered,
    unused_mw,
)
from registry.rules.profile import NOTHING

State = Application.State
_SUBMITTED = "Submitted. Your receipt is below."


def _application_page(_actor: Actor, application: Application) -> dict[str, Any]:
    """The operator judges what is new, so it must know what was contracted as new before."""
    return {"new_before": application.new_capacity_mw and new_contracts(application)}


def _holding_page(_actor: Actor, holding: Holding) -> dict[str, Any]:
    position = border_position(holding.entry_capacity)
    spans = list(position.held.get(holding.cmu_id, NOTHING).spans())
    return {
        "warning": uncovered(holding),
        "unused_mw": unused_mw(holding),
        "spans": spans if any(days != position.days for days, _ in spans) else [],
    }


def _corrected_result(application: Application) -> dict[str, Any]:
    is_accepted = application.state == State.ACCEPTED
    figures = {
        "De-rating factor": application.derating_factor,
        "Qualified de-rated capacity": show_mw(application.usable_mw),
        "Of which existing": show_mw(application.existing_mw),
        "Locational area": str(application.area or "None"),
    }
    return {"Result": application.get_state_display(), **(figures if is_accepted else {})}


def _corrected_obligation(obligation: Obligation) -> dict[str, Any]:
    owed = (
        f"{show_mw(mw)} from {show_day(days.first)} to {show_day(days.last)}"
        for days, mw in remaining(obligation).spans()
    )
    return {
        "Owed": "\n".join(owed) or "Nothing",
        "Price per MW per year": show_eur(obligation.price),
    }


def _can_be_undone(obligation: Obligation) -> bool:
    return not corrections.why_it_stands(obligation)


def _has_unused(holding: Holding) -> bool:
    return unused_mw(holding) > 0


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
    context=_application_page,
    in_bulk=bulk.OF_APPLICATIONS,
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
            queue=queries.applications_to_decide,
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
            is_next=never,
        ),
        Action(
            "correct",
            "Correct the result",
            corrections.correct_prequalification,
            forms.ResultCorrectionForm,
            intro=(
                "For a slip, or for a unit that was uprated: its MW are worked out again from its"
                " capacity as approved now. An offer that no longer fits is cut."
            ),
            done="The result is corrected, and those concerned have been told.",
            offered=lambda application: application.state in corrections.FINAL,
            outcome=_corrected_result,
            overwrites=True,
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
            is_next=never,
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
    context=lambda _actor, obligation: {"spans": list(remaining(obligation).spans())},
    on_one=(
        PROPOSE_TRADE,
        Action(
            "correct",
            "Correct the obligation",
            corrections.correct_obligation,
            forms.ObligationCorrectionForm,
            intro=(
                "It then counts as if it had been recorded so. The next settlement states the"
                " difference."
            ),
            done="The obligation is corrected, and those concerned have been told.",
            offered=lambda obligation: _can_be_undone(obligation) and not obligation.taken_from_id,
            outcome=_corrected_obligation,
            overwrites=True,
        ),
        Action(
            "void",
            "Void the obligation",
            corrections.void_obligation,
            ReasonForm,
            intro=(
                "For one that should never have been recorded. The next settlement takes back its"
                " payments and its penalties. Traded MW go back to the seller."
            ),
            done="The obligation is void, and those concerned have been told.",
            offered=_can_be_undone,
            final=True,
        ),
        WRITE,
        CONTEST,
    ),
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
    context=_holding_page,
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
            is_next=never,
        ),
        Action(
            "return",
            "Return unused MW",
            holdings.return_holding,
            ReturnForm,
            intro="They are then free for the next auction. What you paid is not refunded.",
            done="The MW are free again.",
            offered=_has_unused,
            is_next=never,
            final=True,
        ),
        Action(
            "reclaim",
            "Reclaim unused MW",
            holdings.reclaim_holding,
            ReclaimForm,
            intro="They are then free for the next auction.",
            done="The holder has been told.",
            offered=_has_unused,
            is_next=never,
            final=True,
        ),
    ),
)
