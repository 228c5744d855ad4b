"""Freeing the locks of a process that has stopped without dying."""

from typing import Any

from django.conf import settings
from django.db.backends.signals import connection_created


def limit_idle_transactions() -> None:
    """From now on PostgreSQL ends a transaction of this process that stands still for a whole lease."""
    connection_created.connect(_limit)


def _limit(connection: Any, **_: Any) -> None:
    if connection.vendor == "postgresql":
        with connection.cursor() as cursor:
            limit = f"{round(settings.JOB_LEASE_S * 1000)}ms"
            cursor.execute("SELECT set_config('idle_in_transaction_session_timeout', %s, false)", [limit])
