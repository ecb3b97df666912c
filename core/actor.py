"""Who acts, for which organisation, and when."""

from dataclasses import dataclass
from datetime import date, datetime

from django.db.models import Q

from core.models import Membership, Organisation, Role, User


@dataclass(frozen=True)
class Actor:
    """Operations and queries take the time from here, and never from a clock."""

    now: datetime
    user: User | None = None
    organisation: Organisation | None = None
    roles: frozenset[str] = frozenset()
    is_admin: bool = False

    @classmethod
    def of(cls, membership: Membership, now: datetime) -> "Actor":
        organisation = membership.organisation
        if organisation.suspended_at:
            return cls(now, membership.user, organisation)
        roles = frozenset(organisation.roles)
        # Release 0.1 let an operator be an NRA too. It must not regulate itself.
        if Role.NRA in roles and organisation.operates_a_mechanism:
            roles -= {Role.NRA}
        return cls(now, membership.user, organisation, roles, membership.is_admin)

    @property
    def today(self) -> date:
        return self.now.date()

    @property
    def party(self) -> Organisation:
        """The organisation of an actor who is known to have one."""
        assert self.organisation is not None
        return self.organisation

    @property
    def country(self) -> str:
        return self.organisation.country if self.organisation else ""

    def has(self, *roles: Role) -> bool:
        return not self.roles.isdisjoint(roles)

    def acts_as(self, role: Role, organisation_id: int) -> bool:
        return self.has(role) and self.party.pk == organisation_id

    def view(self, **by_role: Q) -> Q:
        """What any of the actor's roles may see. A role that is not named sees nothing."""
        seen = Q(pk__in=[])
        for role, condition in by_role.items():
            if self.has(Role(role)):
                seen |= condition or Q(pk__isnull=False)
        return seen
