"""How the apps' resources are grouped in the menu. `config/urls.py` lists the sections."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from datetime import UTC, datetime
from importlib import import_module

from django.conf import settings

from core.actor import Actor
from core.models import Role
from core.resources import Resource
from core.waiting import Waiting

_NEVER = datetime.max.replace(tzinfo=UTC)


def all_but(*roles: Role) -> tuple[Role, ...]:
    return tuple(role for role in Role if role not in roles)


@dataclass(frozen=True)
class Link:
    """To a page that is not one of the section's own lists."""

    title: str
    route: str
    roles: tuple[Role, ...] = tuple(Role)


@dataclass(frozen=True)
class Section:
    title: str
    resources: tuple[Resource, ...] = ()
    links: tuple[Link, ...] = ()
    shortcuts: tuple[Link, ...] = ()  # for the home page, beside the common actions
    waiting: Callable[[Actor], Iterable[Waiting]] = lambda _actor: ()
    shown: Callable[[Actor], bool] = lambda _actor: True  # to whom it is of use
    in_masthead: bool = False


def sections() -> list[Section]:
    return list(import_module(settings.ROOT_URLCONF).SECTIONS)


def resources() -> Iterator[Resource]:
    return (resource for section in sections() for resource in section.resources)


def resource_named(name: str) -> Resource:
    return next(resource for resource in resources() if resource.name == name)


def waiting_for(actor: Actor) -> list[Waiting]:
    """The most urgent first."""
    items = (item for section in sections() for item in section.waiting(actor))
    return sorted(items, key=lambda item: item.deadline or _NEVER)
