"""A provider registers its units and forms CMUs (Art. 28(2), 29(2), 31(1))."""

from collections.abc import Iterable, Sequence
from itertools import islice
from typing import Any

from core import audit, inbox, references
from core.actor import Actor
from core.errors import Faults, Refused
from core.identifiers import tidy_identifier
from core.models import Role
from core.operation import any_of, operation, store
from core.storage import delete_after_commit
from registry.models import Cmu, Unit, UnitVersion
from registry.rules import registration

SUBMITTED_AT_ONCE = 200


def provides(actor: Actor, thing: Unit | Cmu) -> bool:
    return actor.acts_as(Role.PROVIDER, thing.provider_id)


def _require_unsold(unit: Unit) -> Unit:
    if unit.state == Unit.State.SOLD:
        raise Refused("This unit has been sold. Its new owner keeps its data.")
    return unit


def _checked(actor: Actor, unit: Unit, data: dict[str, Any]) -> dict[str, Any]:
    data["eic"] = tidy_identifier(data.get("eic", ""))
    faults = Faults()
    faults.extend(registration.errors(data))
    if data["eic"] and actor.party.units.filter(eic=data["eic"]).exclude(pk=unit.pk).exists():
        faults.add("You have a unit with this EIC already.", field="eic")
    if unit.state != Unit.State.DRAFT and data.get("control_area") != unit.control_area:
        faults.add(
            "This cannot change once a TSO has the case. Register a new unit.", field="control_area"
        )
    if unit.verified_on and data["eic"] != unit.eic:  # Art. 29(6) knows a unit by its EIC
        faults.add("This cannot change once it is approved. Register a new unit.", field="eic")
    faults.raise_if_any()
    return data


@operation(by=any_of(Role.PROVIDER))
def register_unit(actor: Actor, /, **data: Any) -> Unit:
    unit = Unit(provider=actor.party)
    store(unit, **_checked(actor, unit, data))
    UnitVersion.objects.create(unit=unit, **unit.data)
    audit.record(actor, unit, "drafted", "Saved as a draft.", private=True)
    return unit


@operation(by=provides)
def change_unit(actor: Actor, /, unit: Unit, **data: Any) -> Unit:
    """The change is a draft version. Approved data holds until the TSO approves another."""
    version = _require_unsold(unit).latest
    if version.state == UnitVersion.State.SUBMITTED:
        raise Refused("The TSO is verifying this unit. Wait for its decision.")
    data = _checked(actor, unit, {**version.data, **data})
    changes = audit.changes(version, data)
    if version.state != UnitVersion.State.DRAFT:
        version = UnitVersion(unit=unit, number=version.number + 1)
    store(version, **data)
    if unit.state == Unit.State.DRAFT:
        store(unit, **data)
    audit.record(
        actor, unit, "drafted", f"Saved version {version.number} as a draft.", changes, private=True
    )
    return unit


def can_be_submitted(unit: Unit) -> bool:
    """A draft can, and so can the same data again if it has not made the unit eligible."""
    state = unit.latest.state
    settled = (Unit.State.ELIGIBLE, Unit.State.SOLD)
    is_refused = state != UnitVersion.State.SUBMITTED and unit.state not in settled
    return state == UnitVersion.State.DRAFT or is_refused


@operation(by=provides, does_task=True)
def submit_unit(actor: Actor, unit: Unit) -> Unit:
    version = _require_unsold(unit).latest
    if version.state == UnitVersion.State.SUBMITTED:
        raise Refused("This unit is with the TSO already.")
    if version.state != UnitVersion.State.DRAFT:
        if unit.state == Unit.State.ELIGIBLE and version.state == UnitVersion.State.APPROVED:
            raise Refused("There is no change to submit.")
        version = UnitVersion(unit=unit, number=version.number + 1, **version.data)
    faults = Faults()
    faults.extend(registration.gaps(version.data))
    store(version, faults, state=UnitVersion.State.SUBMITTED, submitted_at=actor.now)
    if unit.state != Unit.State.ELIGIBLE:
        store(unit, state=Unit.State.SUBMITTED, **({} if unit.verified_on else version.data))
    assert version.control_area
    tso = version.control_area.tso
    audit.record(
        actor,
        unit,
        "submitted",
        f"Submitted version {version.number} to {tso}. Receipt {version.receipt}.",
    )
    inbox.notify(actor, [tso], f"{unit.provider} asks you to verify {unit}", about=unit)
    return unit


@operation(by=any_of(Role.PROVIDER))
def submit_complete_drafts(actor: Actor) -> list[Unit]:
    drafts = actor.party.units.filter(state=Unit.State.DRAFT).order_by("pk")
    without_gaps = (unit for unit in drafts if not any(registration.gaps(unit.data)))
    complete = list(islice(without_gaps, SUBMITTED_AT_ONCE))
    if not complete:
        raise Refused(
            "None of your drafts has all that Art. 31(1) asks for. Each one's page says what it"
            " lacks."
        )
    return [submit_unit(actor, unit) for unit in complete]


@operation(by=provides)
def discard_draft(actor: Actor, unit: Unit) -> None:
    version = unit.latest
    if version.state != UnitVersion.State.DRAFT:
        raise Refused("Only a draft can be discarded.")
    audit.record(
        actor, unit, "discarded", f"Discarded the draft of version {version.number}.", private=True
    )
    if unit.state == Unit.State.DRAFT:
        for document in unit.documents.all():
            delete_after_commit(str(document.file.name))
        unit.delete()
    else:
        version.delete()


@operation(by=any_of(Role.PROVIDER))
def form_cmu(actor: Actor, *, name: str, units: Iterable[Unit]) -> Cmu:
    units = list(dict.fromkeys(units))
    if not all(provides(actor, unit) for unit in units):
        raise Refused("You can choose only your own units.", field="units")
    cmu_faults(units).raise_if_any()
    if other := cmu_made_of(units):
        raise Refused(f"{other} is made of these very units.", field="units")
    return create_cmu(actor, name, units)


@operation(by=provides)
def form_cmu_of(actor: Actor, unit: Unit) -> Cmu:
    """Form a CMU of this unit alone, under its name."""
    return form_cmu(actor, name=unit.name, units=[unit])


@operation(by=provides)
def rename_cmu(actor: Actor, cmu: Cmu, *, name: str) -> Cmu:
    references.rename(actor, cmu, name)
    return cmu


def cmu_faults(units: Sequence[Unit]) -> Faults:
    """Why these units of one provider cannot form a CMU."""
    faults = Faults()
    if not units:
        faults.add("Choose at least one unit.", field="units")
    for unit in units:
        if unit.state == Unit.State.DRAFT:
            faults.add(f"{unit} is still a draft. Submit it first.", field="units")
        elif unit.state == Unit.State.SOLD:
            faults.add(f"{unit} has been sold.", field="units")
    if len({unit.control_area_id for unit in units}) > 1:
        faults.add("A CMU's units stand in one control area, whose TSO checks it.", field="units")
    return faults


def cmu_made_of(units: Sequence[Unit]) -> Cmu | None:
    others = units[0].cmus.prefetch_related("units")
    return next((each for each in others if set(each.units.all()) == set(units)), None)


def create_cmu(actor: Actor, name: str, units: Sequence[Unit]) -> Cmu:
    cmu = store(Cmu(provider=units[0].provider, name=name), control_area=units[0].control_area)
    cmu.code = f"CMU-{cmu.pk:05}"
    cmu.save()
    cmu.units.set(units)
    audit.record(actor, cmu, "created", f"Formed of {', '.join(map(str, units))}.")
    return cmu
