"""A form field for several files."""

from typing import Any

from django import forms
from django.core.files.uploadedfile import UploadedFile

MAX_FILES = 25  # each is named in the preview's address


class _FilesInput(forms.FileInput):
    allow_multiple_selected = True


class FilesField(forms.FileField):
    widget = _FilesInput

    def clean(self, data: Any, initial: Any = None) -> list[UploadedFile]:
        if len(data or ()) > MAX_FILES:
            raise forms.ValidationError(f"Choose up to {MAX_FILES} files, or pack them into one zip archive.")
        clean_one = super().clean
        return [clean_one(each, initial) for each in data or [None] * self.required]
