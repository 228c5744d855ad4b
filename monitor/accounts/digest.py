"""HTTP digest authentication (RFC 2617), the only kind that ObsPy and the FDSN specification know.

The password is one of the user's API tokens. Checking a digest takes a stored key that could also forge
one, so digests open the FDSN services, which only read, and nothing else.
"""

import hashlib
from urllib.parse import unquote
from urllib.request import parse_http_list

from django.core import signing
from django.http import HttpRequest
from django.utils.crypto import constant_time_compare

REALM = "FDSN"
PATH_PREFIX = "/fdsnws/"
NONCE_LIFETIME_S = 300


def key(username: str, secret: str) -> str:
    return _md5(username, REALM, secret)


def challenge() -> str:
    return f'Digest realm="{REALM}", qop="auth", algorithm=MD5, nonce="{_signer().sign("nonce")}"'


def parse(credentials: str) -> dict[str, str]:
    pairs = (item.partition("=") for item in parse_http_list(credentials))
    return {name.strip().lower(): value.strip('"') for name, _, value in pairs}


def proves(request: HttpRequest, given: dict[str, str], stored_key: str) -> bool:
    """Whether the client knew the key, and used it lately and for this very request."""
    nonce, uri = given.get("nonce", ""), given.get("uri", "")
    try:
        _signer().unsign(nonce, max_age=NONCE_LIFETIME_S)
    except signing.BadSignature:
        return False
    counters = (given.get(name, "") for name in ("nc", "cnonce", "qop"))
    expected = _md5(stored_key, nonce, *counters, _md5(request.method or "", uri))
    same_request = unquote(uri.removesuffix("?")) == unquote(request.get_full_path())
    return same_request and constant_time_compare(expected, given.get("response", ""))


def _signer() -> signing.TimestampSigner:
    return signing.TimestampSigner(salt=__name__)


def _md5(*parts: str) -> str:
    return hashlib.md5(":".join(parts).encode()).hexdigest()
