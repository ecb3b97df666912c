"""The API of a resource: the same list, objects and actions as its pages."""

from collections.abc import Callable, Iterator
from functools import partial
from hashlib import sha256
from typing import Any

from django.db.models import Model
from django.http import HttpResponseBase, QueryDict
from django.urls import URLPattern, path
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework import serializers
from rest_framework.generics import GenericAPIView
from rest_framework.negotiation import BaseContentNegotiation
from rest_framework.request import Request
from rest_framework.response import Response

from core import audit
from core.actor import Actor
from core.api.authentication import actor_of
from core.api.bulk import bulk_input, start_bulk_action
from core.api.errors import ErrorSerializer
from core.api.inputs import input_serializer, values_for
from core.api.paging import page_of
from core.concurrency import fingerprint, once, version_of
from core.errors import NotAllowed
from core.links import route_name
from core.previews import preview_of
from core.resources import CREATE, EDIT, Action, Bulk, Download, Resource, open_door
from core.sections import resource_named
from core.serializers import BulkActionSerializer, EventSerializer, PreviewSerializer
from core.web.filters import filter_set, with_count
from core.web.listing import in_stable_order

ERRORS: dict[Any, Any] = dict.fromkeys((400, 401, 403, 404, 429), ErrorSerializer)
_KEY = OpenApiParameter(
    "Idempotency-Key", str, "header", description="A retry with the same key acts once."
)
_IF_MATCH = OpenApiParameter(
    "If-Match", str, "header", description="The ETag of the version that you read."
)
_UNPAGED = {"pagination_class": None, "filter_backends": ()}
Handler = Callable[..., HttpResponseBase]
Serializers = dict[type[Model], type[serializers.Serializer[Any]]]


class AnyAccept(BaseContentNegotiation):
    """A download has one format, whatever the client says that it accepts."""

    def select_renderer(self, request: Request, renderers: Any, format_suffix: Any = None) -> Any:
        return renderers[0], renderers[0].media_type


def api_routes(resource: Resource, outputs: Serializers) -> Iterator[URLPattern]:
    def route(tail: str, name: str, handlers: dict[str, Handler], **attributes: Any) -> URLPattern:
        view: type[GenericAPIView[Any]] = type(
            f"{resource.model.__name__}View",
            (GenericAPIView,),
            {"queryset": resource.model._default_manager.none(), **attributes, **handlers},
        )
        return path(tail, view.as_view(), name=f"{resource.name}-{name}")

    on_list, on_one = {"get": _list(resource)}, {"get": _retrieve(resource)}
    for prefix, doors in (("", resource.on_list), ("<int:pk>/", resource.on_one)):
        for door in doors:
            tail = f"{prefix}{door.slug}/"
            if isinstance(door, Download):
                handlers = {"get": _download(resource, door)}
                yield route(tail, door.slug, handlers, content_negotiation_class=AnyAccept)
            elif door.slug == CREATE:
                on_list["post"] = _perform(resource, door, outputs)
            elif door.slug == EDIT:
                on_one["patch"] = _perform(resource, door, outputs)
            else:
                handlers = {"post": _perform(resource, door, outputs)}
                yield route(tail, door.slug, handlers, **_UNPAGED)
                if door.preview:
                    yield route(
                        f"{tail}preview/",
                        f"{door.slug}-preview",
                        {"post": _preview(resource, door)},
                        **_UNPAGED,
                    )
    for bulk in resource.in_bulk:
        yield route(f"{bulk.slug}/", bulk.slug, {"post": _in_bulk(resource, bulk)}, **_UNPAGED)
    yield route("", "list", on_list, filterset_class=filter_set(resource))
    yield route("<int:pk>/", "detail", on_one)
    yield route("<int:pk>/history/", "history", {"get": _history(resource)}, filter_backends=())


def _documented(
    resource: Resource, name: str, summary: str, responses: dict[Any, Any], **rest: Any
) -> Callable[[Handler], Handler]:
    operation_id = f"{resource.path}_{name}".replace("-", "_").replace("/", "_")
    return extend_schema(operation_id, summary=summary, responses={**responses, **ERRORS}, **rest)


def _list(resource: Resource) -> Handler:
    def get(view: GenericAPIView[Any], request: Request) -> Response:
        actor = actor_of(request)
        rows = view.filter_queryset(resource.rows(actor))
        rows, count = with_count(resource, actor, request.query_params, rows)
        page = page_of(view, in_stable_order(rows), count)
        return view.get_paginated_response(
            resource.serializer(page, many=True, context={"actor": actor}).data
        )

    responses = {200: resource.serializer(many=True)}
    return _documented(resource, "list", resource.title, responses, description=resource.intro)(get)


def _retrieve(resource: Resource) -> Handler:
    serializer = resource.detail_serializer or resource.serializer

    def get(_view: GenericAPIView[Any], request: Request, pk: int) -> Response:
        actor = actor_of(request)
        # Read first: a change between the two reads must leave the tag stale, and not the data.
        tag = f'"{version_of(actor, resource.model(pk=pk))}"'
        return Response(
            serializer(*resource.targets(actor, pk), context={"actor": actor}).data,
            headers={"ETag": tag},
        )

    return _documented(resource, "read", "Read one", {200: serializer})(get)


def _history(resource: Resource) -> Handler:
    def get(view: GenericAPIView[Any], request: Request, pk: int) -> Response:
        actor = actor_of(request)
        page = view.paginate_queryset(audit.history(actor, *resource.targets(actor, pk)))
        return view.get_paginated_response(EventSerializer(page, many=True).data)

    return _documented(resource, "history", "Its audit events", {200: EventSerializer(many=True)})(
        get
    )


def _download(resource: Resource, door: Download) -> Handler:
    def get(
        _view: GenericAPIView[Any], request: Request, pk: int | None = None
    ) -> HttpResponseBase:
        actor = actor_of(request)
        return door.respond(actor, *open_door(resource, door, actor, pk))

    responses = {(200, "*/*"): OpenApiTypes.BINARY}
    return _documented(resource, door.slug, door.title, responses)(get)


def _input(
    resource: Resource, door: Action, suffix: str = ""
) -> type[serializers.Serializer[Any]] | None:
    blank, name = door.form(), f"{resource.model.__name__}{door.slug.title().replace('-', '')}"
    return input_serializer(blank, name + suffix) if blank.fields else None


def _preview(resource: Resource, door: Action) -> Handler:
    def post(_view: GenericAPIView[Any], request: Request, pk: int | None = None) -> Response:
        actor = actor_of(request)
        targets = open_door(resource, door, actor, pk)
        found = preview_of(door, actor, targets, values_for(door.form, request, actor, targets))
        return Response(PreviewSerializer(found).data)

    summary = f"{door.title}: how it would be understood. Nothing is stored"
    return _documented(
        resource,
        f"{door.slug}_preview",
        summary,
        {200: PreviewSerializer},
        request=_input(resource, door, "Preview"),
    )(post)


def _act(door: Action, request: Request, actor: Actor, targets: tuple[Any, ...]) -> Any:
    tag = request.headers.get("If-Match")
    version = tag and tag.removeprefix("W/").strip('"')
    act = partial(
        door.perform,
        actor,
        targets,
        partial(values_for, door.form, request, actor, targets),
        version,
    )
    return _once_if_keyed(request, request.path, actor, act)


def _once_if_keyed(request: Request, address: str, actor: Actor, act: Callable[[], Any]) -> Any:
    if not (key := request.headers.get("Idempotency-Key")):
        return act()
    sent = sorted(request.data.lists()) if isinstance(request.data, QueryDict) else request.data
    return once(
        actor,
        sha256(key.encode()).hexdigest(),
        fingerprint(address, sent, request.FILES.dict()),
        act,
    )


def _perform(resource: Resource, door: Action, outputs: Serializers) -> Handler:
    output = outputs[door.returns or resource.model]
    status = 204 if door.returns_nothing else 201 if door.slug == CREATE or door.returns else 200

    def perform(_view: GenericAPIView[Any], request: Request, pk: int | None = None) -> Response:
        actor = actor_of(request)
        targets = open_door(resource, door, actor, pk)
        result = _act(door, request, actor, targets)
        if door.returns_nothing or result is None:
            return Response(status=204)
        seen = (
            [_as_seen(actor, each) for each in result]
            if door.returns_many
            else _as_seen(actor, result)
        )
        return Response(
            output(seen, many=door.returns_many, context={"actor": actor}).data, status=status
        )

    return _documented(
        resource,
        door.slug,
        door.title,
        {
            status: None if door.returns_nothing else output(many=door.returns_many),
            409: ErrorSerializer,
            412: ErrorSerializer,
        },
        description=door.intro,
        request=_input(resource, door),
        parameters=[_KEY, *[_IF_MATCH] * door.is_edit],
    )(perform)


def _in_bulk(resource: Resource, door: Bulk) -> Handler:
    def post(_view: GenericAPIView[Any], request: Request) -> Response:
        if door not in resource.bulk_doors(actor := actor_of(request)):
            raise NotAllowed
        start = partial(start_bulk_action, request, actor, resource, door)
        action = _once_if_keyed(request, request.get_full_path(), actor, start)
        return Response(BulkActionSerializer(action).data, status=201)

    return _documented(
        resource,
        door.slug,
        f"{door.title}, for many rows",
        {201: BulkActionSerializer, 409: ErrorSerializer},
        description=door.intro,
        request=bulk_input(
            door.form(), resource.model.__name__ + door.slug.title().replace("-", "")
        ),
        parameters=[_KEY],
    )(post)


def _as_seen(actor: Actor, result: Model) -> Model:
    """Read again through its query, which adds what the actor may see of it."""
    if getattr(result, "secret", None):
        return result
    return resource_named(route_name(result)).query(actor).filter(pk=result.pk).first() or result
