// Keeps a form's latitude and longitude and a pin on its map in step.
import { mapIn } from "../pages/map/map.js";

const DECIMALS = 5; // about a metre

export function mount(element) {
  const map = mapIn(element);
  const { latitude, longitude } = element.querySelector("form").elements;
  let pin = null;

  function showPin() {
    const place = { latitude: latitude.valueAsNumber, longitude: longitude.valueAsNumber };
    if (!(Math.abs(place.latitude) <= 90 && Math.abs(place.longitude) <= 360)) return null;
    pin ??= map.pin({ ...place, label: "Position: drag it, or use the arrow keys", onMove: fill });
    pin.moveTo(place.latitude, place.longitude);
    return place;
  }

  function fill(place) {
    latitude.value = place.latitude.toFixed(DECIMALS);
    longitude.value = place.longitude.toFixed(DECIMALS);
    showPin();
  }

  function follow() {
    const place = showPin();
    if (place) map.fit({ type: "Point", coordinates: [place.longitude, place.latitude] });
  }

  map.onClick(fill);
  latitude.addEventListener("change", follow);
  longitude.addEventListener("change", follow);
  follow();
}
