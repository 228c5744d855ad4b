"""Django's settings, for the embedded set-up and for production alike. See docs/reference/settings.md."""

from typing import Any

from monitor.accounts.settings import *  # noqa: F403
from monitor.environment import ASSET_DIR, BROKER_URL, DATA_DIR, DATABASE_URL, PRODUCTION, env
from monitor.logs import is_not_health_check

DEBUG = env.bool("SEISLOCI_DEBUG", False)

INSTALLED_APPS = [
    "monitor.accounts",
    "monitor.stations",
    "monitor.jobs",
    "monitor.profiles",
    "monitor.events",
    "monitor.imports",
    "monitor.waveforms",
    "monitor.association",
    "monitor.relocation",
    "monitor.calibration",
    "monitor.exchange",
    "monitor.fdsn",
    "monitor.examples",
    "monitor.charts",
    "monitor.live",
    "monitor.retention",
    "monitor.wall",
    "monitor.source",
    "monitor.moment",
    "monitor.mechanisms",
    "monitor.health",
    "monitor.alerts",
    "monitor.configuration",
    "monitor.maps",
    "monitor.pages",
    "monitor.review",
    "monitor.admin_site.AdminConfig",
    "django.contrib.auth",
    "django.contrib.contenttypes",
    "django.contrib.humanize",
    "django.contrib.messages",
    "django.contrib.sessions",
    "django.contrib.staticfiles",
    "axes",
    "csp",
    "django_filters",
    "django_htmx",
    "drf_spectacular",
    "leaflet",
    "rest_framework",
]

MIDDLEWARE = [
    "django.middleware.security.SecurityMiddleware",
    "whitenoise.middleware.WhiteNoiseMiddleware",
    "monitor.operations.middleware.RequestLogMiddleware",
    "django.contrib.sessions.middleware.SessionMiddleware",
    "django.middleware.common.CommonMiddleware",
    "django.middleware.csrf.CsrfViewMiddleware",
    "django.contrib.auth.middleware.AuthenticationMiddleware",
    "django.contrib.messages.middleware.MessageMiddleware",
    "django.middleware.clickjacking.XFrameOptionsMiddleware",
    "django_htmx.middleware.HtmxMiddleware",
    "csp.middleware.CSPMiddleware",
    "monitor.accounts.access.AccessMiddleware",
    "monitor.stations.restrictions.reader_middleware",
    "monitor.accounts.limits.LimitsMiddleware",
    "axes.middleware.AxesMiddleware",
]

ROOT_URLCONF = "monitor.urls"
WSGI_APPLICATION = "monitor.wsgi.application"

TEMPLATES = [
    {
        "BACKEND": "django.template.backends.django.DjangoTemplates",
        "DIRS": [ASSET_DIR / "templates"],
        "APP_DIRS": True,
        "OPTIONS": {
            "context_processors": [
                "django.template.context_processors.request",
                "django.contrib.auth.context_processors.auth",
                "django.contrib.messages.context_processors.messages",
                "monitor.accounts.access.roles",
                "monitor.profiles.context.site",
            ]
        },
    }
]

USE_I18N = False
USE_TZ = True
TIME_ZONE = "UTC"

# WhiteNoise serves the files from where they are installed, so no set-up needs collectstatic.
STATIC_URL = "/static/"
STATICFILES_DIRS = [ASSET_DIR / "static"]
WHITENOISE_USE_FINDERS = True

DEFAULT_AUTO_FIELD = "django.db.models.BigAutoField"
_database: dict[str, Any] = (
    env.db_url_config(DATABASE_URL)
    if DATABASE_URL
    else {"ENGINE": "django.db.backends.sqlite3", "NAME": DATA_DIR / "seisloci.sqlite3"}
)
if "sqlite" in _database["ENGINE"]:
    # A transaction that takes the write lock as it begins waits its turn; one that upgrades later fails.
    _database["OPTIONS"] = {
        "transaction_mode": "IMMEDIATE",
        "timeout": 120,
        "init_command": "PRAGMA journal_mode=WAL; PRAGMA cache_size=-32000",
    }
else:
    # PostGIS is reached through SQL, so a postgis:// address needs no GDAL either.
    _database["ENGINE"] = "django.db.backends.postgresql"
    _database["OPTIONS"] = {"connect_timeout": 5, **_database.get("OPTIONS", {})}
DATABASES = {"default": {**_database, "CONN_MAX_AGE": 300, "CONN_HEALTH_CHECKS": True}}

CELERY_BROKER_URL = BROKER_URL or "filesystem://localhost//"
CELERY_BROKER_TRANSPORT = None if BROKER_URL else "monitor.jobs.transport:Transport"
CELERY_BROKER_TRANSPORT_OPTIONS: dict[str, Any] = (
    {"socket_connect_timeout": 2, "socket_timeout": 10, "max_retries": 0}
    if BROKER_URL
    else {
        "data_folder_in": str(DATA_DIR / "broker"),
        "data_folder_out": str(DATA_DIR / "broker"),
        "polling_interval": 0.05,
    }
)

# A running job whose worker has been silent for this long is given to another.
JOB_LEASE_S = env.float("SEISLOCI_JOB_LEASE_S", 40.0)

# The Earth model that workers locate in: a TauP model's name or file, or a file of flat layers.
LOCATOR_MODEL = env.str("SEISLOCI_MODEL", "ak135")
# Whether known seismicity helps to rank solutions. It never does for an event typed as man-made.
LOCATOR_SEISMICITY_PRIOR = env.bool("SEISLOCI_SEISMICITY_PRIOR", True)
# The folder whose files are imported by themselves (default: inbox, in the data folder).
WATCH_DIR = env.str("SEISLOCI_WATCH_DIR", "")

# How long learning waits after a change of the references, and how often it runs anyway.
CALIBRATION_DELAY_S = env.float("SEISLOCI_CALIBRATION_DELAY_S", 60.0)
CALIBRATION_EVERY_H = env.float("SEISLOCI_CALIBRATION_EVERY_H", 24.0)

# Where waveforms are stored, in the SDS layout; by default in the data folder.
WAVEFORM_DIR = env.str("SEISLOCI_WAVEFORM_DIR", "")
# Whether new waveforms are scanned for onsets, and the STA/LTA trigger's band, windows and power ratio.
WAVEFORM_DETECTION = env.bool("SEISLOCI_DETECTION", True)
PICKER = {
    name: env.float(f"SEISLOCI_TRIGGER_{name.upper()}", None)
    for name in ("low_hz", "high_hz", "short_s", "long_s", "ratio")
}

# An optional layer of maps, such as https://tiles.example.org/{z}/{x}/{y}.png, and the credit it asks for.
TILE_URL = env.str("SEISLOCI_TILE_URL", default="")
TILE_CREDIT = env.str("SEISLOCI_TILE_CREDIT", default="")
LEAFLET_CONFIG = {"TILES": [("Map tiles", TILE_URL, {"attribution": TILE_CREDIT})] if TILE_URL else []}

# The mail server for alerts, such as smtp+tls://user:password@mail.example.org:587. Without one, no mail.
EMAIL_HOST = ""
if _email_url := env.str("SEISLOCI_EMAIL_URL", ""):
    vars().update(env.email_url_config(_email_url))
EMAIL_TIMEOUT = 20
# The sender of alerts, and the site's own address, which goes before the links in them.
DEFAULT_FROM_EMAIL = env.str("SEISLOCI_EMAIL_FROM", "seisloci@localhost")
SITE_URL = env.str("SEISLOCI_SITE_URL", "")

REST_FRAMEWORK: dict[str, Any] = {
    "DEFAULT_AUTHENTICATION_CLASSES": [
        "monitor.accounts.authentication.TokenAuthentication",
        "rest_framework.authentication.SessionAuthentication",
    ],
    # Roles are enforced before a request gets here, by the same middleware as for pages.
    "DEFAULT_PERMISSION_CLASSES": [],
    "DEFAULT_FILTER_BACKENDS": ["django_filters.rest_framework.DjangoFilterBackend"],
    "DEFAULT_PAGINATION_CLASS": "monitor.api.pagination.Pages",
    "DEFAULT_RENDERER_CLASSES": ["rest_framework.renderers.JSONRenderer"],
    "DEFAULT_SCHEMA_CLASS": "drf_spectacular.openapi.AutoSchema",
    "EXCEPTION_HANDLER": "monitor.api.errors.handle_exception",
    "TEST_REQUEST_DEFAULT_FORMAT": "json",
}
SPECTACULAR_SETTINGS: dict[str, Any] = {
    "TITLE": "Seisloci",
    "DESCRIPTION": "Stations, events, jobs and calibrations of a seismic network.",
    "VERSION": "1",
    "COMPONENT_SPLIT_REQUEST": True,
    "SCHEMA_PATH_PREFIX": "/api/v1",
    "ENUM_NAME_OVERRIDES": {"CorrectionKindEnum": "monitor.calibration.serializers.KINDS"},
}

LOGGING = {
    "version": 1,
    "disable_existing_loggers": False,
    "formatters": {
        "json": {"()": "monitor.logs.JsonFormatter"},
        "text": {"format": "%(asctime)s %(levelname)s %(name)s: %(message)s"},
    },
    "handlers": {
        "stderr": {
            "class": "logging.StreamHandler",
            "formatter": env.str("SEISLOCI_LOG_FORMAT", "json" if PRODUCTION else "text"),
        }
    },
    "root": {"handlers": ["stderr"], "level": "WARNING"},
    "loggers": {
        "django": {"level": "ERROR"},
        "django.request": {"filters": [is_not_health_check]},
        "monitor": {"level": env.str("SEISLOCI_LOG_LEVEL", "INFO" if PRODUCTION else "WARNING").upper()},
        "waitress.queue": {"level": "ERROR"},
    },
}
