"""The page of an action: its form, a preview if it takes files, and then the operation."""

import uuid
from collections.abc import Mapping
from functools import partial
from hashlib import sha256
from typing import Any

from django.contrib import messages
from django.db.models import Model
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.views.decorators.http import require_http_methods

from core.concurrency import earlier_result, fingerprint, once, version_of
from core.errors import Refused, Stale
from core.links import link_to, route_name
from core.previews import KeptFiles, preview_of
from core.resources import Action, Resource, open_door, resource_named
from core.web.details import render_detail
from core.web.forms import ActionForm
from core.web.middleware import Request


def _onward(request: Request, resource: Resource, door: Action, result: Any) -> HttpResponse:
    if door.done:
        messages.success(request, door.done)
    if getattr(result, "secret", None):  # shown once and stored nowhere, so no redirect
        return render_detail(request, resource_named(route_name(result)), result)
    if door.returns_many and door.returns:
        return redirect(f"{route_name(door.returns)}-list")
    return redirect(
        link_to(result) if isinstance(result, Model) else reverse(f"{resource.name}-list")
    )


def _choices(form: ActionForm, typed: Mapping[str, Any]) -> str:
    return sha256(
        repr([typed.get(name, "") for name in form.fields if name in form.READ_BY]).encode()
    ).hexdigest()


def _wants_preview(request: Request, form: ActionForm) -> bool:
    """What is confirmed must be what was shown, so another file or reading is shown first."""
    shown = request.POST.get("previewed")
    return "preview" in request.POST or bool(
        shown and (request.FILES or shown != _choices(form, request.POST))
    )


def _key(request: Request) -> str:
    """The same form with the same content, as after a double click or a reload."""
    if not request.POST.get("once"):
        return ""
    return fingerprint(request.path, sorted(request.POST.lists()), request.FILES.dict())


@require_http_methods(["GET", "HEAD", "POST"])
def action_page(
    request: Request, resource: Resource, door: Action, pk: int | None = None
) -> HttpResponse:
    actor = request.actor
    opened = door.is_edit and request.method != "POST" and version_of(actor, resource.model(pk=pk))
    targets = open_door(resource, door, actor, pk)
    kept = KeptFiles(request.POST.get("kept", ""), f"{request.user.pk} {request.path}")
    files = kept.opened() | request.FILES.dict()
    form = door.form(
        *((request.POST, files) if request.method == "POST" else ()),
        actor=actor,
        target=targets[0] if targets else None,
    )
    context: dict[str, Any] = {}
    version, key = request.POST.get("version"), _key(request)
    if not form.is_bound:
        form.preselect(request.GET)
    elif key and (done := earlier_result(actor, key, key)):
        return _onward(request, resource, door, *done)
    elif form.is_valid() and door.preview and _wants_preview(request, form):
        context = {
            "preview": preview_of(door, actor, targets, form.cleaned_data),
            "previewed": _choices(form, request.POST),
        }
    elif form.is_valid():
        try:
            act = partial(door.perform, actor, targets, lambda: form.cleaned_data, version)
            result = once(actor, key, key, act) if key else act()
        except Refused as refusal:
            version = None if isinstance(refusal, Stale) else version  # sent again, it is meant
            form.add_faults(refusal.faults)
        else:
            kept.drop()
            return _onward(request, resource, door, result)
    if door.preview and form.is_bound:
        kept.keep({name: file for name, file in request.FILES.items() if name in form.cleaned_data})
        form.tell_of_kept(kept.names)
    targets = (
        resource.targets(actor, pk) if form.is_bound else targets
    )  # without what the operation had set
    context |= {
        "resource": resource,
        "title": door.title,
        "action": door,
        "form": form,
        "kept": kept,
        "once": uuid.uuid4(),
        "version": door.is_edit and (version or opened or version_of(actor, targets[0])),
        "object": targets[0] if targets else None,
        "back": link_to(*targets) if targets else reverse(f"{resource.name}-list"),
    }
    return render(request, "core/action.html", context, status=400 if form.errors else 200)
