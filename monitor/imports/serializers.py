from typing import Any

from rest_framework import serializers


class ImportSerializer(serializers.Serializer[Any]):
    file = serializers.FileField(help_text="Stations, a bulletin, waveforms or a calibration.")
    date_order = serializers.ChoiceField(
        ["dmy", "mdy"], required=False, help_text="For dates such as 03/04/2020."
    )
    encoding = serializers.CharField(
        required=False, max_length=40, help_text="Of a file that is not Unicode."
    )
    loose = serializers.BooleanField(
        default=False, help_text="Store picks without their events, for association."
    )
