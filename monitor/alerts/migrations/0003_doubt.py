from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("alerts", "0002_feeds_and_disk"),
    ]

    operations = [
        migrations.AddField(
            model_name="rule",
            name="doubtful_too",
            field=models.BooleanField(
                default=False,
                help_text="Those whose picks may fit by chance.",
                verbose_name="doubtful events too",
            ),
        ),
    ]
