"""The registry operator's rows: zones, borders, organisations and control areas."""

from typing import Any

from core.errors import Refused
from core.identifiers import tidy_identifier
from core.models import Border, ControlArea, Organisation, Role, Zone
from core.operations import admission, places
from core.tables import Row
from core.tables.columns import key_of
from registry.operations.moving.walk import KnownAlready, Walk, country_of, listed, require_same

_ROLES = {key_of(word): role.value for role in Role for word in (role.value, role.label)}


def zone(walk: Walk, row: Row) -> None:
    values = {"country": country_of(row), "timezone": row["timezone"]}
    eic = tidy_identifier(row["eic"] or "")
    if found := walk.find_zone(row["code"]):
        raise require_same(found, values | ({"eic": eic} if eic and found.eic else {}))
    places.add_zone(walk.registry_operator(), code=row["code"], name=row["name"], eic=eic, **values)
    walk.forget(Zone)


def border(walk: Walk, row: Row) -> None:
    start, end = sorted((walk.zone(row), walk.zone(row, "other_zone")), key=lambda each: each.pk)
    if Border.objects.filter(start=start, end=end).exists():
        raise KnownAlready
    places.add_border(walk.registry_operator(), start=start, end=end)


def organisation(walk: Walk, row: Row) -> None:
    words = [key_of(each) for each in listed(row["roles"])]
    if unknown := [word for word in words if word not in _ROLES]:
        raise Refused(
            f"“{unknown[0][:40]}” is not one of: {', '.join(Role.values)}.", field="roles"
        )
    values: dict[str, Any] = {
        "country": country_of(row),
        "roles": sorted({_ROLES[word] for word in words}),
    }
    email = (row["admin_email"] or "").lower()
    if not (found := walk.find_organisation(row["name"])):
        actor = walk.registry_operator()
        admission.admit_organisation(actor, name=row["name"], admin_email=email, **values)
        walk.notes += [] if email else ["It has no admin_email, so nobody is invited."]
        walk.forget(Organisation)
        return
    # Anyone can sign up under a name, and would then be given that provider's units.
    is_known = found.memberships.filter(user__email=email) or found.invitations.filter(email=email)
    if walk.is_for_all and email and not is_known:
        raise Refused(
            f"{found} is here already, and this address is not one of its people. Make sure that"
            " it is the same organisation, and then empty this cell.",
            field="admin_email",
        )
    raise require_same(found, values if walk.is_for_all else {})


def control_area(walk: Walk, row: Row) -> None:
    tso = walk.organisation(row, "tso", Role.TSO)
    values: dict[str, Any] = {"zone": walk.zone(row), "country": country_of(row), "tso": tso}
    if found := walk.find_control_area(row["name"]):
        raise require_same(found, values)
    places.add_control_area(walk.registry_operator(), name=row["name"], **values)
    walk.forget(ControlArea)
