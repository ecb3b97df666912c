"""The OpenAPI schema."""

from functools import cache
from typing import Any

from drf_spectacular.generators import SchemaGenerator
from drf_spectacular.views import SpectacularAPIView


class _Generator(SchemaGenerator):
    def get_schema(self, request: Any = None, public: bool = False) -> Any:
        return _schema()


@cache
def _schema() -> Any:
    """Made once: it takes seconds, and anyone may ask for it."""
    return SchemaGenerator().get_schema(public=True)


class Schema(SpectacularAPIView):
    generator_class = _Generator
