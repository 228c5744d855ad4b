"""Seismology on arrays and frozen dataclasses. It knows no Django, database or Celery."""
