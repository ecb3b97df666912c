"""The page of an action: its form, a preview if it takes files, and then the operation."""

import uuid
from collections.abc import Callable, Collection, Mapping
from functools import partial
from hashlib import sha256
from typing import Any

from django.contrib import messages
from django.db import transaction
from django.db.models import Model
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils.html import format_html

from core.concurrency import earlier_result, fingerprint, once, version_of
from core.errors import Refused, Stale
from core.glossary import terms_in
from core.links import link_to, route_name
from core.previews import KeptFiles, preview_of
from core.resources import Action, Resource, open_door
from core.sections import resource_named
from core.web.asking import form_page
from core.web.details import render_detail
from core.web.middleware import Request


class _Visit:
    """One request to an action's page."""

    def __init__(self, request: Request, resource: Resource, door: Action, pk: int | None) -> None:
        self.request, self.resource, self.door, self.pk = request, resource, door, pk
        self.actor, is_sent = request.actor, request.method == "POST"
        self.version = request.POST.get("version")
        if door.is_edit and not is_sent:  # before the record, so that it is never the newer
            self.version = version_of(self.actor, resource.model(pk=pk))
        self.targets = open_door(resource, door, self.actor, pk)
        self.kept = KeptFiles(request.POST.get("kept", ""), f"{request.user.pk} {request.path}")
        sent = (request.POST, self.kept.opened() | request.FILES.dict()) if is_sent else ()
        self.form = door.form(*sent, actor=self.actor, target=next(iter(self.targets), None))

    def respond(self) -> HttpResponse:
        if not self.form.is_bound:
            self.form.preselect(self.request.GET)
            return self._show()
        if self._wants_preview():
            return self._preview() if self.form.is_valid() else self._show_again()
        key = self._retry_key()
        if key and (done := earlier_result(self.actor, key, key)):
            return self._onward(*done)
        if not self.form.is_valid():
            return self._show_again()
        if self.door.outcome and self.request.POST.get("checked") != self._typed(self.form.fields):
            return self._rehearse(self.door.outcome)
        return self._perform(key)

    def _wants_preview(self) -> bool:
        """What is confirmed must be what was shown, so another file or reading is shown first."""
        shown = self.request.POST.get("previewed")
        has_changed = bool(shown and (self.request.FILES or shown != self._reading()))
        return self.door.has_preview and ("preview" in self.request.POST or has_changed)

    def _reading(self) -> str:
        """The choices that say how a file is understood."""
        return self._typed([name for name in self.form.fields if name in self.form.READ_BY])

    def _typed(self, fields: Collection[str]) -> str:
        """A digest of these fields. A table's inputs are named `field-row-column`."""
        typed = [each for each in self.request.POST.lists() if each[0].partition("-")[0] in fields]
        return sha256(repr(sorted(typed)).encode()).hexdigest()

    def _retry_key(self) -> str:
        """The same form with the same content, as after a double click or a reload."""
        request = self.request
        if not request.POST.get("once"):
            return ""
        return fingerprint(request.path, sorted(request.POST.lists()), request.FILES.dict())

    def _preview(self) -> HttpResponse:
        preview = preview_of(self.door, self.actor, self.targets, self.form.cleaned_data)
        return self._show_again(preview=preview, previewed=self._reading())

    def _rehearse(self, describe: Callable[[Any], Mapping[str, Any]]) -> HttpResponse:
        try:
            with transaction.atomic():
                result = self.door.operation(self.actor, *self.targets, **self.form.cleaned_data)
                outcome = describe(result)
                transaction.set_rollback(True)
        except Refused as refusal:
            self.form.add_faults(refusal.faults)
            return self._show_again()
        return self._show_again(outcome=outcome, checked=self._typed(self.form.fields))

    def _perform(self, key: str) -> HttpResponse:
        act = partial(
            self.door.perform,
            self.actor,
            self.targets,
            lambda: self.form.cleaned_data,
            self.version,
        )
        try:
            result = once(self.actor, key, key, act) if key else act()
        except Refused as refusal:
            if isinstance(refusal, Stale):
                self.version = None  # if it is sent again, it is meant
            self.form.add_faults(refusal.faults)
            return self._show_again()
        self.kept.drop()
        return self._onward(result)

    def _onward(self, result: Any) -> HttpResponse:
        request, door = self.request, self.door
        if door.done:
            messages.success(request, door.done)
        self._offer_the_next()
        if getattr(result, "secret", None):  # shown once and stored nowhere, so no redirect
            return render_detail(request, resource_named(route_name(result)), result)
        if door.returns_many and door.returns:
            return redirect(f"{route_name(door.returns)}-list")
        return redirect(link_to(result) if isinstance(result, Model) else self.resource.link)

    def _offer_the_next(self) -> None:
        waiting = self.door.queue(self.actor).exclude(pk=self.pk) if self.door.queue else None
        if waiting is not None and (first := waiting.order_by("pk").first()):
            link = reverse(f"{self.resource.name}-{self.door.slug}", args=[first.pk])
            text = 'Next: <a href="{}">{}</a>. Still to decide: {}.'
            messages.info(self.request, format_html(text, link, first, f"{waiting.count():,}"))

    def _show_again(self, **context: Any) -> HttpResponse:
        if self.door.has_preview:
            files, sound = self.request.FILES, self.form.cleaned_data
            self.kept.keep({name: file for name, file in files.items() if name in sound})
            self.form.tell_of_kept(self.kept.names)
        # Read again, without what the operation had set.
        self.targets = self.resource.targets(self.actor, self.pk)
        return self._show(**context)

    def _show(self, **context: Any) -> HttpResponse:
        door, target = self.door, next(iter(self.targets), None)
        context |= {
            "resource": self.resource,
            "title": door.title,
            "action": door,
            "form": self.form,
            "terms": terms_in(f"{door.title} {door.intro} {self.form.wording}"),
            "kept": self.kept,
            "once": uuid.uuid4(),
            "version": door.is_edit and (self.version or version_of(self.actor, self.targets[0])),
            "object": target,
            "is_offered": all(map(door.offered, self.targets)),
            "back": link_to(target) if target else self.resource.link,
        }
        status = 400 if self.form.errors else 200
        return render(self.request, "core/action.html", context, status=status)


@form_page
def action_page(
    request: Request, resource: Resource, door: Action, pk: int | None = None
) -> HttpResponse:
    return _Visit(request, resource, door, pk).respond()
