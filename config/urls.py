"""Pages at the root and the API under /api/v1/, both from each app's resources."""

from django.urls import URLPattern, URLResolver, include, path

import adequacy.doors
import afrr.doors
import auctions.doors
import books.doors
import core.doors
import core.urls
import demo.views
import registry.doors
import reports.doors
import settlement.doors
from core.api.routes import api_routes
from core.web.pages import page_routes

SECTIONS = [
    core.doors.ADMISSIONS,
    registry.doors.REGISTRY,
    registry.doors.MECHANISMS,
    adequacy.doors.SECTION,
    auctions.doors.SECTION,
    *settlement.doors.SECTIONS,
    books.doors.SECTION,
    *afrr.doors.SECTIONS,
    reports.doors.SECTION,
    core.doors.PLACES,
    core.doors.ACCOUNT,
]

_resources = [resource for section in SECTIONS for resource in section.resources]
_outputs = {resource.model: resource.serializer for resource in _resources}
_api: list[URLPattern | URLResolver] = [
    *core.urls.api,
    *auctions.doors.api,
    *afrr.doors.api,
    *reports.doors.api,
    *(path(f"{each.path}/", include([*api_routes(each, _outputs)])) for each in _resources),
]

urlpatterns = [
    *core.urls.pages,
    *auctions.doors.pages,
    *afrr.doors.pages,
    *reports.doors.pages,
    *demo.views.pages,
    *(path(f"{each.path}/", include([*page_routes(each)])) for each in _resources),
    path("api/v1/", include((_api, "api"))),
]
