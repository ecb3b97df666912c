"""Units and CMUs come in as submitted. The connecting TSO then approves the units (Art. 30)."""

from typing import Any

from core import audit, inbox
from core.errors import Faults, Refused
from core.identifiers import tidy_identifier
from core.models import Role
from core.operation import field_faults
from core.tables import Row
from registry.files.vocabulary import FUELS, TECHNOLOGIES, fuel_of, technology_of
from registry.models import UNIT_DATA, Unit, UnitVersion
from registry.operations import verification
from registry.operations.moving.walk import KnownAlready, NotNow, Walk, require_same
from registry.operations.units import cmu_faults, cmu_made_of, create_cmu
from registry.rules import registration
from registry.rules.identifiers import eic_check_fault

_WORDS = {"technology": (technology_of, TECHNOLOGIES), "fuel": (fuel_of, FUELS)}


def _data(walk: Walk, row: Row) -> dict[str, Any]:
    data, faults = {name: row[name] for name in UNIT_DATA}, Faults()
    data["eic"] = tidy_identifier(data["eic"])
    data["control_area"] = walk.control_area(row) if row["control_area"] else None
    faults.extend([*registration.gaps(data), *registration.errors(data)])
    for name, (meaning_of, known) in _WORDS.items():
        data[name] = meaning_of(row[name])
        if row[name] and not data[name]:
            faults.add(f"“{row[name][:40]}” is not one of: {', '.join(known)}.", field=name)
    faults.extend(field_faults(Unit, {name: data[name] for name in data if name != "eic"}))
    faults.raise_if_any()
    return data


def unit(walk: Walk, row: Row) -> None:
    provider, data = walk.organisation(row, "provider", Role.PROVIDER), _data(walk, row)
    found, tso = walk.find_unit(provider, data["eic"]), data["control_area"].tso
    if found and found.state != Unit.State.DRAFT:
        walk.units += [found] * (found.state == Unit.State.SUBMITTED)
        if row["eligible"] is False and found.state == Unit.State.ELIGIBLE:
            raise Refused(f"{found} is here already, and is eligible.", field="eligible")
        raise require_same(found, data, is_secret=walk.is_for_all)
    walk.require_uploader(provider, tso)
    actor = walk.turn(walk.uploader.party)
    if provider.units.filter(eic=data["eic"]).exists():
        raise Refused(f"{provider} has a unit with this EIC already.", field="eic")
    new = Unit.objects.create(provider=provider, state=Unit.State.SUBMITTED, **data)
    submitted = {"state": UnitVersion.State.SUBMITTED, "submitted_at": actor.now}
    version = UnitVersion.objects.create(unit=new, **submitted, **data)
    summary = f"Brought in by {actor.party}, and submitted to {tso}. Receipt {version.receipt}."
    audit.record(actor, new, "submitted", summary)
    inbox.notify(actor, [provider], f"{actor.party} has brought in your unit {new}", about=new)
    walk.units.append(new)


def cmu(walk: Walk, row: Row) -> None:
    units = walk.members(row)
    if cmu_made_of(units):
        raise KnownAlready
    cmu_faults(units).raise_if_any()
    assert units[0].control_area
    walk.require_uploader(units[0].provider, units[0].control_area.tso)
    create_cmu(walk.turn(walk.uploader.party), row["name"] or row["cmu"], units)


def approval(walk: Walk, row: Row) -> None:
    """Approve a unit that awaits it. One that is not `eligible` then loses that at once."""
    found = walk.find_unit(walk.organisation(row, "provider", Role.PROVIDER), row["eic"])
    if not (found and found.control_area):
        raise NotNow
    is_submitted, loses = found.state == Unit.State.SUBMITTED, row["eligible"] is False
    # Its TSO may have approved it in the list of units, where nothing tells of the loss.
    if not (is_submitted or (walk.performer and loses and found.state == Unit.State.ELIGIBLE)):
        raise NotNow
    actor = walk.turn(found.control_area.tso)
    if is_submitted:
        if walk.performer and eic_check_fault(found.eic):
            raise Refused(f"The EIC of {found} fails its check. Decide on it on its own page.")
        # Its provider may have changed it since.
        require_same(found.latest, _data(walk, row), is_secret=not walk.performer)
        approved = UnitVersion.State.APPROVED
        verification.decide_registration(actor, found, decision=approved, eic_reason="A preview")
    if loses:
        reason = "It was not eligible when it was brought in."
        verification.verify_again(actor, found, result=Unit.State.LOST, reason=reason)
        walk.notes.append("It is approved for its contracts, and then loses its eligibility.")
