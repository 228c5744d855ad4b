"""The security settings, which the settings take whole. docs/operation/security.md describes each."""

import re

from csp.constants import NONE, SELF

from monitor.accounts.secret import secret_key
from monitor.environment import DATA_DIR, PRODUCTION, env

_MEGABYTE = 1_000_000

SECRET_KEY = secret_key(DATA_DIR, production=PRODUCTION)
PUBLIC_READ = env.bool("SEISLOCI_PUBLIC", default=not PRODUCTION)

# Transport
_LOOPBACK = ["localhost", "127.0.0.1", "[::1]"]
_https = env.bool("SEISLOCI_HTTPS", default=PRODUCTION)
ALLOWED_HOSTS = [*env.list("SEISLOCI_HOSTS", default=[]), *_LOOPBACK]
BEHIND_PROXY = env.bool("SEISLOCI_BEHIND_PROXY", default=_https)
SECURE_PROXY_SSL_HEADER = ("HTTP_X_FORWARDED_PROTO", "https") if BEHIND_PROXY else None
SECURE_SSL_REDIRECT = SESSION_COOKIE_SECURE = CSRF_COOKIE_SECURE = _https
SECURE_REDIRECT_EXEMPT = [r"^healthz$", r"^metrics$"]
SECURE_HSTS_SECONDS = 365 * 86400 if _https else 0
SECURE_HSTS_INCLUDE_SUBDOMAINS = SECURE_HSTS_PRELOAD = _https
# Public tile servers refuse requests that name no site.
SECURE_REFERRER_POLICY = "strict-origin-when-cross-origin"

_tile_origins = re.findall(r"^https?://[^/]+", env.str("SEISLOCI_TILE_URL", default="").replace("{s}", "*"))
CONTENT_SECURITY_POLICY = {
    "DIRECTIVES": {
        "default-src": [SELF],
        "script-src": [SELF],
        "style-src": [SELF],
        "img-src": [SELF, "data:", "blob:", *_tile_origins],
        "object-src": [NONE],
        "base-uri": [NONE],
        "form-action": [SELF],
        "frame-ancestors": [NONE],
    }
}

# Logging in
LOGIN_URL = "login"
LOGIN_REDIRECT_URL = LOGOUT_REDIRECT_URL = "/"
AUTHENTICATION_BACKENDS = ["axes.backends.AxesStandaloneBackend", "django.contrib.auth.backends.ModelBackend"]
AUTH_PASSWORD_VALIDATORS = [
    {"NAME": f"django.contrib.auth.password_validation.{name}Validator"}
    for name in ("UserAttributeSimilarity", "MinimumLength", "CommonPassword", "NumericPassword")
]
AXES_FAILURE_LIMIT = 5
AXES_COOLOFF_TIME = 0.25  # hours
# By name and address together, so that a stranger cannot lock an analyst out.
AXES_LOCKOUT_PARAMETERS = [["username", "ip_address"]]
AXES_RESET_ON_SUCCESS = True
AXES_CLIENT_IP_CALLABLE = "monitor.accounts.limits.client_address"
AXES_LOCKOUT_TEMPLATE = "accounts/locked.html"
AXES_ENABLE_ADMIN = False
AXES_VERBOSE = False

# Limits
RATE_LIMIT_PER_MINUTE = env.int("SEISLOCI_RATE_LIMIT", default=3000 if PRODUCTION else 0)
LOGIN_LIMIT_PER_MINUTE = env.int("SEISLOCI_LOGIN_LIMIT", default=30 if PRODUCTION else 0)
MAX_UPLOAD_BYTES = env.int("SEISLOCI_MAX_UPLOAD_MB", default=2000) * _MEGABYTE
DATA_UPLOAD_MAX_MEMORY_SIZE = 20 * _MEGABYTE
DATA_UPLOAD_MAX_NUMBER_FIELDS = 20_000
DATA_UPLOAD_MAX_NUMBER_FILES = 1000
MAX_JSON_DEPTH = 32

# Private networks that FDSN pulls, SeedLink and webhooks may reach, such as "10.2.0.0/16".
OUTGOING_PRIVATE_NETWORKS = env.list("SEISLOCI_PRIVATE_NETWORKS", default=[])
