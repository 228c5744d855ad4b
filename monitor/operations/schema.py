"""Keeping the database's tables as this version needs them."""

from django.core.management import call_command
from django.db import connection
from django.db.migrations.executor import MigrationExecutor

from monitor.locks import file_lock


def pending_migrations() -> int:
    executor = MigrationExecutor(connection)
    return len(executor.migration_plan(executor.loader.graph.leaf_nodes()))


def migrate() -> None:
    """Safe to call from several processes that start together."""
    with file_lock("migrate"):
        if pending_migrations():
            call_command("migrate", verbosity=0, interactive=False, skip_checks=True)
