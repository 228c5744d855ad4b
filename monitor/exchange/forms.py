from typing import Any

from django import forms

from locator.formats.amplitudes import UNITS
from monitor.pages.forms import FilesField


class UploadForm(forms.Form):
    uploads = FilesField(
        label="Files", allow_empty_file=True, help_text="Choose several at once if you like."
    )


class ReadingForm(forms.Form):
    """How to read the files; the fields are those of an import's ``ImportFile``."""

    date_order = forms.ChoiceField(
        label="Dates such as 03/04/2020",
        required=False,
        choices=[("", "Ask if in doubt"), ("dmy", "Day first: 3 April"), ("mdy", "Month first: 4 March")],
    )
    encoding = forms.ChoiceField(
        label="Text that is not Unicode",
        required=False,
        choices=[
            ("", "Western (Windows-1252)"),
            ("cp1250", "Central European (Windows-1250)"),
            ("cp1251", "Cyrillic (Windows-1251)"),
            ("cp1253", "Greek (Windows-1253)"),
            ("cp1254", "Turkish (Windows-1254)"),
            ("cp1256", "Arabic (Windows-1256)"),
            ("cp850", "DOS (850)"),
            ("mac_roman", "Mac Roman"),
            ("cp932", "Japanese (Shift JIS)"),
            ("gb18030", "Chinese (GB 18030)"),
        ],
    )
    amplitude_unit = forms.ChoiceField(
        label="Amplitudes of no stated unit",
        required=False,
        choices=[("", "Unknown: no magnitude"), *((key, unit.title) for key, unit in UNITS.items())],
    )
    amplitude_period_s = forms.FloatField(
        label="Period of velocities that have none (s)", required=False, min_value=1e-4, max_value=1000
    )
    weights = forms.ChoiceField(
        label="A table's weights",
        required=False,
        choices=[
            ("", "Ask if in doubt"),
            ("codes", "0 is best, 4 unused"),
            ("fractions", "1 is best, 0 unused"),
        ],
    )
    loose = forms.BooleanField(label="Take the picks alone, and associate them anew", required=False)

    @property
    def options(self) -> dict[str, Any]:
        return {name: value for name, value in self.cleaned_data.items() if value}


class StationFileForm(forms.Form):
    file = forms.FileField(
        label="Station file",
        help_text="StationXML, dataless SEED, a SeisComP inventory, a table, or a locator's station file.",
    )
    date_order = forms.ChoiceField(
        label="Dates such as 03/04/2010",
        choices=[("", "Ask if it is unclear"), ("dmy", "Day first"), ("mdy", "Month first")],
        required=False,
    )
