from django.db import migrations, models


class Migration(migrations.Migration):
    """The live app's first migration made this table."""

    initial = True

    dependencies = [("live", "0003_hand_over_stretches")]

    operations = [
        migrations.SeparateDatabaseAndState(
            state_operations=[
                migrations.CreateModel(
                    name="Stretch",
                    fields=[
                        (
                            "id",
                            models.BigAutoField(
                                auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                            ),
                        ),
                        ("start", models.DateTimeField(db_index=True)),
                    ],
                    options={"db_table": "live_stretch"},
                )
            ]
        )
    ]
