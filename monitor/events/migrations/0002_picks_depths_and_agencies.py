from typing import Any

from django.db import migrations, models


def state_our_confidence(apps: Any, schema_editor: Any) -> None:
    """The locator's depth intervals have always been for 90%. A file's need not have been."""
    origins = apps.get_model("events", "Origin").objects
    origins.filter(reported=False, depth_uncertainty_km__isnull=False).update(depth_confidence=0.9)


class Migration(migrations.Migration):
    dependencies = [
        ("events", "0001_initial"),
    ]

    operations = [
        migrations.AddField(
            model_name="arrival",
            name="takeoff_angle",
            field=models.FloatField(blank=True, null=True),
        ),
        migrations.AddField(
            model_name="magnitude",
            name="agency",
            field=models.TextField(
                blank=True, help_text="Of a reported magnitude. The site's own have its code."
            ),
        ),
        migrations.AddField(
            model_name="origin",
            name="agency",
            field=models.TextField(
                blank=True, help_text="Of a reported origin. The site's own have its code."
            ),
        ),
        migrations.AddField(
            model_name="origin",
            name="depth_confidence",
            field=models.FloatField(blank=True, null=True),
        ),
        migrations.AddField(
            model_name="pick",
            name="amplitude_kind",
            field=models.TextField(blank=True),
        ),
        migrations.AddField(
            model_name="pick",
            name="amplitude_unit",
            field=models.TextField(blank=True),
        ),
        migrations.AddField(
            model_name="pick",
            name="amplitude_value",
            field=models.FloatField(blank=True, null=True),
        ),
        migrations.AddField(
            model_name="pick",
            name="duration_s",
            field=models.FloatField(blank=True, null=True),
        ),
        migrations.AddField(
            model_name="pick",
            name="method",
            field=models.TextField(blank=True),
        ),
        migrations.AddField(
            model_name="pick",
            name="probability",
            field=models.FloatField(blank=True, null=True),
        ),
        migrations.AddField(
            model_name="pick",
            name="use_amplitude",
            field=models.BooleanField(default=True),
        ),
        migrations.RunPython(state_our_confidence, migrations.RunPython.noop),
    ]
