"""What can be done to many rows of the registry's lists at once."""

from core.models import Role
from core.quantities import ZERO, show, show_mw
from core.resources import Bulk
from core.times import show_day
from registry.forms import participation, units
from registry.models import Application, Cmu, Unit
from registry.operations import applications, verification
from registry.operations.units import form_cmu_of, submit_unit
from registry.queries.eligibility import lacks_an_area


def _version(unit: Unit) -> str:
    version = unit.latest
    return (
        f"{version.get_state_display()}: version {version.number},"
        f" {version.get_technology_display()}, {show_mw(version.capacity_mw or ZERO)}."
    )


def _verified(unit: Unit) -> str:
    due = unit.verification_due
    return f"Eligible, and due again by {show_day(due)}." if due else "Eligibility lost."


def _formed(cmu: Cmu) -> str:
    return f"A CMU of {show_mw(cmu.capacity_mw)}."


def _applied(application: Application) -> str:
    return (
        f"Applied for {application.period} with {show_mw(application.cmu.capacity_mw)}, of which"
        f" {show_mw(application.new_capacity_mw)} are new."
    )


def _result(application: Application) -> str:
    if application.qualified_mw is None or application.derating_factor is None:
        return f"{application.get_state_display()}."
    area = application.area
    where = f", in {area}" if area else ", in no locational area" * lacks_an_area(application, area)
    return (
        f"{application.get_state_display()} for {show_mw(application.qualified_mw)}, at a factor of"
        f" {show(application.derating_factor)}{where}."
    )


OF_UNITS = (
    Bulk("bulk-submit", "Submit to the TSO", submit_unit, Role.PROVIDER, _version),
    Bulk(
        "bulk-cmus",
        "Form a CMU of each",
        form_cmu_of,
        Role.PROVIDER,
        _formed,
        intro="Each CMU gets its unit's name. A CMU's units cannot be changed later.",
    ),
    Bulk(
        "bulk-decide",
        "Decide on the registrations",
        verification.decide_registration,
        Role.TSO,
        _version,
        units.BulkDecisionForm,
    ),
    Bulk(
        "bulk-verify",
        "Record the yearly verification",
        verification.verify_again,
        Role.TSO,
        _verified,
        units.BulkVerificationForm,
    ),
)
OF_CMUS = (
    Bulk(
        "bulk-apply",
        "Apply to a mechanism",
        applications.apply_with,
        Role.PROVIDER,
        _applied,
        participation.BulkApplicationForm,
    ),
)
OF_APPLICATIONS = (
    Bulk(
        "bulk-apply-again",
        "Apply for another period",
        applications.apply_again,
        Role.PROVIDER,
        _applied,
        participation.BulkApplyAgainForm,
        intro="Each CMU applies as existing capacity.",
    ),
    Bulk(
        "bulk-prequalify",
        "Prequalify",
        applications.prequalify_like_before,
        Role.OPERATOR,
        _result,
        participation.BulkPrequalificationForm,
    ),
)
