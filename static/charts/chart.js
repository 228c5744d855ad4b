// The chart page: each keystroke asks the server for the curves, and the newest answer is drawn.
import { h, replace } from "../pages/dom.js";
import { getJson } from "../pages/http.js";
import { mapIn } from "../pages/map/map.js";

const STATION_FIELDS = ["a", "b", "c"];
const FAMILY_FIELDS = [...STATION_FIELDS, "phase", "depth_km", "model", "interval_s"];
const LAYERS = ["families", "curves", "points"];
const SLIDER_DIGITS = 4;
const SUGGESTIONS = 12;

/** Wraps `work` so that one call runs at a time, and one more follows if it was asked for meanwhile. */
function latestOnly(work) {
  let running = false;
  let wanted = false;
  return async () => {
    wanted = true;
    if (running) return;
    running = true;
    try {
      while (wanted) {
        wanted = false;
        await work();
      }
    } finally {
      running = false;
    }
  };
}

export function mount(element) {
  const form = element.querySelector("form");
  const map = mapIn(element);
  const sliders = [...form.querySelectorAll("[data-for]")];
  const valuesOf = (names) => names.map((name) => form.elements[name].value.trim()).join("\n");
  let drawn = {};

  function say(message, places = []) {
    const list = h(
      "ul",
      { class: "mono" },
      places.map((place) => h("li", null, place)),
    );
    replace(form.querySelector("#chart-answer"), h("p", null, message), places.length > 0 && list);
  }

  function show(answer, asked) {
    say(answer.message, answer.places);
    for (const button of element.querySelectorAll("[data-sheet]")) button.disabled = !answer.points;
    sliders.forEach((slider, index) => {
      const limits = answer.limits_s?.[index];
      slider.disabled = !limits;
      if (limits) [slider.min, slider.max] = limits;
      slider.value = form.elements[slider.dataset.for].value || 0;
    });
    if (!answer.points) {
      for (const name of LAYERS) map.clear(name);
      drawn = {};
      return;
    }
    for (const name of LAYERS) if (answer[name]) map.draw(name, answer[name]);
    if (asked.stations !== drawn.stations) map.fit(answer.points);
    drawn = asked;
  }

  const update = latestOnly(async () => {
    const query = new URLSearchParams([...new FormData(form)].filter(([, value]) => value));
    const asked = { stations: valuesOf(STATION_FIELDS), families: valuesOf(FAMILY_FIELDS) };
    const address = `?${query}`;
    if (asked.families !== drawn.families) query.set("families", "1");
    try {
      show(await getJson(`${element.dataset.curves}?${query}`), asked);
    } catch (error) {
      say(error.message);
    }
    // Browsers limit how often the address may change, so it waits for the slider to be let go.
    if (!form.querySelector("[data-for]:active")) history.replaceState(null, "", address);
  });

  const suggest = latestOnly(async () => {
    const typed = document.activeElement.value?.trim();
    if (!typed) return;
    const query = new URLSearchParams({ q: typed, page_size: SUGGESTIONS });
    try {
      const { results } = await getJson(`${element.dataset.stations}?${query}`);
      const option = ({ network, code, name }) =>
        h("option", { value: network ? `${network}.${code}` : code }, name);
      replace(form.querySelector("datalist"), results.map(option));
    } catch (error) {
      say(error.message);
    }
  });

  form.addEventListener("input", ({ target }) => {
    if (target.dataset.for) {
      const decimals = Math.max(0, SLIDER_DIGITS - Math.ceil(Math.log10(target.max)));
      form.elements[target.dataset.for].value = Number(target.value).toFixed(decimals);
    }
    if (STATION_FIELDS.includes(target.name)) suggest();
    update();
  });
  for (const slider of sliders) slider.addEventListener("change", update);
  // Enter in a field would press the first button, and download a sheet.
  form.addEventListener("keydown", (event) => event.key === "Enter" && event.preventDefault());
  return update();
}
