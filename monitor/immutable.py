from typing import Any

from django.db import models


class Immutable(models.Model):
    """A row that is stored once and never changed."""

    class Meta:
        abstract = True

    def save(self, *args: Any, **kwargs: Any) -> None:
        if not self._state.adding:
            raise TypeError(f"a stored {self._meta.verbose_name} never changes; store a new one")
        super().save(*args, **kwargs)
