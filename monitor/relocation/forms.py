from django import forms


class CommitForm(forms.Form):
    max_shift_km = forms.FloatField(
        label="Skip events that would move over (km)", min_value=0, max_value=20_100, required=False
    )
    replace_reviewed = forms.BooleanField(
        label="Always prefer the new origin",
        help_text="Even over a reviewed one, or one by a higher method.",
        required=False,
    )
