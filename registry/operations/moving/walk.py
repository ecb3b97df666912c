"""One pass over the tables of a move: who acts for each row, and what its names refer to."""

import re
from collections import Counter
from collections.abc import Callable, Mapping
from functools import cached_property
from typing import Any, TypeVar

from django.db.models import Model, QuerySet

from core.actor import Actor
from core.countries import COUNTRIES
from core.errors import Faults, Refused
from core.identifiers import tidy_identifier
from core.models import ControlArea, Organisation, Role, Zone
from core.tables import Row, Table
from core.tables.columns import key_of
from core.tables.writer import plain_text
from registry.models import Cmu, DeliveryPeriod, LocationalArea, Mechanism, Unit
from registry.models.moves import Step
from registry.operations.units import cmu_made_of
from registry.queries import units as queries

M = TypeVar("M", bound=Model)
_COUNTRY = {key_of(word): code for code, name in COUNTRIES.items() for word in (code, name)}


class NotNow(Exception):
    """The row is another party's, or it needs a row that has a fault of its own."""


class KnownAlready(Exception):
    """What the row says is here already."""


def listed(text: str | None) -> list[str]:
    return [each.strip() for each in re.split(r"[,;\n]", text or "") if each.strip()]


def country_of(row: Row) -> str:
    if not (code := _COUNTRY.get(key_of(row["country"]))):
        raise Refused(f"“{row['country'][:40]}” is not a country such as FR.", field="country")
    return code


def given(row: Row, *columns: str) -> dict[str, Any]:
    """The row's values in those of these columns that are not empty."""
    return {name: row[name] for name in columns if row[name] not in (None, "")}


def require_same(
    found: Model, values: Mapping[str, Any], *, is_secret: bool = False
) -> KnownAlready:
    """A row never changes what is here. Returns what to raise if it says the same."""
    faults = Faults()
    for name in (name for name, value in values.items() if getattr(found, name) != value):
        here = "another value" if is_secret else f"“{plain_text(getattr(found, name))}”"
        message = (
            f"{found} is here already, with {here}. Change the row, or correct it on its page."
        )
        faults.add(message, field=name)
    faults.raise_if_any()
    return KnownAlready()


class Walk:
    """With no `performer`, it acts for every party, and the caller rolls it back."""

    def __init__(
        self, tables: Mapping[str, Table], uploader: Actor, performer: Actor | None = None
    ) -> None:
        self.tables, self.uploader, self.performer = tables, uploader, performer
        self.step, self.owner = Step.PLACES, uploader.party
        self.notes: list[str] = []  # on the present row
        self.units: list[Unit] = []  # that await approval
        self.known = Counter[str]()
        self.borders_by_day: set[int] = set()  # whose holdings have come in, all at once
        self.has_faults = False
        self._by_key: dict[Any, dict[str, Any]] = {}

    @property
    def is_for_all(self) -> bool:
        """The registry operator. It is not shown what the others have stored (Art. 28)."""
        return self.uploader.has(Role.REGISTRY)

    def require_uploader(self, *owners: Organisation) -> None:
        """The registry operator uploads for everyone. Others upload only what is their own."""
        if not self.is_for_all and self.uploader.party not in owners:
            whose = "".join(f"{each} or " for each in owners)
            raise Refused(f"Only {whose}the registry operator may bring this in.")

    def turn(self, owner: Organisation) -> Actor:
        """The actor for a row of this owner."""
        self.owner = owner
        if self.step != Step.APPROVAL:
            self.require_uploader(owner)
        if self.performer is None:
            return Actor(self.uploader.now, self.uploader.user, owner, self._roles(owner))
        if self.performer.organisation != owner:
            raise NotNow
        return self.performer

    def _roles(self, owner: Organisation) -> frozenset[str]:
        return frozenset(self.uploader.roles if owner == self.uploader.party else owner.roles)

    def registry_operator(self) -> Actor:
        self.require_uploader()
        return self.turn(self.uploader.party)

    def _index(self, rows: QuerySet[M], key: Callable[[M], str]) -> dict[str, M]:
        """Read once for each table, since a table's rows refer to those of earlier ones."""
        if rows.model not in self._by_key:
            self._by_key[rows.model] = {key_of(key(each)): each for each in rows}
        return self._by_key[rows.model]

    def forget(self, *models: type[Model]) -> None:
        for model in models or list(self._by_key):
            self._by_key.pop(model, None)

    def _need(self, found: M | None, row: Row, column: str, table: str, key: str) -> M:
        if found:
            return found
        named = self.tables[table].columns[key] if table in self.tables else ()
        if self.has_faults and key_of(row[column]) in (key_of(each or "") for each in named):
            raise NotNow
        message = f"“{row[column][:60]}” is neither in the table {table} nor here already."
        raise Refused(message, field=column)

    def find_zone(self, code: str) -> Zone | None:
        return self._index(Zone.objects.all(), str).get(key_of(code))

    def zone(self, row: Row, column: str = "zone") -> Zone:
        return self._need(self.find_zone(row[column]), row, column, "zones", "code")

    def find_organisation(self, name: str) -> Organisation | None:
        rows = Organisation.objects.prefetch_related("appointments")
        return self._index(rows, str).get(key_of(name))

    def organisation(self, row: Row, column: str, role: Role) -> Organisation:
        found = self._need(
            self.find_organisation(row[column]), row, column, "organisations", "name"
        )
        if role not in found.roles:
            raise Refused(f"{found} does not have the role “{role.label}”.", field=column)
        return found

    def find_control_area(self, name: str) -> ControlArea | None:
        return self._index(ControlArea.objects.select_related("tso", "zone"), str).get(key_of(name))

    def control_area(self, row: Row) -> ControlArea:
        found = self.find_control_area(row["control_area"])
        return self._need(found, row, "control_area", "control_areas", "name")

    def find_mechanism(self, code: str) -> Mechanism | None:
        rows = Mechanism.objects.select_related("zone", "operator", "tso")
        return self._index(rows, str).get(key_of(code))

    def mechanism(self, row: Row) -> Mechanism:
        found = self.find_mechanism(row["mechanism"])
        return self._need(found, row, "mechanism", "mechanisms", "code")

    def periods(self, mechanism: Mechanism) -> list[DeliveryPeriod]:
        rows = DeliveryPeriod.objects.select_related("mechanism__zone", "mechanism__operator")
        every = self._index(rows.order_by("first_day"), lambda each: str(each.pk)).values()
        return [each for each in every if each.mechanism_id == mechanism.pk]

    def find_period(self, mechanism: Mechanism, name: str) -> DeliveryPeriod | None:
        return next((e for e in self.periods(mechanism) if key_of(e.name) == key_of(name)), None)

    def period(self, row: Row) -> DeliveryPeriod:
        found = self.find_period(self.mechanism(row), row["period"])
        return self._need(found, row, "period", "periods", "name")

    def find_area(self, mechanism: Mechanism, name: str) -> LocationalArea | None:
        areas = self._index(LocationalArea.objects.all(), lambda e: f"{e.mechanism_id} {e.name}")
        return areas.get(key_of(f"{mechanism.pk} {name}"))

    def area(self, row: Row, column: str = "area") -> LocationalArea | None:
        if not row[column]:
            return None
        found = self.find_area(self.mechanism(row), row[column])
        return self._need(found, row, column, "areas", "name")

    def find_unit(self, provider: Organisation, eic: str) -> Unit | None:
        """Only one that the uploader may know of."""
        rows = Unit.objects.all() if self.is_for_all else queries.units(self.uploader)
        own = rows.filter(provider=provider, eic=tidy_identifier(eic))
        return own.select_related("control_area__tso", "provider").first()

    def members(self, row: Row) -> list[Unit]:
        """The units of a row of the table of CMUs."""
        provider, units = self.organisation(row, "provider", Role.PROVIDER), []
        for eic in dict.fromkeys(
            tidy_identifier(e) for each in listed(row["units"]) for e in each.split()
        ):
            found = self.find_unit(provider, eic)
            if not found and self.has_faults and eic in self._listed_eics:
                raise NotNow
            if not found:
                message = (
                    f"{provider} has no unit “{eic[:40]}”, in the table units or here already."
                )
                raise Refused(message, field="units")
            units.append(found)
        if not units:
            raise Refused("Give the EIC of at least one unit.", field="units")
        return units

    @cached_property
    def _listed_eics(self) -> set[str]:
        eics = self.tables["units"].columns["eic"] if "units" in self.tables else ()
        return {tidy_identifier(each or "") for each in eics}

    @cached_property
    def _cmu_rows(self) -> dict[str, Row]:
        return {key_of(row["cmu"] or ""): row for row in self.tables.get("cmus", ())}

    def cmu(self, row: Row) -> Cmu:
        """By its code in the table of CMUs, or else by firmcap's code."""
        rows = queries.cmus(self.uploader)
        if own := self._cmu_rows.get(key_of(row["cmu"])):
            try:
                made = cmu_made_of(self.members(own)) if own["provider"] and own["units"] else None
            except Refused:
                made = None
            rows = Cmu.objects.all() if self.is_for_all else rows
            rows = rows.filter(pk=made.pk) if made else rows.none()
        else:
            rows = rows.filter(code=row["cmu"].upper())
        related = rows.select_related("provider", "control_area__zone", "control_area__tso")
        return self._need(related.prefetch_related("units").first(), row, "cmu", "cmus", "cmu")
