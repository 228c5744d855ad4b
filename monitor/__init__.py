"""The service: Django apps and Celery workers on top of :mod:`locator`."""
