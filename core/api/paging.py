from functools import partial
from typing import TYPE_CHECKING, Any

from rest_framework.pagination import PageNumberPagination

if TYPE_CHECKING:  # it imports this module, through the settings
    from rest_framework.generics import GenericAPIView


class Paging(PageNumberPagination):
    page_size = 100
    page_size_query_param = "page_size"
    max_page_size = 1000


def page_of(view: "GenericAPIView[Any]", rows: Any, count: int | None) -> Any:
    """The page that the request asks for. `count` is the number of rows, where that is known."""
    from core.web.listing import CountedPaginator

    paging: Any = view.paginator
    paging.django_paginator_class = partial(CountedPaginator, count=count)
    return view.paginate_queryset(rows)
