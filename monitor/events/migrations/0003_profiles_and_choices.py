from typing import Any

import django.db.models.deletion
from django.conf import settings
from django.db import migrations, models


def find_analysts_choices(apps: Any, schema_editor: Any) -> None:
    """Locations held their options, but not which of them an analyst had chosen."""
    locations = apps.get_model("events", "Location").objects
    by_people = locations.exclude(author="seisloci").values_list("pk", "options", "event__type")
    for pk, options, event_type in list(by_people):
        man_made = any(
            word in event_type.lower() for word in ("explosion", "blast", "nuclear", "anthropogenic")
        )
        usual = {
            "model": settings.LOCATOR_MODEL,
            "depth_km": None,
            "seismicity_prior": settings.LOCATOR_SEISMICITY_PRIOR and not man_made,
        }
        choices = {name: options[name] for name in usual if options.get(name, usual[name]) != usual[name]}
        if man_made:
            choices.pop("seismicity_prior", None)  # it may have been typed after it was located
        if choices:
            locations.filter(pk=pk).update(choices=choices)


class Migration(migrations.Migration):
    dependencies = [
        ("events", "0002_picks_depths_and_agencies"),
        ("profiles", "0001_initial"),
    ]

    operations = [
        migrations.AddField(
            model_name="location",
            name="choices",
            field=models.JSONField(
                blank=True, default=dict, help_text="Where an analyst overruled the profile."
            ),
        ),
        migrations.AddField(
            model_name="location",
            name="profile_version",
            field=models.ForeignKey(
                blank=True,
                db_index=False,
                help_text="The version of the profile that it was computed with.",
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="profiles.profileversion",
            ),
        ),
        migrations.AddField(
            model_name="magnitude",
            name="profile_version",
            field=models.ForeignKey(
                blank=True,
                db_index=False,
                help_text="The version of the profile that it was computed with.",
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="profiles.profileversion",
            ),
        ),
        migrations.AddField(
            model_name="origin",
            name="choices",
            field=models.JSONField(
                blank=True, default=dict, help_text="Where an analyst overruled the profile."
            ),
        ),
        migrations.AddField(
            model_name="origin",
            name="profile_version",
            field=models.ForeignKey(
                blank=True,
                db_index=False,
                help_text="The version of the profile that it was computed with.",
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="profiles.profileversion",
            ),
        ),
        migrations.RunPython(find_analysts_choices, migrations.RunPython.noop),
    ]
