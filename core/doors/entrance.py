"""What a stranger can do: sign up, follow a link from an e-mail, and reset a password."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

from django.contrib import messages
from django.contrib.auth.decorators import login_not_required
from django.http import HttpResponse
from django.shortcuts import redirect
from django.urls import URLPattern, path
from drf_spectacular.utils import extend_schema
from rest_framework.request import Request as ApiRequest
from rest_framework.response import Response
from rest_framework.views import APIView

from core import forms
from core.actor import Actor
from core.api.authentication import arrival
from core.api.inputs import input_serializer, values_for
from core.api.routes import ERRORS
from core.operation import Operation
from core.operations import admission, passwords, people
from core.web.asking import ask, form_page
from core.web.forms import ActionForm
from core.web.middleware import Request


@dataclass(frozen=True)
class Step:
    """`find` turns the secret in a link into the object that it proves a right to."""

    name: str
    title: str
    operation: Operation[..., Any]
    form: type[ActionForm]
    done: str
    intro: str = ""
    find: Callable[[Actor, str], Any] | None = None

    @property
    def route(self) -> str:
        return f"{self.name}/<str:secret>/" if self.find else f"{self.name}/"

    def targets(self, actor: Actor, secret: str) -> tuple[Any, ...]:
        return (self.find(actor, secret),) if self.find else ()


STEPS = (
    Step(
        "sign-up",
        "Sign up",
        admission.sign_up,
        forms.SignUpForm,
        "We have sent you an e-mail. Follow its link to choose a password.",
        "Providers can start at once. For any other role, the registry operator decides on your"
        " request. If your organisation is here already, ask one of its admins to invite you.",
    ),
    Step(
        "confirm-sign-up",
        "Finish signing up",
        admission.confirm_sign_up,
        forms.NewAccountForm,
        "Your address is confirmed. You can sign in.",
        find=admission.unconfirmed,
    ),
    Step(
        "accept-invitation",
        "Accept the invitation",
        people.accept_invitation,
        forms.InvitedAccountForm,
        "You have joined. You can sign in.",
        find=people.pending_invitation,
    ),
    Step(
        "forgot-password",
        "Ask for a new password",
        passwords.ask_for_password_reset,
        forms.EmailForm,
        "If we know that address, we have sent it a link.",
    ),
    Step(
        "reset-password",
        "Set a new password",
        passwords.reset_password,
        forms.PasswordForm,
        "Your password is changed. You can sign in.",
        "This also revokes your API tokens.",
        passwords.user_to_reset,
    ),
)


@form_page
def _page(request: Request, step: Step, secret: str = "") -> HttpResponse:
    def act(**values: Any) -> HttpResponse:
        step.operation(request.actor, *targets, **values)
        messages.success(request, step.done)
        return redirect("sign-in")

    targets = step.targets(request.actor, secret)
    target = targets[0] if targets else None
    return ask(request, step.form, act, target=target, title=step.title, intro=step.intro)


def _endpoint(step: Step) -> URLPattern:
    class Endpoint(APIView):
        authentication_classes = ()
        permission_classes = ()

        @extend_schema(
            f"public_{step.name.replace('-', '_')}",
            summary=step.title,
            description=step.intro,
            request=input_serializer(step.form(), step.name.title().replace("-", "")),
            responses={204: None, **ERRORS},
        )
        def post(self, request: ApiRequest, secret: str = "") -> Response:
            actor = Actor(arrival(request))
            targets = step.targets(actor, secret)
            step.operation(actor, *targets, **values_for(step.form, request, actor, targets))
            return Response(status=204)

    return path(f"public/{step.route}", Endpoint.as_view(), name=step.name)


pages = [
    path(step.route, login_not_required(partial(_page, step=step)), name=step.name)
    for step in STEPS
]
api = [_endpoint(step) for step in STEPS]
