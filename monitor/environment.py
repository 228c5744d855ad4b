"""What the environment says about this site: where it keeps its files, and which way it runs."""

from pathlib import Path

import environ
from platformdirs import user_data_path

env = environ.Env()

_PACKAGE_DIR = Path(__file__).resolve().parent
# A wheel carries templates/ and static/ inside the package; a checkout has them beside it.
IN_CHECKOUT = not (_PACKAGE_DIR / "templates").is_dir()
ASSET_DIR = _PACKAGE_DIR.parent if IN_CHECKOUT else _PACKAGE_DIR

_DEFAULT_DATA_DIR = ASSET_DIR / ".data" if IN_CHECKOUT else user_data_path("seisloci", appauthor=False)
DATA_DIR = Path(env.str("SEISLOCI_DATA_DIR", "") or _DEFAULT_DATA_DIR).expanduser().resolve()
DATA_DIR.mkdir(mode=0o700, parents=True, exist_ok=True)

DATABASE_URL = env.str("DATABASE_URL", "")
BROKER_URL = env.str("CELERY_BROKER_URL", "")
PRODUCTION = env.bool(
    "SEISLOCI_PRODUCTION", DATABASE_URL.startswith(("postgres", "postgis", "psql", "pgsql"))
)
