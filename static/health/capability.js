// Trying a station more or less by clicking the capability map.
import { mapIn } from "../pages/map/map.js";

const ADDED = "new station";

export function mount(element) {
  const form = element.querySelector("form");
  if (!element.querySelector(".map")) return;
  const { latitude, longitude, without } = form.elements;
  const map = mapIn(element);

  function addAt(place) {
    latitude.value = place?.latitude.toFixed(3) ?? "";
    longitude.value = place?.longitude.toFixed(3) ?? "";
    form.requestSubmit();
  }

  function toggle(station) {
    const names = without.value.split(/[\s,]+/).filter(Boolean);
    const others = names.filter((name) => ![station, station.split(".").at(-1)].includes(name.toUpperCase()));
    without.value = (others.length < names.length ? others : [...names, station]).join(", ");
    form.requestSubmit();
  }

  map.onClick(addAt);
  map.onPick(({ station }) => (station === ADDED ? addAt(null) : toggle(station.toUpperCase())));
}
