from typing import Any

from django import forms

from monitor.live.models import Feed, Kind

_FIELDS = {
    Kind.EVENTS: ["query", "token", "interval_minutes", "lookback_hours"],
    Kind.STATIONS: ["streams", "query", "token", "interval_minutes"],
    Kind.WAVEFORMS: ["streams", "token", "interval_minutes", "lookback_hours", "max_lag_minutes"],
    Kind.SEEDLINK: ["streams", "max_lag_minutes", "fill_from", "lookback_hours"],
}


class FeedForm(forms.ModelForm):
    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        streaming = self.instance.kind == Kind.SEEDLINK
        # Forms that were posted before these fields existed stay valid.
        for name in {"max_lag_minutes", *["lookback_hours"] * streaming} & set(self.fields):
            self.fields[name].required = False
        self.fields["address"].help_text = (
            "host or host:port" if streaming else "https://host, without /fdsnws"
        )

    def clean_token(self) -> str:
        """The stored token is never shown. Left blank it stays, but it does not follow to another server."""
        same_server = self.cleaned_data.get("address") == self.instance.address
        return self.cleaned_data["token"] or (self.instance.token if same_server else "")


def feed_form(kind: str) -> "type[forms.ModelForm[Feed]]":
    """The form with just the fields that this kind of feed reads."""
    return forms.modelform_factory(
        Feed,
        FeedForm,
        fields=["name", "address", *_FIELDS[Kind(kind)], "enabled"],
        widgets={
            "streams": forms.Textarea({"rows": 3}),
            "token": forms.PasswordInput({"autocomplete": "new-password"}),
        },
    )
