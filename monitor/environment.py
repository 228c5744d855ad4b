"""What the environment says about this site: where it keeps its files, and which way it runs."""

from pathlib import Path

import environ

from locator.folders import data_dir

env = environ.Env()

_PACKAGE_DIR = Path(__file__).resolve().parent
# A wheel carries templates/ and static/ inside the package; a checkout has them beside it.
IN_CHECKOUT = not (_PACKAGE_DIR / "templates").is_dir()
ASSET_DIR = _PACKAGE_DIR.parent if IN_CHECKOUT else _PACKAGE_DIR

DATA_DIR = data_dir()
DATA_DIR.mkdir(mode=0o700, parents=True, exist_ok=True)

DATABASE_URL = env.str("DATABASE_URL", "")
BROKER_URL = env.str("CELERY_BROKER_URL", "")
PRODUCTION = env.bool(
    "SEISLOCI_PRODUCTION", DATABASE_URL.startswith(("postgres", "postgis", "psql", "pgsql"))
)
