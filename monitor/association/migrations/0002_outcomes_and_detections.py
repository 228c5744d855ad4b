import django.db.models.deletion
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("association", "0001_initial"),
        ("events", "0007_doubt"),
    ]

    operations = [
        migrations.CreateModel(
            name="Detection",
            fields=[
                (
                    "event",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.CASCADE,
                        primary_key=True,
                        related_name="detection",
                        serialize=False,
                        to="events.event",
                    ),
                ),
                ("stretch", models.DateTimeField(db_index=True)),
                (
                    "evidence",
                    models.FloatField(help_text="The natural logarithm of the odds against chance."),
                ),
                ("pick_ids", models.JSONField(default=list)),
            ],
        ),
        migrations.CreateModel(
            name="Outcome",
            fields=[
                ("start", models.DateTimeField(primary_key=True, serialize=False)),
                ("inputs", models.CharField(help_text="A hash of all that it depended on.", max_length=64)),
                (
                    "reasons",
                    models.JSONField(
                        default=dict, help_text="By reason, the picks that it gave to no event."
                    ),
                ),
            ],
        ),
    ]
