"""A person's second factor and their own data."""

from base64 import b32encode
from typing import Any, cast

import segno
from django.contrib import auth, messages
from django.contrib.auth.views import PasswordChangeView
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import redirect, render
from django.urls import path
from django.utils.http import url_has_allowed_host_and_scheme
from django.views.decorators.http import require_safe
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema
from rest_framework.request import Request as ApiRequest
from rest_framework.response import Response
from rest_framework.views import APIView

from core import forms
from core.actor import Actor
from core.api.authentication import actor_of
from core.api.inputs import input_serializer, values_for
from core.api.routes import ERRORS
from core.errors import Refused
from core.models import User
from core.operations import passwords, privacy, second_factor
from core.web.asking import ask, form_page
from core.web.middleware import Request
from core.web.second_factor import mark_verified


def _user(actor: Actor) -> User:
    assert actor.user
    return actor.user


def _require_password(request: HttpRequest, user: User, password: str, field: str) -> None:
    """Check it as a sign-in does, so that wrong ones lock this address out."""
    if not auth.authenticate(request, username=user.email, password=password):
        raise Refused("This is not your password.", field=field)


def _require_code(user: User, code: str, *, confirmed: bool = True) -> None:
    if not second_factor.accepts(user, code, confirmed=confirmed):
        raise Refused(second_factor.WRONG_CODE, field="code")


@form_page
def verify(request: Request) -> HttpResponse:
    def act(code: str) -> HttpResponse:
        _require_code(user, code)
        mark_verified(request, user)
        onward = request.GET.get("next", "")
        return redirect(
            onward
            if onward.startswith("/") and url_has_allowed_host_and_scheme(onward, None)
            else "home"
        )

    if not (user := _user(request.actor)).second_factor_at:
        return redirect("second-factor")
    return ask(
        request,
        forms.CodeForm,
        act,
        title="Give your code",
        intro="From your authenticator app, or one of your recovery codes.",
    )


@form_page
def set_up(request: Request) -> HttpResponse:
    def turn_on(code: str) -> HttpResponse:
        _require_code(user, code, confirmed=False)
        codes = second_factor.turn_on(request.actor, user)
        mark_verified(request, user)
        return render(
            request,
            "core/recovery_codes.html",
            {"title": "Your second factor is on", "codes": codes},
        )

    def remove(code: str) -> HttpResponse:
        _require_code(user, code)
        second_factor.reset(request.actor, user)
        messages.success(request, "It is removed. You can set up another.")
        return redirect("second-factor")

    if (user := _user(request.actor)).second_factor_at:
        intro = (
            "Your second factor is on. To move it to another phone, remove it and set it up again."
            " That revokes your API tokens."
        )
        return ask(request, forms.CodeForm, remove, title="Remove your second factor", intro=intro)
    draft = second_factor.draft_for(user)
    picture = segno.make(draft.config_url).svg_data_uri(scale=5, light="#fff")
    return ask(
        request,
        forms.CodeForm,
        turn_on,
        "core/second_factor.html",
        title="Set up a second factor",
        picture=picture,
        key=b32encode(draft.bin_key).decode(),
    )


class PasswordChange(PasswordChangeView):
    template_name, title = "core/form.html", "Change your password"
    extra_context = {"intro": "This also revokes your API tokens."}  # noqa: RUF012

    def post(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponse:
        form, user = self.get_form(), _user(cast(Request, request).actor)
        try:
            _require_password(request, user, request.POST.get("old_password", ""), "old_password")
        except Refused:
            return self.form_invalid(form)  # which says so itself, unless the address is locked out
        return super().post(request, *args, **kwargs)

    def form_valid(self, form: Any) -> HttpResponse:
        actor, password = cast(Request, self.request).actor, form.cleaned_data["new_password1"]
        user = passwords.change_password(actor, _user(actor), password=password)
        auth.update_session_auth_hash(self.request, user)
        messages.success(self.request, "Your password is changed.")
        return redirect("home")


@form_page
def own_data(request: Request) -> HttpResponse:
    def erase(password: str) -> HttpResponse:
        _require_password(request, _user(request.actor), password, "password")
        privacy.erase_own_account(request.actor, password=password)
        auth.logout(request)
        messages.success(request, "Your account is erased.")
        return redirect("home")

    return ask(request, forms.ErasureForm, erase, "core/own_data.html", title="Your data")


@require_safe
def own_data_file(request: Request) -> HttpResponse:
    disposition = {"Content-Disposition": 'attachment; filename="firmcap-my-data.json"'}
    return JsonResponse(
        privacy.data_of(_user(request.actor)), headers=disposition, json_dumps_params={"indent": 1}
    )


class OwnData(APIView):
    @extend_schema(
        "me_data",
        summary="All that firmcap holds about you",
        responses={200: OpenApiTypes.OBJECT, **ERRORS},
    )
    def get(self, request: ApiRequest) -> Response:
        return Response(privacy.data_of(_user(actor_of(request))))


class Erasure(APIView):
    @extend_schema(
        "me_erase",
        summary="Erase your account, for good",
        request=input_serializer(forms.ErasureForm(), "Erasure"),
        responses={204: None, **ERRORS},
    )
    def post(self, request: ApiRequest) -> Response:
        actor = actor_of(request)
        password = values_for(forms.ErasureForm, request, actor, ())["password"]
        _require_password(request._request, _user(actor), password, "password")
        privacy.erase_own_account(actor, password=password)
        return Response(status=204)


pages = [
    path("password/", PasswordChange.as_view(), name="password-change"),
    path("sign-in/code/", verify, name="sign-in-code"),
    path("second-factor/", set_up, name="second-factor"),
    path("my-data/", own_data, name="own-data"),
    path("my-data/export.json", own_data_file, name="own-data-file"),
]
api = [
    path("me/data/", OwnData.as_view(), name="own-data-file"),
    path("me/erase/", Erasure.as_view(), name="own-data"),
]
