from django import forms

from monitor.alerts.models import Kind, Rule

_CONDITIONS = {
    Kind.EVENT: [
        "min_magnitude",
        "latitude",
        "longitude",
        "radius_km",
        "max_age_h",
        "reviewed_only",
        "doubtful_too",
    ],
    Kind.SILENT: ["stations", "minutes"],
    Kind.QUEUE: ["minutes"],
    Kind.FEED: ["minutes"],
    Kind.DISK: [],
}


def rule_form(kind: str) -> "type[forms.ModelForm[Rule]]":
    """The form with just the fields that this kind of rule reads."""
    return forms.modelform_factory(
        Rule,
        fields=["name", *_CONDITIONS[Kind(kind)], "emails", "webhook_url", "enabled"],
        labels={"min_magnitude": "Minimum magnitude"},
    )
