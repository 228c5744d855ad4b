"""A version as a download."""

import io
import zipfile
from collections.abc import Iterable, Iterator

from django.http import HttpResponse, HttpResponseBase, StreamingHttpResponse
from django.utils.http import content_disposition_header

from locator.calibration import export_calibration
from locator.calibration.files.sasc_file import sasc_files
from monitor.calibration.models import Version

_MEDIA_TYPES = {"csv": "text/csv", "model": "text/csv", "json": "application/json"}


def download(version: Version, file_format: str, array: str = "") -> HttpResponseBase:
    """One file, or a zip archive of several. That of SASC tables arrives table by table."""
    calibration = version.calibration.only_array(array) if array else version.calibration
    response: HttpResponseBase
    if file_format == "sasc" and len(calibration.arrays) > 1:
        name = f"sasc-{version.pk}.zip"
        response = StreamingHttpResponse(_zipped(sasc_files(calibration)), "application/zip")
    elif len(files := export_calibration(calibration, file_format)) > 1:
        name = f"{file_format}-{version.pk}.zip"
        response = HttpResponse(_zipped(files.items()), "application/zip")
    else:
        [(name, text)] = files.items()
        if file_format not in ("sasc", "seisan"):  # whose consumers find a file by its name
            name = name.replace(".", f"-{version.pk}.")
        response = HttpResponse(text, f"{_MEDIA_TYPES.get(file_format, 'text/plain')}; charset=utf-8")
    response["Content-Disposition"] = content_disposition_header(True, name) or ""
    return response


def _zipped(files: Iterable[tuple[str, str]]) -> Iterator[bytes]:
    content, sent = io.BytesIO(), 0
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, text in files:
            archive.writestr(name, text)
            chunk = content.getvalue()[sent:]
            sent += len(chunk)
            yield chunk
    yield content.getvalue()[sent:]
