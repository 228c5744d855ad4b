from django import forms

from monitor.maps.models import Layer


class LayerForm(forms.ModelForm):
    file = forms.FileField(
        help_text="GeoJSON in longitude and latitude, or a base map as MBTiles or PMTiles."
    )

    field_order = ["name", "file"]

    class Meta:
        model = Layer
        fields = ["name", "credit", "tone", "symbol", "shown"]
