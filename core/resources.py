"""How an app declares its doors. Pages and API are both made from these, so they cannot drift.

A `Resource` is a kind of object that users list and open. An `Action` is a form in front of an
operation. Neither holds a rule: a query says what is seen, and the operation what is allowed.
"""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from functools import partial
from typing import Any

from django.db import transaction
from django.db.models import Model, QuerySet, TextChoices
from django.http import Http404, HttpResponseBase
from django.urls import reverse
from django_tables2 import Table
from rest_framework.serializers import Serializer

from core.actor import Actor
from core.concurrency import require_version
from core.errors import NotAllowed
from core.links import route_name
from core.models import Role
from core.operation import Operation
from core.tables.preview import Reading
from core.tables.writer import Sheet
from core.web.downloads import table_file
from core.web.forms import ActionForm

CREATE, EDIT = "new", "edit"  # in the API, POST on the list and PATCH on the object


@dataclass(frozen=True)
class Action:
    slug: str
    title: str
    operation: Operation[..., Any]
    form: type[ActionForm] = ActionForm
    intro: str = ""
    done: str = "Saved."
    # Whether its button shows. Only a courtesy: the operation checks the state itself.
    offered: Callable[[Any], bool] = lambda _target: True
    returns: type[Model] | None = None  # if not the resource's own model
    returns_many: bool = False
    returns_nothing: bool = False
    # For one that takes files: how they are understood, given the form's values.
    preview: Callable[[Mapping[str, Any]], Iterable[Reading]] | None = None
    # For one whose effect must be seen before it is confirmed: its result, as labels and values.
    outcome: Callable[[Any], Mapping[str, Any]] | None = None
    final: bool = False  # it cannot be undone, and the page says so
    overwrites: bool = False  # as an edit does, so it must start from the latest version
    at_once: bool = False  # it needs no input and does no harm, so its button asks nothing
    common: bool = False  # the home page offers it
    # What a preview shows of the result, once the action has been run and rolled back.
    rehearsal: Callable[[Any], Iterable[Reading]] = lambda _result: ()
    # Whether it is the next step for this object. If it does not say, the first button is.
    is_next: Callable[[Any], bool] | None = None
    # The objects that wait for the same decision. Once it is made, the page offers the first.
    queue: Callable[[Actor], QuerySet[Any]] | None = None

    @property
    def has_preview(self) -> bool:
        return self.preview is not None

    @property
    def asks_twice(self) -> bool:
        return self.outcome is not None

    @property
    def is_edit(self) -> bool:
        return self.overwrites or self.slug == EDIT

    def perform(
        self,
        actor: Actor,
        targets: tuple[Any, ...],
        values: Callable[[], Mapping[str, Any]],
        version: str | None,
    ) -> Any:
        """An edit's values are read under its lock: those left out default to the record's."""
        if not self.is_edit:
            return self.operation(actor, *targets, **values())
        with transaction.atomic():
            self.operation.lock(*targets)
            require_version(actor, targets[0], version)
            return self.operation(actor, *targets, **values())


def never(_target: Any) -> bool:
    return False


def deletion(noun: str, operation: Operation[..., None], intro: str = "", **rest: Any) -> Action:
    return Action(
        "delete",
        f"Delete the {noun}",
        operation,
        intro=intro or "That is possible while nothing rests on it.",
        done=f"The {noun} is deleted.",
        returns_nothing=True,
        final=True,
        **rest,
    )


@dataclass(frozen=True)
class Bulk:
    """An action on many rows of a list. Its operation takes one row, and the form's values."""

    slug: str
    title: str
    operation: Operation[..., Any]
    role: Role
    # What happened to one row, given the operation's result. It must be the same in the preview.
    outcome: Callable[[Any], str]
    form: type[ActionForm] = ActionForm
    intro: str = ""


@dataclass(frozen=True)
class Download:
    slug: str
    title: str
    respond: Callable[..., HttpResponseBase]
    allows: Callable[..., bool] = lambda *_: True
    offered: Callable[[Any], bool] = lambda _target: True


def as_tables(
    sheet: Callable[[Any], Sheet], slug: str = "", title: str = "Download", **rest: Any
) -> tuple[Download, ...]:
    """Downloads of one object's table, as XLSX and as CSV."""

    def respond(suffix: str, _actor: Actor, target: Any) -> HttpResponseBase:
        return table_file(sheet(target), suffix)

    return tuple(
        Download(f"{slug}{suffix}", f"{title} {suffix.upper()}", partial(respond, suffix), **rest)
        for suffix in ("xlsx", "csv")
    )


@dataclass(frozen=True)
class Resource:
    model: type[Model]
    path: str
    title: str
    query: Callable[[Actor], QuerySet[Any]]
    table: type[Table]
    serializer: type[Serializer[Any]]
    roles: tuple[Role, ...] = tuple(Role)
    intro: str = ""
    empty: str = ""  # what to do next, for a list with no rows
    search: tuple[str, ...] = ()
    filters: tuple[str, ...] = ()  # choices that everyone may know
    parents: tuple[str, ...] = ()  # filters by the id of another object
    flags: Mapping[str, str] = field(default_factory=dict, hash=False)  # yes or no, from the query
    states: type[TextChoices] | None = None  # of a `state` that the query works out
    on_list: tuple[Action | Download, ...] = ()
    on_one: tuple[Action | Download, ...] = ()
    context: Callable[[Actor, Any], Mapping[str, Any]] = lambda _actor, _target: {}
    in_menu: bool = True
    detail_serializer: type[Serializer[Any]] | None = None  # if one shows more than a list's row
    # For millions of rows. Given the actor, the URL's query, and a function that filters any rows
    # by a query, it returns the list's rows and their number. None leaves both to `query`.
    counted: Callable[..., tuple[QuerySet[Any], int] | None] = lambda *_: None
    in_bulk: tuple[Bulk, ...] = ()

    @property
    def name(self) -> str:
        return route_name(self.model)

    @property
    def link(self) -> str:
        return reverse(f"{self.name}-list")

    def rows(self, actor: Actor) -> QuerySet[Any]:
        if not actor.has(*self.roles):
            raise NotAllowed
        return self.query(actor)

    def bulk_doors(self, actor: Actor) -> list[Bulk]:
        return [each for each in self.in_bulk if actor.has(each.role)]

    def targets(self, actor: Actor, pk: int | None) -> tuple[Any, ...]:
        """The object that a URL names, if it names one. Another party's does not exist."""
        if pk is None:
            return ()
        found = self.query(actor).filter(pk=pk).first() if actor.has(*self.roles) else None
        if found is None:
            raise Http404
        return (found,)


def allows(door: Action | Download, actor: Actor, *targets: Any) -> bool:
    return (door.operation.allows if isinstance(door, Action) else door.allows)(actor, *targets)


def open_door(
    resource: Resource, door: Action | Download, actor: Actor, pk: int | None
) -> tuple[Any, ...]:
    targets = resource.targets(actor, pk)
    if not (actor.has(*resource.roles) and allows(door, actor, *targets)):
        raise NotAllowed
    return targets
