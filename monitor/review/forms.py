from django import forms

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
