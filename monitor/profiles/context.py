"""Template context: ``this_site``, read only if a page asks for it."""

import logging
from typing import Any

from django.db import Error
from django.http import HttpRequest
from django.utils.functional import SimpleLazyObject

from monitor.profiles import models, queries

logger = logging.getLogger(__name__)


def site(request: HttpRequest) -> dict[str, Any]:
    return {"this_site": SimpleLazyObject(_site)}


def _site() -> models.Site:
    try:
        return queries.site()
    except Error as error:  # the page may be the one that says that the database is away
        logger.warning("the site's name cannot be read: %s", error)
        return models.Site()
