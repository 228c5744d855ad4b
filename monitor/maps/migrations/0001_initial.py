from django.db import migrations, models


class Migration(migrations.Migration):
    initial = True

    dependencies = []

    operations = [
        migrations.CreateModel(
            name="Layer",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("name", models.CharField(max_length=60, unique=True)),
                ("shown", models.BooleanField(default=True, verbose_name="shown at first")),
                ("credit", models.CharField(blank=True, max_length=200)),
                (
                    "tone",
                    models.CharField(
                        choices=[
                            ("text", "black"),
                            ("muted", "grey"),
                            ("earth", "brown"),
                            ("bad", "red"),
                            ("ok", "green"),
                        ],
                        default="earth",
                        max_length=8,
                        verbose_name="colour",
                    ),
                ),
                (
                    "symbol",
                    models.CharField(
                        choices=[
                            ("square", "square"),
                            ("circle", "circle"),
                            ("diamond", "diamond"),
                            ("cross", "cross"),
                        ],
                        default="square",
                        max_length=8,
                        verbose_name="symbol of points",
                    ),
                ),
                ("features", models.JSONField(default=list, help_text="Each has a geometry and a title.")),
                ("tile_file", models.CharField(blank=True, max_length=64)),
                (
                    "facts",
                    models.JSONField(
                        default=dict, help_text="The count of features, or the tiles' zooms and bounds."
                    ),
                ),
            ],
            options={
                "ordering": ["name"],
            },
        ),
    ]
