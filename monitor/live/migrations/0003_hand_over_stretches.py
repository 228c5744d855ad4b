from django.db import migrations


class Migration(migrations.Migration):
    """The association app takes this model over, with its table as it is."""

    dependencies = [("live", "0002_reception")]

    operations = [migrations.SeparateDatabaseAndState(state_operations=[migrations.DeleteModel("Stretch")])]
