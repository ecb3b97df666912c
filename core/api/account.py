"""Who the caller is, and how a program gets its first token."""

from typing import Any

from axes.utils import reset as reset_attempts
from django.contrib.auth import authenticate
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from core.api.authentication import actor_of, arrival
from core.api.inputs import Input
from core.api.routes import ERRORS
from core.errors import Refused
from core.models import User
from core.operations.account import create_token
from core.operations.signing_in import actor_for
from core.sections import waiting_for
from core.serializers import TokenSerializer
from core.web.guards import client_address


class WaitingSerializer(serializers.Serializer[Any]):
    text = serializers.CharField()
    link = serializers.CharField()
    due = serializers.CharField(allow_null=True)


class MeSerializer(serializers.Serializer[Any]):
    name = serializers.CharField(source="user.name")
    email = serializers.EmailField(source="user.email")
    organisation = serializers.IntegerField(source="organisation.pk", allow_null=True)
    organisation_name = serializers.CharField(source="organisation.name", allow_null=True)
    roles = serializers.ListField(child=serializers.CharField())
    is_admin = serializers.BooleanField()
    waiting = WaitingSerializer(many=True)


class Me(APIView):
    @extend_schema(
        "me",
        summary="Who you are, and what is waiting for you",
        responses={200: MeSerializer, **ERRORS},
    )
    def get(self, request: Request) -> Response:
        actor = actor_of(request)
        me = {**vars(actor), "roles": sorted(actor.roles), "waiting": waiting_for(actor)}
        return Response(MeSerializer(me).data)


class CredentialsInput(Input):
    email = serializers.EmailField()
    password = serializers.CharField(trim_whitespace=False, max_length=1000)
    organisation = serializers.IntegerField(
        required=False, help_text="Needed if you belong to several."
    )
    code = serializers.CharField(
        required=False, max_length=20, help_text="Of your second factor, if you have one."
    )
    name = serializers.CharField(max_length=100, default="API sign-in")
    days = serializers.IntegerField(default=1)


class SignIn(APIView):
    authentication_classes = ()
    permission_classes = ()

    @extend_schema(
        "public_sign_in",
        summary="Exchange a password for a token",
        request=CredentialsInput,
        responses={201: TokenSerializer, **ERRORS},
    )
    def post(self, request: Request) -> Response:
        typed = CredentialsInput(data=request.data)
        typed.is_valid(raise_exception=True)
        values = typed.validated_data
        user = authenticate(request._request, username=values["email"], password=values["password"])
        if not isinstance(user, User):
            raise Refused("The e-mail address and the password do not match.")
        actor = actor_for(user, arrival(request), values.get("code"), values.get("organisation"))
        reset_attempts(username=user.email, ip=client_address(request._request))
        token = create_token(actor, name=values["name"], days=values["days"])
        return Response(TokenSerializer(token).data, status=201)
