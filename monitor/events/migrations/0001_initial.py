import django.db.models.deletion
import django.utils.timezone
from django.db import migrations, models

import monitor.spatial


class Migration(migrations.Migration):
    initial = True

    dependencies = []

    operations = [
        migrations.CreateModel(
            name="Event",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "public_id",
                    models.TextField(
                        blank=True, db_index=True, help_text="Its name in the file that it came from."
                    ),
                ),
                ("type", models.TextField(blank=True)),
                ("description", models.TextField(blank=True)),
                ("comments", models.JSONField(blank=True, default=list)),
                ("example", models.BooleanField(default=False)),
                ("synthetic", models.BooleanField(default=False)),
                (
                    "magnitude_chosen",
                    models.BooleanField(default=False, help_text="An analyst chose the preferred magnitude."),
                ),
                (
                    "status",
                    models.CharField(
                        choices=[
                            ("pending", "Pending"),
                            ("located", "Located"),
                            ("ambiguous", "Ambiguous"),
                            ("inconsistent", "Inconsistent"),
                            ("underdetermined", "Underdetermined"),
                            ("reported", "Reported"),
                            ("failed", "Failed"),
                        ],
                        default="pending",
                        max_length=16,
                    ),
                ),
                ("message", models.TextField(blank=True)),
                (
                    "review_status",
                    models.CharField(
                        choices=[
                            ("automatic", "Automatic"),
                            ("confirmed", "Confirmed"),
                            ("final", "Final"),
                            ("rejected", "Rejected"),
                        ],
                        default="automatic",
                        max_length=16,
                    ),
                ),
                ("reviewed_by", models.TextField(blank=True)),
                ("reviewed_at", models.DateTimeField(blank=True, null=True)),
                (
                    "revision",
                    models.PositiveIntegerField(default=1, help_text="Rises with every logged change."),
                ),
                ("created_at", models.DateTimeField(default=django.utils.timezone.now)),
                ("updated_at", models.DateTimeField(db_index=True, default=django.utils.timezone.now)),
                (
                    "time",
                    models.DateTimeField(
                        blank=True, help_text="Without an origin, that of the first pick.", null=True
                    ),
                ),
                ("latitude", models.FloatField(blank=True, null=True)),
                ("longitude", models.FloatField(blank=True, null=True)),
                ("depth_km", models.FloatField(blank=True, null=True)),
                ("region", models.TextField(blank=True, help_text="The Flinn–Engdahl region.")),
                ("rms_s", models.FloatField(blank=True, null=True)),
                ("gap", models.FloatField(blank=True, null=True)),
                ("station_count", models.PositiveIntegerField(blank=True, null=True)),
                ("pick_count", models.PositiveIntegerField(default=0)),
                ("magnitude", models.FloatField(blank=True, null=True)),
                ("magnitude_type", models.TextField(blank=True)),
                (
                    "attention",
                    models.PositiveSmallIntegerField(
                        default=0,
                        help_text="Its rank in the review queue, highest first; 0 when it needs no look.",
                    ),
                ),
            ],
            options={
                "ordering": ["-time", "-id"],
            },
        ),
        migrations.CreateModel(
            name="Change",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("revision", models.PositiveIntegerField(help_text="The event's revision after it.")),
                ("time", models.DateTimeField(default=django.utils.timezone.now)),
                ("author", models.TextField()),
                ("action", models.CharField(max_length=32)),
                ("summary", models.TextField()),
                ("details", models.JSONField(blank=True, default=dict)),
                (
                    "event",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE, related_name="changes", to="events.event"
                    ),
                ),
            ],
            options={
                "ordering": ["-id"],
            },
        ),
        migrations.CreateModel(
            name="Location",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "status",
                    models.CharField(
                        choices=[
                            ("pending", "Pending"),
                            ("located", "Located"),
                            ("ambiguous", "Ambiguous"),
                            ("inconsistent", "Inconsistent"),
                            ("underdetermined", "Underdetermined"),
                            ("reported", "Reported"),
                            ("failed", "Failed"),
                        ],
                        max_length=16,
                    ),
                ),
                ("message", models.TextField(blank=True)),
                (
                    "solutions",
                    models.JSONField(
                        default=list, help_text="Most probable first, each with its 90% region."
                    ),
                ),
                ("warnings", models.JSONField(default=list)),
                ("conflicts", models.JSONField(default=list, help_text="Each has pick_ids and a message.")),
                (
                    "deciders",
                    models.JSONField(
                        default=list, help_text="Each has a station and its times, one per solution."
                    ),
                ),
                (
                    "curves",
                    models.JSONField(
                        default=list, help_text="GeoJSON features, where the picks give only a curve."
                    ),
                ),
                (
                    "notes",
                    models.JSONField(
                        default=dict, help_text="By pick id, why it is suspect or was not used."
                    ),
                ),
                ("options", models.JSONField(default=dict)),
                (
                    "inputs",
                    models.CharField(
                        blank=True, help_text="A hash of picks, stations and options.", max_length=64
                    ),
                ),
                ("author", models.TextField()),
                ("created_at", models.DateTimeField(default=django.utils.timezone.now)),
                (
                    "event",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="locations",
                        to="events.event",
                    ),
                ),
            ],
            options={
                "abstract": False,
            },
        ),
        migrations.AddField(
            model_name="event",
            name="location",
            field=models.ForeignKey(
                blank=True,
                help_text="The run of the locator that the status describes.",
                null=True,
                on_delete=django.db.models.deletion.SET_NULL,
                related_name="current_for",
                to="events.location",
            ),
        ),
        migrations.CreateModel(
            name="Magnitude",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("reported", models.BooleanField(default=False)),
                (
                    "prime",
                    models.BooleanField(default=False, help_text="The file that it came from preferred it."),
                ),
                (
                    "superseded",
                    models.BooleanField(default=False, help_text="Its origin has been sized again since."),
                ),
                ("type", models.TextField(blank=True)),
                ("value", models.FloatField()),
                ("uncertainty", models.FloatField(blank=True, null=True)),
                ("station_count", models.PositiveIntegerField(blank=True, null=True)),
                ("author", models.TextField(blank=True)),
                ("calibration", models.TextField(blank=True)),
                ("public_id", models.TextField(blank=True)),
                ("created_at", models.DateTimeField(default=django.utils.timezone.now)),
                (
                    "event",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="magnitudes",
                        to="events.event",
                    ),
                ),
            ],
            options={
                "abstract": False,
            },
        ),
        migrations.AddField(
            model_name="event",
            name="preferred_magnitude",
            field=models.ForeignKey(
                blank=True,
                null=True,
                on_delete=django.db.models.deletion.SET_NULL,
                related_name="preferred_by",
                to="events.magnitude",
            ),
        ),
        migrations.CreateModel(
            name="MissingStation",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("code", models.TextField(db_index=True, help_text="In upper case.")),
                (
                    "event",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="missing_stations",
                        to="events.event",
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="Origin",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "reported",
                    models.BooleanField(default=False, help_text="It was imported, not computed here."),
                ),
                (
                    "prime",
                    models.BooleanField(default=False, help_text="The file that it came from preferred it."),
                ),
                ("solution_index", models.PositiveSmallIntegerField(blank=True, null=True)),
                ("time", models.DateTimeField()),
                ("latitude", models.FloatField()),
                ("longitude", models.FloatField()),
                ("depth_km", models.FloatField(blank=True, null=True)),
                ("depth_fixed", models.BooleanField(default=False)),
                ("depth_resolved", models.BooleanField(blank=True, null=True)),
                ("depth_uncertainty_km", models.FloatField(blank=True, null=True)),
                ("time_uncertainty_s", models.FloatField(blank=True, null=True)),
                ("major_km", models.FloatField(blank=True, null=True)),
                ("minor_km", models.FloatField(blank=True, null=True)),
                ("major_azimuth", models.FloatField(blank=True, null=True)),
                ("ellipse_confidence", models.FloatField(blank=True, null=True)),
                ("probability", models.FloatField(blank=True, null=True)),
                ("area_km2", models.FloatField(blank=True, null=True)),
                ("rms_s", models.FloatField(blank=True, null=True)),
                ("gap", models.FloatField(blank=True, null=True)),
                ("secondary_gap", models.FloatField(blank=True, null=True)),
                ("station_count", models.PositiveIntegerField(blank=True, null=True)),
                ("author", models.TextField(blank=True)),
                ("method", models.TextField(blank=True)),
                ("model", models.TextField(blank=True)),
                (
                    "calibration",
                    models.TextField(
                        blank=True, help_text="The version of the calibration that was applied."
                    ),
                ),
                ("public_id", models.TextField(blank=True)),
                ("created_at", models.DateTimeField(default=django.utils.timezone.now)),
                (
                    "event",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE, related_name="origins", to="events.event"
                    ),
                ),
                (
                    "location",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="origins",
                        to="events.location",
                    ),
                ),
            ],
            options={
                "abstract": False,
            },
        ),
        migrations.AddField(
            model_name="magnitude",
            name="origin",
            field=models.ForeignKey(
                blank=True,
                null=True,
                on_delete=django.db.models.deletion.CASCADE,
                related_name="magnitudes",
                to="events.origin",
            ),
        ),
        migrations.AddField(
            model_name="event",
            name="preferred_origin",
            field=models.ForeignKey(
                blank=True,
                null=True,
                on_delete=django.db.models.deletion.SET_NULL,
                related_name="preferred_by",
                to="events.origin",
            ),
        ),
        migrations.CreateModel(
            name="Pick",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("removed", models.BooleanField(default=False)),
                (
                    "replaces_id",
                    models.BigIntegerField(
                        blank=True, help_text="The pick of which this is an edit.", null=True
                    ),
                ),
                ("station", models.TextField()),
                ("network", models.TextField(blank=True)),
                ("location", models.TextField(blank=True)),
                ("channel", models.TextField(blank=True)),
                ("phase", models.TextField(blank=True)),
                ("time", models.DateTimeField(blank=True, null=True)),
                ("uncertainty_s", models.FloatField(blank=True, null=True)),
                ("backazimuth", models.FloatField(blank=True, null=True)),
                ("backazimuth_uncertainty", models.FloatField(blank=True, null=True)),
                ("slowness_s_deg", models.FloatField(blank=True, null=True)),
                ("slowness_uncertainty_s_deg", models.FloatField(blank=True, null=True)),
                ("amplitude_nm", models.FloatField(blank=True, null=True)),
                ("period_s", models.FloatField(blank=True, null=True)),
                ("amplitude_scale", models.TextField(blank=True)),
                ("polarity", models.TextField(blank=True)),
                ("onset", models.TextField(blank=True)),
                ("author", models.TextField(blank=True)),
                ("automatic", models.BooleanField(default=False)),
                ("public_id", models.TextField(blank=True)),
                ("created_at", models.DateTimeField(default=django.utils.timezone.now)),
                ("use_time", models.BooleanField(default=True)),
                ("use_backazimuth", models.BooleanField(default=True)),
                ("use_slowness", models.BooleanField(default=True)),
                ("phase_fixed", models.BooleanField(default=False)),
                (
                    "event",
                    models.ForeignKey(
                        blank=True,
                        db_index=False,
                        null=True,
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="picks",
                        to="events.event",
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="Arrival",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("phase", models.TextField(blank=True)),
                ("distance_deg", models.FloatField(blank=True, null=True)),
                ("azimuth", models.FloatField(blank=True, null=True)),
                ("travel_time_s", models.FloatField(blank=True, null=True)),
                ("residual_s", models.FloatField(blank=True, null=True)),
                ("sigma_s", models.FloatField(blank=True, null=True)),
                ("correction_s", models.FloatField(blank=True, null=True)),
                ("calibration_s", models.FloatField(blank=True, null=True)),
                ("predicted_backazimuth", models.FloatField(blank=True, null=True)),
                ("predicted_slowness_s_deg", models.FloatField(blank=True, null=True)),
                ("backazimuth_residual", models.FloatField(blank=True, null=True)),
                ("slowness_residual_s_deg", models.FloatField(blank=True, null=True)),
                ("time_used", models.BooleanField(default=False)),
                ("backazimuth_used", models.BooleanField(default=False)),
                ("slowness_used", models.BooleanField(default=False)),
                ("suspect", models.BooleanField(default=False)),
                ("note", models.TextField(blank=True)),
                (
                    "origin",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="arrivals",
                        to="events.origin",
                    ),
                ),
                (
                    "pick",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.RESTRICT,
                        related_name="arrivals",
                        to="events.pick",
                    ),
                ),
            ],
            options={
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="Report",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "fingerprint",
                    models.CharField(help_text="A hash of all that it said.", max_length=64, unique=True),
                ),
                ("public_id", models.TextField(blank=True)),
                ("source", models.TextField(blank=True, help_text="The file or service that it came from.")),
                (
                    "batch",
                    models.CharField(
                        help_text="Reports of one batch are never taken for one event.", max_length=64
                    ),
                ),
                (
                    "event",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE, related_name="reports", to="events.event"
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="StationMagnitude",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("value", models.FloatField(blank=True, null=True)),
                ("correction", models.FloatField(default=0.0)),
                ("used", models.BooleanField(default=True)),
                ("reason", models.TextField(blank=True)),
                (
                    "magnitude",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="station_magnitudes",
                        to="events.magnitude",
                    ),
                ),
                (
                    "pick",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.RESTRICT,
                        related_name="station_magnitudes",
                        to="events.pick",
                    ),
                ),
            ],
            options={
                "abstract": False,
            },
        ),
        migrations.AddIndex(
            model_name="event",
            index=models.Index(fields=["time", "id"], name="event_time"),
        ),
        migrations.AddIndex(
            model_name="event",
            index=models.Index(fields=["magnitude", "time"], name="event_magnitude"),
        ),
        migrations.AddIndex(
            model_name="event",
            index=models.Index(fields=["latitude", "longitude"], name="event_place"),
        ),
        migrations.AddIndex(
            model_name="event",
            index=models.Index(fields=["attention", "time", "id"], name="event_queue"),
        ),
        migrations.AddIndex(
            model_name="event",
            index=models.Index(fields=["status", "time"], name="event_status"),
        ),
        migrations.AddIndex(
            model_name="event",
            index=models.Index(fields=["review_status", "time"], name="event_review"),
        ),
        migrations.AddIndex(
            model_name="event",
            index=models.Index(condition=models.Q(("example", True)), fields=["id"], name="event_example"),
        ),
        migrations.AddIndex(
            model_name="pick",
            index=models.Index(fields=["event", "time"], name="pick_event"),
        ),
        migrations.AddIndex(
            model_name="pick",
            index=models.Index(fields=["station", "time"], name="pick_station"),
        ),
        monitor.spatial.AddGeography(
            model_name="event",
        ),
    ]
