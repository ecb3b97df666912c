from django.db import models


class DemoData(models.Model):
    """Its one row marks a database of invented data, and every page then says so."""

    loaded_at = models.DateTimeField()

    def __str__(self) -> str:
        return f"Demo data of {self.loaded_at:%Y-%m-%d}"
