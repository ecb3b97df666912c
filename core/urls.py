"""Routes that belong to no resource."""

from django.contrib.auth import views as auth
from django.contrib.auth.decorators import login_not_required
from django.urls import path
from django.views.generic import TemplateView

from core.api import account
from core.api.schema import Schema
from core.doors import entrance, home, security

pages = [
    *entrance.pages,
    *security.pages,
    path("", home.home, name="home"),
    path("glossary/", home.glossary, name="glossary"),
    path("sign-in/", auth.LoginView.as_view(extra_context={"title": "Sign in"}), name="sign-in"),
    path("sign-out/", auth.LogoutView.as_view(), name="sign-out"),
    path("switch-organisation/", home.switch_organisation, name="switch-organisation"),
]

api = [
    *entrance.api,
    *security.api,
    path("me/", account.Me.as_view(), name="me"),
    path("public/sign-in/", account.SignIn.as_view(), name="sign-in"),
    path("public/schema/", Schema.as_view(), name="schema"),
    path(
        "public/docs/",
        login_not_required(TemplateView.as_view(template_name="core/api_docs.html")),
        name="docs",
    ),
]
