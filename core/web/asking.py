"""A page that asks for a form and then acts on it, where no resource stands behind it."""

from collections.abc import Callable
from typing import Any

from django.http import HttpResponse
from django.shortcuts import render
from django.views.decorators.http import require_http_methods

from core.errors import Refused
from core.glossary import terms_in
from core.web.forms import ActionForm
from core.web.middleware import Request

form_page = require_http_methods(["GET", "HEAD", "POST"])


def ask(
    request: Request,
    kind: type[ActionForm],
    act: Callable[..., HttpResponse],
    template: str = "core/form.html",
    *,
    target: Any = None,
    **context: Any,
) -> HttpResponse:
    typed = request.POST if request.method == "POST" else None
    form = kind(typed, actor=request.actor, target=target)
    if form.is_valid():
        try:
            return act(**form.cleaned_data)
        except Refused as refusal:
            form.add_faults(refusal.faults)
    context |= {"form": form, "terms": terms_in(form.wording)}
    return render(request, template, context, status=400 if form.errors else 200)
