"""Where providers' systems send CIM documents."""

from django.core.files.base import ContentFile
from django.http import HttpResponse
from django.urls import path
from django.utils.http import content_disposition_header
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema
from rest_framework.request import Request
from rest_framework.views import APIView

from afrr.models import Submission
from afrr.operations.bid_files import receive_document
from core.api.authentication import actor_of
from core.api.routes import ERRORS, AnyAccept
from core.web.downloads import file_name

XML = "application/xml"


def xml_file(title: str, content: bytes) -> HttpResponse:
    disposition = content_disposition_header(True, file_name(title, "xml")) or ""
    return HttpResponse(content, content_type=XML, headers={"Content-Disposition": disposition})


class Documents(APIView):
    content_negotiation_class = AnyAccept

    @extend_schema(
        "afrr_documents",
        summary="Send a ReserveBid document",
        description=(
            "The body is the document. The reply is its acknowledgement: 200 if it is accepted, and"
            " 422 if not."
        ),
        request={XML: OpenApiTypes.BINARY},
        responses={(200, XML): OpenApiTypes.BINARY, (422, XML): OpenApiTypes.BINARY, **ERRORS},
    )
    def post(self, request: Request) -> HttpResponse:
        file = (
            request.FILES.get("file")
            if request.content_type.startswith("multipart/form-data")
            else ContentFile(request.body, "The document")
        )
        submission = receive_document(actor_of(request), file=file or ContentFile(b""))
        status = 200 if submission.state == Submission.State.ACCEPTED else 422
        return HttpResponse(submission.acknowledgement, content_type=XML, status=status)


api = [path("afrr/documents/", Documents.as_view(), name="afrr-documents")]
