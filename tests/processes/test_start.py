"""What a site needs of its machine."""

import sys

from tests.processes.site import Site

WITHOUT_GDAL = """
import ctypes.util, sys
find = ctypes.util.find_library
ctypes.util.find_library = lambda name: None if "gdal" in name.lower() else find(name)
from monitor.cli import main
sys.exit(main())
"""


def test_a_site_starts_where_gdal_is_not_installed(tmp_path):
    with Site(tmp_path, command=(sys.executable, "-c", WITHOUT_GDAL)) as site:
        site.run("migrate")
        assert site.count("events_event") == 0
