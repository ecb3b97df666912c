from typing import Any

from django.urls import reverse

from core import audit
from core.actor import Actor
from core.forms import NameForm
from core.resources import CREATE, EDIT, Action, Resource, never
from registry import lists, serializers
from registry.doors import bulk
from registry.doors.cases import CONTEST, PARTIES, WRITE
from registry.doors.trades import PROPOSE_SALE
from registry.forms import units as forms
from registry.forms.imports import DocumentForm
from registry.models import Cmu, Document, Unit, UnitVersion
from registry.operations import documents, units, verification
from registry.queries import units as queries
from registry.queries.positions import Commitments, cmu_years
from registry.rules.participation import ALL_DAYS
from registry.rules.registration import gaps

Version = UnitVersion.State


def _unit_page(actor: Actor, unit: Unit) -> dict[str, Any]:
    version = queries.versions(actor).filter(unit=unit).latest("number")
    is_open = version.state in (Version.DRAFT, Version.SUBMITTED)
    return {
        "version": version,
        "gaps": list(gaps(version.data)) if version.state == Version.DRAFT else [],
        "pending_changes": audit.changes(unit, version.data) if is_open else {},
        "overdue": unit.verification_due and unit.verification_due < actor.today,
        "is_own": units.provides(actor, unit),
    }


def _cmu_page(actor: Actor, cmu: Cmu) -> dict[str, Any]:
    # Anyone can type an EIC, so what its plant owes shows only once the TSO has verified that.
    is_verified = all(unit.verified_on for unit in cmu.units.all())
    return {
        "warning": is_verified and Commitments([cmu]).overcommitment(cmu, ALL_DAYS),
        "years": cmu_years(cmu),
        "apply_link": units.provides(actor, cmu) and f"{reverse('application-new')}?cmu={cmu.pk}",
    }


def _needs_a_change(unit: Unit) -> bool:
    version = unit.latest
    return version.state == Version.RETURNED or any(gaps(version.data))


UNITS = Resource(
    Unit,
    "units",
    "Units",
    queries.units,
    lists.UnitTable,
    serializers.UnitSerializer,
    roles=PARTIES,
    intro="A unit is one plant, store or site. The TSO where it stands verifies it.",
    empty="No unit yet. A provider starts by registering one.",
    search=("name", "eic", "provider__name"),
    filters=("state", "control_area", "technology"),
    parents=("cmus", "provider"),
    flags={
        "awaits_decision": "Awaits a decision",
        "is_due": "Verification due",
        "in_cmu": "In a CMU",
    },
    context=_unit_page,
    in_bulk=bulk.OF_UNITS,
    on_list=(
        Action(
            CREATE,
            "Register a unit",
            units.register_unit,
            forms.UnitForm,
            intro=(
                "This saves a draft, which only your organisation sees. A draft needs only a name."
            ),
            done="The draft is saved.",
            common=True,
        ),
        Action(
            "submit-drafts",
            "Submit all complete drafts",
            units.submit_complete_drafts,
            intro=f"Each goes to its TSO, up to {units.SUBMITTED_AT_ONCE} at a time.",
            done="They are submitted. Each unit's page has its receipt.",
            returns=Unit,
            returns_many=True,
        ),
    ),
    on_one=(
        Action(
            "submit",
            "Submit to the TSO",
            units.submit_unit,
            intro="You cannot change the unit while the TSO verifies it.",
            done="Submitted. Your receipt is below.",
            offered=units.can_be_submitted,
            is_next=lambda unit: not _needs_a_change(unit),
        ),
        Action(
            EDIT,
            "Change the data",
            units.change_unit,
            forms.UnitForm,
            intro=(
                "This saves a draft. Data that the TSO has approved holds until it approves the"
                " change."
            ),
            done="The draft is saved.",
            offered=lambda unit: (
                unit.latest.state != Version.SUBMITTED and unit.state != Unit.State.SOLD
            ),
            is_next=_needs_a_change,
        ),
        Action(
            "discard",
            "Discard the draft",
            units.discard_draft,
            done="The draft is discarded.",
            offered=lambda unit: unit.latest.state == Version.DRAFT,
            returns_nothing=True,
            final=True,
        ),
        Action(
            "decide",
            "Decide on the registration",
            verification.decide_registration,
            forms.DecisionForm,
            done="The provider has been told.",
            offered=lambda unit: unit.latest.state == Version.SUBMITTED,
            queue=queries.units_to_decide,
        ),
        Action(
            "verify",
            "Record the yearly verification",
            verification.verify_again,
            forms.VerificationForm,
            intro="Registered data is verified at least once a year (Art. 31(5)).",
            done="The provider has been told.",
            offered=lambda unit: unit.state == Unit.State.ELIGIBLE or unit.open_to_review,
            queue=queries.units_to_verify,
        ),
        Action(
            "attach",
            "Attach a document",
            documents.attach,
            DocumentForm,
            done="The document is attached.",
            returns=Document,
            is_next=never,
        ),
        PROPOSE_SALE,
        WRITE,
        CONTEST,
    ),
)

VERSIONS = Resource(
    UnitVersion,
    "unit-versions",
    "Versions of units",
    queries.versions,
    lists.VersionTable,
    serializers.VersionSerializer,
    roles=PARTIES,
    intro="Every submission of a unit's data, with the TSO's decision.",
    empty="A unit gets its first version when its provider registers it.",
    search=("name", "eic"),
    filters=("state", "control_area"),
    parents=("unit",),
    in_menu=False,
)

CMUS = Resource(
    Cmu,
    "cmus",
    "CMUs",
    queries.cmus,
    lists.CmuTable,
    serializers.CmuSerializer,
    roles=PARTIES,
    intro=(
        "A Capacity Market Unit is what applies, offers and is checked: one unit, or an aggregate."
    ),
    empty="No CMU yet. A provider forms one from units that it has submitted.",
    search=("code", "name", "provider__name"),
    filters=("control_area",),
    parents=("units", "provider"),
    context=_cmu_page,
    detail_serializer=serializers.CmuDetailSerializer,
    on_list=(
        Action(
            CREATE,
            "Form a CMU",
            units.form_cmu,
            forms.CmuForm,
            intro="A CMU's units cannot be changed later.",
            done="The CMU is formed.",
            common=True,
            final=True,
        ),
    ),
    on_one=(Action("rename", "Rename", units.rename_cmu, NameForm),),
    in_bulk=bulk.OF_CMUS,
)
