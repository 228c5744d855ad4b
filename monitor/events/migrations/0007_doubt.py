from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("events", "0006_order_of_reports"),
    ]

    operations = [
        migrations.RemoveIndex(
            model_name="event",
            name="event_queue",
        ),
        migrations.AddField(
            model_name="event",
            name="doubt",
            field=models.TextField(
                blank=True, help_text="Why it may not be real. A review or a report ends that."
            ),
        ),
        migrations.AddField(
            model_name="event",
            name="doubtful",
            field=models.BooleanField(default=False, help_text="Whether it has a doubt."),
        ),
        migrations.AddIndex(
            model_name="event",
            index=models.Index(fields=["attention", "-doubtful", "time", "id"], name="event_queue"),
        ),
    ]
