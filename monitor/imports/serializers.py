from typing import Any

from rest_framework import serializers

from locator.formats.amplitudes import UNITS
from locator.formats.document import WEIGHT_STYLES


class ImportSerializer(serializers.Serializer[Any]):
    file = serializers.FileField(help_text="Stations, a bulletin, waveforms or a calibration.")
    date_order = serializers.ChoiceField(
        ["dmy", "mdy"], required=False, help_text="For dates such as 03/04/2020."
    )
    encoding = serializers.CharField(
        required=False, max_length=40, help_text="Of a file that is not Unicode."
    )
    amplitude_unit = serializers.ChoiceField(
        list(UNITS),
        required=False,
        help_text="Of amplitudes whose file states none; wa is a Wood-Anderson's.",
    )
    amplitude_period_s = serializers.FloatField(
        required=False, min_value=1e-4, max_value=1000, help_text="Of velocities that have none."
    )
    weights = serializers.ChoiceField(
        WEIGHT_STYLES, required=False, help_text="Whether a table's weight 0 is the best (codes) or not used."
    )
    loose = serializers.BooleanField(
        default=False, help_text="Store picks without their events, for association."
    )
