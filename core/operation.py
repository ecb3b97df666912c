"""The frame of every business action: one permission check, one lock, one transaction."""

from collections.abc import Callable, Hashable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from functools import update_wrapper
from operator import attrgetter
from typing import Any, Concatenate, Generic, ParamSpec, TypeVar, cast

from django.core.exceptions import NON_FIELD_ERRORS, ObjectDoesNotExist, ValidationError
from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import IntegrityError, transaction
from django.db.models import Field, Model

from core import inbox
from core.actor import Actor
from core.errors import OUT_OF_RANGE, Fault, Faults, NotAllowed, Refused
from core.models import Role

P = ParamSpec("P")
R = TypeVar("R")
M = TypeVar("M", bound=Model)
Permission = Callable[..., bool]
Rows = Sequence[Mapping[str, Any]]  # a table of inputs, as a form or the API gives it
_LAST_STEPS: ContextVar[dict[Hashable, Callable[[], None]]] = ContextVar("last_steps")


@contextmanager
def one_step() -> Iterator[None]:
    """A transaction. The outermost one ends with what `at_the_end` was given within it."""
    with transaction.atomic():
        if _LAST_STEPS.get(None) is not None:
            yield
            return
        waiting: dict[Hashable, Callable[[], None]] = {}
        token = _LAST_STEPS.set(waiting)
        try:
            yield
        finally:
            _LAST_STEPS.reset(token)
        for step in waiting.values():
            step()


def at_the_end(key: Hashable, step: Callable[[], None]) -> None:
    """Run it once for this key, after the operation's other changes. With no operation, now."""
    if (waiting := _LAST_STEPS.get(None)) is None:
        step()
    else:
        waiting[key] = step


class Operation(Generic[P, R]):
    """Called with the actor, then the object that it works on (if any), then keywords.

    That object is locked and read again first, so the function checks its present state.
    `locks` names a related object to lock before it, so that all writers lock in one order.
    If it `does_task`, the notices that asked for it are marked as read.
    """

    def __init__(
        self,
        function: Callable[Concatenate[Actor, P], R],
        allows: Permission,
        locks: str,
        does_task: bool = False,
    ) -> None:
        self.function, self.allows, self.locks = function, allows, locks
        self.does_task = does_task
        update_wrapper(self, function)

    def __call__(self, actor: Actor, /, *targets: P.args, **values: P.kwargs) -> R:
        if not self.allows(actor, *targets):
            raise NotAllowed
        with one_step():
            self.lock(*targets)
            result = self.function(actor, *targets, **values)
            for target in targets if self.does_task else ():
                inbox.task_done(actor, cast("Model", target))
            return result

    def lock(self, *targets: Any) -> None:
        for target in targets:
            if self.locks:
                lock(attrgetter(self.locks)(target))
            lock(target)


def operation(
    *, by: Permission, locks: str = "", does_task: bool = False
) -> Callable[[Callable[Concatenate[Actor, P], R]], Operation[P, R]]:
    return lambda function: Operation(function, by, locks, does_task)


def anyone(_actor: Actor, *_targets: Model) -> bool:
    return True


def any_of(*roles: Role) -> Permission:
    return lambda actor, *_targets: actor.has(*roles)


def lock(instance: M) -> M:
    rows = type(instance)._base_manager.select_for_update(no_key=True, of=("self",))
    try:
        instance.refresh_from_db(from_queryset=rows)
    except ObjectDoesNotExist as error:
        raise Refused("It was deleted just now.") from error
    return instance


def _message(error: ValidationError) -> str:
    if error.message in (MinValueValidator.message, MaxValueValidator.message):
        return OUT_OF_RANGE[str(error.code)] % error.params
    return error.messages[0]


def faults_of(instance: Model, *, exclude: tuple[str, ...] = ()) -> list[Fault]:
    try:
        instance.full_clean(exclude=exclude)
    except ValidationError as error:
        return [
            Fault(_message(each), "" if field == NON_FIELD_ERRORS else field)
            for field, errors in error.error_dict.items()
            for each in errors
        ]
    return []


def field_faults(model: type[Model], values: dict[str, Any]) -> Iterator[Fault]:
    """Lengths and ranges alone, with no query: for checking thousands of rows."""
    for name, value in values.items():
        field = model._meta.get_field(name)
        try:
            if isinstance(field, Field):
                field.run_validators(value)
        except ValidationError as error:
            yield from (Fault(_message(each), name) for each in error.error_list)


def store(instance: M, faults: Faults | None = None, /, **values: Any) -> M:
    """Set values, check the model's rules along with the caller's `faults`, and save."""
    for name, value in values.items():
        setattr(instance, name, value)
    faults = Faults() if faults is None else faults
    faults.extend(faults_of(instance))
    faults.raise_if_any()
    try:
        with transaction.atomic():
            instance.save()
    except IntegrityError as error:  # someone else saved the same thing since the check
        raise Refused(faults_of(instance) or "It conflicts with a change made just now.") from error
    return instance
