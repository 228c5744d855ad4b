"""A version as a download."""

import io
import zipfile

from django.http import HttpResponse
from django.utils.http import content_disposition_header

from locator.calibration import export_calibration
from monitor.calibration.models import Version

_MEDIA_TYPES = {"csv": "text/csv", "json": "application/json"}


def download(version: Version, file_format: str, array: str = "") -> HttpResponse:
    """One file, or a zip archive of the SASC tables of several arrays."""
    calibration = version.calibration.only_array(array) if array else version.calibration
    files = export_calibration(calibration, file_format)
    if len(files) > 1:
        content = io.BytesIO()
        with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as archive:
            for name, text in files.items():
                archive.writestr(name, text)
        name, response = f"sasc-{version.pk}.zip", HttpResponse(content.getvalue(), "application/zip")
    else:
        [(name, text)] = files.items()
        if file_format != "sasc":  # whose consumer finds a table by its name
            name = name.replace(".", f"-{version.pk}.")
        response = HttpResponse(text, f"{_MEDIA_TYPES.get(file_format, 'text/plain')}; charset=utf-8")
    response["Content-Disposition"] = content_disposition_header(True, name) or ""
    return response
