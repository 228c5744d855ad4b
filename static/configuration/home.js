// Shows the home view on a map, and takes it from the map.
import { mapIn } from "../pages/map/map.js";
import { wrapLongitude } from "../pages/map/projections.js";

export function mount(element) {
  const map = mapIn(element);
  const { home } = element.querySelector("form").elements;
  const show = () => map.showBox(home.value);
  element.querySelector("[data-take-view]").addEventListener("click", () => {
    const bounds = map.leaflet.getBounds();
    const whole = bounds.getEast() - bounds.getWest() >= 360;
    const sides = [
      Math.max(bounds.getSouth(), -90),
      whole ? -180 : wrapLongitude(bounds.getWest()),
      Math.min(bounds.getNorth(), 90),
      whole ? 180 : wrapLongitude(bounds.getEast()),
    ];
    home.value = sides.map((side) => side.toFixed(3)).join(", ");
  });
  home.addEventListener("change", show);
  show();
}
