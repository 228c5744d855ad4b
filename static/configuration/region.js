// Draws the region that a profile's form holds, and adds a corner for each click on the map.
import { mapIn } from "../pages/map/map.js";

const DECIMALS = 4;
const TYPING_PAUSE_MS = 250;

export function mount(element) {
  const map = mapIn(element);
  const text = element.querySelector("textarea");
  const status = element.querySelector("[role=status]");
  let asked = 0;
  let pause;

  async function draw({ fit }) {
    const turn = ++asked;
    const body = new FormData();
    body.set("region", text.value);
    body.set("csrfmiddlewaretoken", text.form.elements.csrfmiddlewaretoken.value);
    const answer = await fetch(element.dataset.url, { method: "POST", body });
    const region = answer.ok ? await answer.json() : { features: [], fault: "The server gave no answer." };
    // The stored region shows where to click, even if it was cleared before it came.
    if (turn === 1) map.fit(region);
    if (turn !== asked) return;
    status.textContent = text.value.trim() ? (region.fault ?? "") : "";
    const drawn = region.features.length ? region : corners(text.value);
    map.draw("region", drawn);
    if (fit) map.fit(drawn);
  }

  map.onClick(({ latitude, longitude }) => {
    const corner = `${latitude.toFixed(DECIMALS)}, ${longitude.toFixed(DECIMALS)}`;
    text.value = `${text.value.trim()}\n${corner}`.trim();
    draw({ fit: false });
  });
  text.addEventListener("input", () => {
    clearTimeout(pause);
    pause = setTimeout(() => draw({ fit: true }), TYPING_PAUSE_MS);
  });
  element.querySelector("[data-clear]").addEventListener("click", () => {
    text.value = "";
    draw({ fit: false });
  });
  return draw({ fit: false });
}

/** The corners that have been clicked, while they make no region yet. */
function corners(text) {
  const features = text
    .split("\n")
    .map((line) => line.split(",").map(Number))
    .filter((pair) => pair.length === 2 && Math.abs(pair[0]) <= 90 && Math.abs(pair[1]) <= 360)
    .map(([latitude, longitude]) => ({
      type: "Feature",
      geometry: { type: "Point", coordinates: [longitude, latitude] },
      properties: { tone: "accent", symbol: "square", size: 4 },
    }));
  return { type: "FeatureCollection", features };
}
