from typing import Any

from rest_framework.metadata import SimpleMetadata


class Metadata(SimpleMetadata):
    """The answer to OPTIONS. Actions take forms, so only the OpenAPI schema has their fields."""

    def determine_actions(self, request: Any, view: Any) -> dict[str, Any]:
        return {}
