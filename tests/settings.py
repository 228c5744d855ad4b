"""The site's settings, pointed at a folder that lasts for one test process.

With DATABASE_URL and CELERY_BROKER_URL set, the tests run on those servers, in a database of their own.
"""

import atexit
import os
import shutil
import tempfile

_folder = tempfile.mkdtemp(prefix="seisloci-test-")
atexit.register(shutil.rmtree, _folder, ignore_errors=True)
os.environ["SEISLOCI_DATA_DIR"] = _folder
os.environ["SEISLOCI_PRODUCTION"] = "false"

from monitor.settings import *  # noqa: E402, F403
from monitor.settings import DATABASES  # noqa: E402

if "sqlite" in DATABASES["default"]["ENGINE"]:
    # A file, unlike the default in memory, locks as it does in use and is shared with a live server.
    DATABASES["default"]["TEST"] = {"NAME": os.path.join(_folder, "seisloci.sqlite3")}
    DATABASES["default"]["OPTIONS"]["init_command"] += "; PRAGMA synchronous=OFF"
DATABASES["default"]["CONN_MAX_AGE"] = 0

PASSWORD_HASHERS = ["django.contrib.auth.hashers.MD5PasswordHasher"]
WHITENOISE_AUTOREFRESH = True
