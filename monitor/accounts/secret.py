"""The key that signs sessions."""

import os
import secrets
import tempfile
from contextlib import suppress
from pathlib import Path

from django.core.exceptions import ImproperlyConfigured

VARIABLE = "SEISLOCI_SECRET_KEY"
MIN_LENGTH = 50  # what Django's deployment check asks for


def secret_key(data_dir: Path, *, production: bool) -> str:
    """The key in the environment. Production must have one; an embedded site keeps its own in a file."""
    key = os.environ.get(VARIABLE, "")
    if production and len(key) < MIN_LENGTH:
        raise ImproperlyConfigured(
            f"Production needs a secret of {MIN_LENGTH} characters or more in {VARIABLE}. Make one with: "
            "python3 -c 'import secrets; print(secrets.token_urlsafe(50))'. "
            "Only trying PostGIS on this machine? Then set SEISLOCI_PRODUCTION=false instead"
        )
    return key or _stored_key(data_dir / "secret-key")


def _stored_key(path: Path) -> str:
    if not path.exists():
        path.parent.mkdir(parents=True, exist_ok=True)
        # Processes that start together must agree: the first link wins, and only a whole file is linked.
        with tempfile.NamedTemporaryFile("w", dir=path.parent) as draft:
            draft.write(secrets.token_urlsafe(MIN_LENGTH))
            draft.flush()
            with suppress(FileExistsError):
                os.link(draft.name, path)
    return path.read_text().strip()
