from typing import Any

from django.db import migrations, models


def name_places(apps: Any, schema_editor: Any) -> None:
    from locator.basemap.towns import place_name

    located = apps.get_model("events", "Event").objects.filter(
        latitude__isnull=False, longitude__isnull=False
    )
    rows = list(located.values_list("pk", "latitude", "longitude", "region"))
    with schema_editor.connection.cursor() as cursor:
        cursor.executemany(
            "UPDATE events_event SET place = %s WHERE id = %s",
            [(place_name(latitude, longitude) or region, pk) for pk, latitude, longitude, region in rows],
        )


class Migration(migrations.Migration):
    dependencies = [("events", "0007_doubt")]

    operations = [
        migrations.AddField(
            model_name="event",
            name="place",
            field=models.TextField(
                blank=True, default="", help_text="Such as 12 km SW of Koblenz; else the region."
            ),
        ),
        migrations.RunPython(name_places, migrations.RunPython.noop),
    ]
