import django.db.models.deletion
import django.utils.timezone
from django.db import migrations, models


class Migration(migrations.Migration):
    """The calibration app's first migration made these tables."""

    initial = True

    dependencies = [
        ("calibration", "0002_hand_over_relocations"),
        ("events", "0001_initial"),
        ("jobs", "0001_initial"),
    ]

    operations = [
        migrations.SeparateDatabaseAndState(
            state_operations=[
                migrations.CreateModel(
                    name="Relocation",
                    fields=[
                        (
                            "id",
                            models.BigAutoField(
                                auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                            ),
                        ),
                        (
                            "filter",
                            models.TextField(
                                blank=True, help_text="The event list's query string that chose the events."
                            ),
                        ),
                        ("author", models.TextField(blank=True)),
                        ("created_at", models.DateTimeField(default=django.utils.timezone.now)),
                        ("committed_by", models.TextField(blank=True)),
                        ("committed_at", models.DateTimeField(blank=True, null=True)),
                        ("replace_reviewed", models.BooleanField(default=False)),
                        (
                            "max_shift_km",
                            models.FloatField(
                                blank=True,
                                help_text="Events that would move farther are left where they are.",
                                null=True,
                            ),
                        ),
                        (
                            "job",
                            models.ForeignKey(
                                blank=True,
                                null=True,
                                on_delete=django.db.models.deletion.SET_NULL,
                                related_name="+",
                                to="jobs.job",
                            ),
                        ),
                        (
                            "version",
                            models.ForeignKey(
                                blank=True,
                                null=True,
                                on_delete=django.db.models.deletion.CASCADE,
                                related_name="relocations",
                                to="calibration.version",
                            ),
                        ),
                    ],
                    options={
                        "db_table": "calibration_relocation",
                        "ordering": ["-id"],
                    },
                ),
                migrations.CreateModel(
                    name="Move",
                    fields=[
                        (
                            "id",
                            models.BigAutoField(
                                auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                            ),
                        ),
                        (
                            "outcome",
                            models.CharField(
                                choices=[
                                    ("waiting", "Waiting"),
                                    ("previewed", "Previewed"),
                                    ("no_solution", "no solution"),
                                    ("moved", "Moved"),
                                    ("added", "added beside the reviewed origin"),
                                    ("too_far", "skipped: it would move too far"),
                                    ("changed", "skipped: changed since the preview"),
                                ],
                                default="waiting",
                                max_length=16,
                            ),
                        ),
                        ("message", models.TextField(blank=True)),
                        (
                            "inputs",
                            models.CharField(
                                blank=True, help_text="A hash of picks, stations and options.", max_length=64
                            ),
                        ),
                        ("latitude", models.FloatField(blank=True, null=True)),
                        ("longitude", models.FloatField(blank=True, null=True)),
                        ("depth_km", models.FloatField(blank=True, null=True)),
                        ("rms_s", models.FloatField(blank=True, null=True)),
                        ("area_km2", models.FloatField(blank=True, null=True)),
                        ("shift_km", models.FloatField(blank=True, null=True)),
                        (
                            "event",
                            models.ForeignKey(
                                on_delete=django.db.models.deletion.CASCADE,
                                related_name="+",
                                to="events.event",
                            ),
                        ),
                        (
                            "old_origin",
                            models.ForeignKey(
                                blank=True,
                                null=True,
                                on_delete=django.db.models.deletion.SET_NULL,
                                related_name="+",
                                to="events.origin",
                            ),
                        ),
                        (
                            "relocation",
                            models.ForeignKey(
                                on_delete=django.db.models.deletion.CASCADE,
                                related_name="moves",
                                to="relocation.relocation",
                            ),
                        ),
                    ],
                    options={
                        "db_table": "calibration_move",
                        "ordering": [
                            models.OrderBy(models.F("shift_km"), descending=True, nulls_last=True),
                            "id",
                        ],
                    },
                ),
            ]
        )
    ]
