from typing import Any

from django.db import migrations, models


def name_the_calibrations(apps: Any, schema_editor: Any) -> None:
    relocations = apps.get_model("relocation", "Relocation").objects
    for version in set(relocations.values_list("version", flat=True)):
        title = f"Under calibration version {version}" if version else "Under no calibration"
        relocations.filter(version=version).update(title=title)


class Migration(migrations.Migration):
    dependencies = [("relocation", "0001_initial")]

    operations = [
        migrations.AddField(
            "relocation",
            "cause",
            models.CharField(
                default="calibration", max_length=32, help_text="Such as calibration, station or profile."
            ),
            preserve_default=False,
        ),
        migrations.AddField(
            "relocation",
            "title",
            models.TextField(default="", help_text="What has changed, in a few words."),
            preserve_default=False,
        ),
        migrations.AddField(
            "relocation",
            "arguments",
            models.JSONField(blank=True, default=dict, help_text="What its cause needs to know."),
        ),
        migrations.AddField("move", "model", models.TextField(blank=True)),
        migrations.AlterField(
            "move",
            "outcome",
            models.CharField(
                choices=[
                    ("waiting", "Waiting"),
                    ("previewed", "Previewed"),
                    ("unchanged", "left out: up to date"),
                    ("no_solution", "no solution"),
                    ("moved", "Moved"),
                    ("added", "added beside the preferred origin"),
                    ("too_far", "skipped: it would move too far"),
                    ("changed", "skipped: changed since the preview"),
                ],
                default="waiting",
                max_length=16,
            ),
        ),
        migrations.RunPython(name_the_calibrations, migrations.RunPython.noop),
    ]
