import { wrapLongitude } from "./projections.js";

const ARROWS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] };
const STEP_PX = 3;
const LONG_STEP_PX = 20;

export const placeOf = ({ lat, lng }) => ({
  latitude: Math.max(-90, Math.min(90, lat)),
  longitude: wrapLongitude(lng),
});

/**
 * A marker that the mouse or the arrow keys move. `onDrag` follows it; `onMove` gets where it was left.
 * One that is `open` has no ring, and hides nothing.
 */
export class Pin {
  #leaflet;
  #marker;
  #place;
  #dragging = false;
  #keepInView = () => this.moveTo(this.#place.latitude, this.#place.longitude);

  constructor(leaflet, { latitude, longitude, label, onMove, onDrag, open = false }) {
    this.#leaflet = leaflet;
    const icon = L.divIcon({ className: open ? "pin open" : "pin", iconSize: [26, 26] });
    this.#marker = L.marker([latitude, longitude], {
      icon,
      draggable: true,
      title: label,
      autoPanOnFocus: false,
    }).addTo(leaflet);
    this.moveTo(latitude, longitude);
    const moved = () => onMove((this.#place = placeOf(this.#marker.getLatLng())));
    this.#marker.on({
      dragstart: () => (this.#dragging = true),
      drag: () => onDrag?.(placeOf(this.#marker.getLatLng())),
      dragend: () => {
        this.#dragging = false;
        moved();
      },
    });
    this.#marker.getElement().addEventListener("keydown", (event) => {
      if (!ARROWS[event.key]) return;
      L.DomEvent.stop(event);
      const step = L.point(ARROWS[event.key]).multiplyBy(event.shiftKey ? LONG_STEP_PX : STEP_PX);
      this.#marker.setLatLng(leaflet.unproject(leaflet.project(this.#marker.getLatLng()).add(step)));
      moved();
    });
    leaflet.on("moveend", this.#keepInView);
  }

  /** Puts the pin on the copy of the world that is in view. */
  moveTo(latitude, longitude) {
    if (this.#dragging) return;
    this.#place = { latitude, longitude };
    const { lng } = this.#leaflet.getCenter();
    this.#marker.setLatLng([latitude, lng + wrapLongitude(longitude - lng)]);
  }

  focus() {
    this.#marker.getElement().focus();
  }

  remove() {
    this.#leaflet.off("moveend", this.#keepInView);
    this.#marker.remove();
  }
}
