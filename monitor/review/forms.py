import re
from typing import Any

from django import forms

from monitor.review.batch import ACTIONS
from monitor.review.serializers import MAX_TYPED_CHARACTERS

SAMPLE = """COL   P  1964-03-28 03:37:14.5
TUC   iP 03:43:06
TUC   S  03:48:40
YKA   P  03:39:52.1  275  12.4"""


class EntryForm(forms.Form):
    text = forms.CharField(
        label="Readings",
        max_length=MAX_TYPED_CHARACTERS,
        strip=False,
        widget=forms.Textarea(
            {"class": "mono", "rows": 14, "placeholder": SAMPLE, "autofocus": True, "spellcheck": "false"}
        ),
    )
    description = forms.CharField(label="Description (optional)", max_length=500, required=False)


class BatchForm(forms.Form):
    action = forms.ChoiceField(choices=[(name, name) for name in ACTIONS])
    type = forms.CharField(required=False, max_length=100)
    event = forms.Field(widget=forms.MultipleHiddenInput)
    everything = forms.BooleanField(required=False)
    seen = forms.DateTimeField()

    def clean_event(self) -> dict[int, int]:
        """Each is an id and a revision, with a colon between them."""
        pairs: list[Any] = [
            re.fullmatch(r"([0-9]{1,18}):([0-9]{1,9})", each) for each in self.cleaned_data["event"]
        ]
        if not all(pairs):
            raise forms.ValidationError("Choose events from the list.")
        return {int(pair[1]): int(pair[2]) for pair in pairs}
