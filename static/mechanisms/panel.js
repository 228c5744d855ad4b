// The mechanism of the sheet on show. Changes to polarities are steps of the workbench's trial.
import { h, replace } from "../pages/dom.js";
import { MISSING, number } from "../pages/format.js";
import { getJson, sendJson } from "../pages/http.js";
import { listing, markSelected, readingSwitch, redrawing } from "../review/listing.js";
import { anglesOf, beachBall, focalSphere } from "./sphere.js";

const LAYER = "mechanism";
const GRADE_TONES = { A: "ok", B: "ok", C: "warn" };
const KEY =
  "Lower hemisphere. Filled marks are up and open ones down; small ones are emergent, and red ones disagree. " +
  "Faint lines are a sample of all that fits, and dashed ones the other families.";

const planeText = (plane) =>
  anglesOf(plane)
    .map((angle) => number(angle, 0))
    .join(" / ");
const percent = (share) => (share == null ? MISSING : `${number(100 * share, 0)}%`);

function mechanisms({ families }, reported) {
  const row = (each, ...more) => [[beachBall(each), " ", planeText(each)], ...more];
  const rows = [
    ...families.map((each) =>
      row(each, planeText(each.auxiliary), each.style, percent(each.probability), percent(each.misfit)),
    ),
    ...reported.map((each) =>
      row(each, MISSING, `by ${each.author || "an agency"} ${each.quality}`, MISSING, percent(each.misfit)),
    ),
  ];
  const labels = ["Strike / dip / rake", "Other plane", "Kind", "Probability", "Misfit"];
  return rows.length > 0 && listing("Mechanisms", labels, rows);
}

function polarityCells(motion, workbench) {
  const { key, station, polarity, distance_km, azimuth, takeoff, used, agrees, reason } = motion;
  const up = polarity === "positive";
  const reverse = () =>
    workbench.change({ edit: { [key]: { polarity: up ? "negative" : "positive" } } }, `Reversed ${station}`);
  const word = up ? "up" : "down";
  const attributes = { type: "button", class: "small", id: `reverse-${key}`, onclick: reverse };
  return [
    readingSwitch(workbench, key, "use_polarity", `polarity of ${station}`),
    station,
    workbench.canEdit
      ? h("button", { ...attributes, "aria-label": `${station} is ${word}: reverse it` }, word)
      : word,
    number(distance_km, 1),
    number(azimuth, 0),
    number(takeoff, 0),
    used ? agrees === false && h("span", { class: "badge bad" }, "disagrees") : reason,
  ];
}

function contents({ solution, reported }, workbench) {
  const { quality, message, polarities } = solution;
  const sorted = polarities.toSorted((a, b) => a.distance_km - b.distance_km);
  const labels = ["Use", "Station", "Motion", "Distance (km)", "Azimuth (°)", "Take-off (°)", "Note"];
  return [
    h("figure", null, focalSphere(solution, workbench.selection), h("figcaption", { class: "muted" }, KEY)),
    h(
      "div",
      { class: "stack" },
      h(
        "p",
        { role: "status" },
        h("span", { class: `badge ${GRADE_TONES[quality] ?? "bad"}` }, `quality ${quality}`),
        " ",
        message,
      ),
      mechanisms(solution, reported),
      sorted.length
        ? listing(
            "First motions",
            labels,
            sorted.map((motion) => polarityCells(motion, workbench)),
            { keys: sorted.map(({ key }) => key), selection: workbench.selection },
          )
        : h(
            "p",
            { class: "empty" },
            "No P pick has a polarity. In the records, select a pick and press u or d.",
          ),
    ),
  ];
}

function drawOnMap({ solution: { families, quality } }, { map, view: { origin } }) {
  if (!origin || !families.length || !GRADE_TONES[quality]) return map.clear(LAYER);
  const geometry = { type: "Point", coordinates: [origin.longitude, origin.latitude] };
  const properties = {
    mechanism: anglesOf(families[0]),
    tone: "text",
    size: 13,
    title: planeText(families[0]),
  };
  map.draw(LAYER, { type: "FeatureCollection", features: [{ type: "Feature", geometry, properties }] });
}

export async function mount(element, { workbench }) {
  const { api } = element.dataset;
  let request = new AbortController();
  const load = async () => {
    request.abort();
    request = new AbortController();
    element.ariaBusy = "true";
    try {
      const { trial } = workbench;
      const answer = await (trial ? sendJson(`${api}trial/`, trial, request) : getJson(api, request));
      redrawing(element, () => replace(element, contents(answer, workbench)));
      markSelected(element, workbench.selection);
      drawOnMap(answer, workbench);
    } catch (error) {
      if (error.name === "AbortError") return;
      replace(element, h("p", { class: "notice bad" }, error.message));
    }
    element.ariaBusy = "false";
  };
  workbench.onChange(load);
  workbench.selection.onChange((selection) => markSelected(element, selection));
  await load();
}
