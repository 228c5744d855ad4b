from django.db import migrations


class Migration(migrations.Migration):
    """The relocation app takes these models over, with their tables as they are."""

    dependencies = [("calibration", "0001_initial")]

    operations = [
        migrations.SeparateDatabaseAndState(
            state_operations=[migrations.DeleteModel("Move"), migrations.DeleteModel("Relocation")]
        )
    ]
