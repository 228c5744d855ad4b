import django.db.models.deletion
import django.db.models.functions.text
import django.utils.timezone
from django.db import migrations, models

import monitor.spatial


class Migration(migrations.Migration):
    initial = True

    dependencies = []

    operations = [
        migrations.CreateModel(
            name="Fragment",
            fields=[
                ("digest", models.CharField(max_length=64, primary_key=True, serialize=False)),
                ("xml", models.TextField()),
            ],
        ),
        migrations.CreateModel(
            name="Epoch",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("name", models.CharField(blank=True, max_length=255, verbose_name="site name")),
                ("start", models.DateTimeField(blank=True, null=True)),
                ("end", models.DateTimeField(blank=True, null=True)),
                ("latitude", models.FloatField()),
                ("longitude", models.FloatField()),
                ("elevation_m", models.FloatField(default=0.0, verbose_name="elevation (m)")),
                (
                    "fragment",
                    models.ForeignKey(
                        editable=False,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="stations.fragment",
                    ),
                ),
                (
                    "network_fragment",
                    models.ForeignKey(
                        editable=False,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="stations.fragment",
                    ),
                ),
            ],
            options={
                "ordering": [models.OrderBy(models.F("start"), nulls_first=True), "id"],
            },
        ),
        migrations.CreateModel(
            name="Channel",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("location", models.CharField(blank=True, max_length=8)),
                ("code", models.CharField(max_length=8)),
                ("start", models.DateTimeField(blank=True, null=True)),
                ("end", models.DateTimeField(blank=True, null=True)),
                ("latitude", models.FloatField()),
                ("longitude", models.FloatField()),
                ("elevation_m", models.FloatField(default=0.0, verbose_name="elevation (m)")),
                ("depth_m", models.FloatField(default=0.0, verbose_name="depth (m)")),
                ("azimuth", models.FloatField(blank=True, null=True)),
                ("dip", models.FloatField(blank=True, null=True)),
                ("sample_rate_hz", models.FloatField(blank=True, null=True, verbose_name="sample rate (Hz)")),
                ("sensor", models.CharField(blank=True, max_length=255)),
                ("sensitivity", models.FloatField(editable=False, null=True)),
                ("sensitivity_frequency_hz", models.FloatField(editable=False, null=True)),
                ("sensitivity_unit", models.CharField(blank=True, editable=False, max_length=255)),
                ("stage_count", models.PositiveSmallIntegerField(default=0, editable=False)),
                (
                    "epoch",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="channels",
                        to="stations.epoch",
                    ),
                ),
                (
                    "fragment",
                    models.ForeignKey(
                        editable=False,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="stations.fragment",
                    ),
                ),
            ],
            options={
                "ordering": ["id"],
            },
        ),
        migrations.CreateModel(
            name="Network",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("code", models.CharField(blank=True, max_length=32)),
                ("description", models.TextField(blank=True)),
                ("start", models.DateTimeField(blank=True, null=True)),
                ("end", models.DateTimeField(blank=True, null=True)),
                (
                    "fragment",
                    models.ForeignKey(
                        editable=False,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="stations.fragment",
                    ),
                ),
            ],
            options={
                "ordering": ["code"],
            },
        ),
        migrations.CreateModel(
            name="Revision",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "kind",
                    models.CharField(
                        choices=[
                            ("station", "Station"),
                            ("network", "Network"),
                            ("array", "Array"),
                            ("import", "Import"),
                        ],
                        max_length=8,
                    ),
                ),
                ("object_id", models.BigIntegerField(null=True)),
                ("label", models.CharField(max_length=255)),
                ("time", models.DateTimeField(default=django.utils.timezone.now)),
                ("author", models.CharField(blank=True, max_length=150)),
                ("comment", models.TextField(blank=True)),
                ("changes", models.JSONField(default=list)),
                ("moved", models.BooleanField(default=False)),
                ("before", models.JSONField(null=True)),
                ("after", models.JSONField(null=True)),
                (
                    "part_of",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="parts",
                        to="stations.revision",
                    ),
                ),
            ],
            options={
                "ordering": ["-id"],
            },
        ),
        migrations.CreateModel(
            name="Station",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("code", models.CharField(db_index=True, max_length=32)),
                ("name", models.CharField(blank=True, editable=False, max_length=255)),
                ("latitude", models.FloatField(default=0.0, editable=False)),
                ("longitude", models.FloatField(default=0.0, editable=False)),
                ("elevation_m", models.FloatField(default=0.0, editable=False)),
                ("start", models.DateTimeField(editable=False, null=True)),
                ("end", models.DateTimeField(editable=False, null=True)),
                ("example", models.BooleanField(default=False, editable=False)),
                (
                    "imported",
                    models.ForeignKey(
                        editable=False,
                        null=True,
                        on_delete=django.db.models.deletion.SET_NULL,
                        related_name="+",
                        to="stations.revision",
                    ),
                ),
                (
                    "network",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="stations",
                        to="stations.network",
                    ),
                ),
            ],
            options={
                "ordering": ["code", "id"],
            },
        ),
        migrations.AddField(
            model_name="epoch",
            name="station",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.CASCADE, related_name="epochs", to="stations.station"
            ),
        ),
        migrations.CreateModel(
            name="Array",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("name", models.CharField(blank=True, max_length=255)),
                (
                    "elements",
                    models.ManyToManyField(blank=True, related_name="arrays", to="stations.station"),
                ),
                (
                    "station",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="array",
                        to="stations.station",
                    ),
                ),
            ],
            options={
                "ordering": ["station__code", "id"],
            },
        ),
        migrations.AddConstraint(
            model_name="network",
            constraint=models.UniqueConstraint(
                django.db.models.functions.text.Upper("code"), name="network_code_unique"
            ),
        ),
        migrations.AddIndex(
            model_name="revision",
            index=models.Index(fields=["kind", "object_id"], name="stations_re_kind_6faddd_idx"),
        ),
        migrations.AddIndex(
            model_name="station",
            index=models.Index(fields=["latitude", "longitude"], name="stations_st_latitud_ba98b4_idx"),
        ),
        migrations.AddConstraint(
            model_name="station",
            constraint=models.UniqueConstraint(
                django.db.models.functions.text.Upper("code"), models.F("network"), name="station_code_unique"
            ),
        ),
        monitor.spatial.AddGeography("station"),
    ]
