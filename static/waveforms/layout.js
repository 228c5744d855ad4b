// An array's geometry, response function and expected precision, for its own layout or a trial one.
import { h, readData, replace } from "../pages/dom.js";
import { number, rounded } from "../pages/format.js";
import { sendJson } from "../pages/http.js";
import { Plot } from "../pages/plot/plot.js";
import { Asker } from "./requests.js";

const points = (elements) =>
  elements.map(({ code, east_km, north_km }) => ({ x: east_km, y: north_km, label: code }));

function geometryPlot(elements, original) {
  const reach =
    1.3 *
    Math.max(
      0.01,
      ...[...elements, ...(original ?? [])].flatMap((one) => [one.east_km, one.north_km].map(Math.abs)),
    );
  const marks = [
    { type: "points", symbol: "triangle", size: 5, data: points(elements), label: original && "trial" },
  ];
  if (original) {
    const data = original.map((one) => ({ x: one.east_km, y: one.north_km }));
    marks.unshift({ type: "points", tone: "muted", hollow: true, size: 7, label: "as it was", data });
  }
  const domain = [-reach, reach];
  return {
    title: "Plan",
    equal: true,
    x: { label: "East (km)", domain },
    y: { label: "North (km)", domain },
    marks,
  };
}

function responsePlot({ limit_s_deg, power, band_hz }) {
  const extent = [-limit_s_deg, limit_s_deg];
  return {
    title: `Response, ${band_hz.join("–")} Hz`,
    equal: true,
    x: { label: "East slowness (s/deg)", domain: extent },
    y: { label: "North slowness (s/deg)", domain: extent },
    marks: [{ type: "heatmap", x: extent, y: extent, values: power, label: "power" }],
  };
}

function precisionPlot(response, original) {
  const line = ({ backazimuths, backazimuth_errors }, style) => ({
    type: "line",
    data: backazimuths.map((x, index) => ({ x, y: backazimuth_errors[index] })),
    ...style,
  });
  return {
    title: "Back-azimuth error to expect (90%)",
    x: { label: "Back-azimuth (°)", domain: [0, 360], step: 90 },
    y: { label: "Error (°)", zero: true },
    marks: [
      ...(original ? [line(original, { tone: "muted", dash: true, label: "as it was" })] : []),
      line(response, { label: original && "trial" }),
    ],
  };
}

const FIGURES = {
  "Aperture (km)": ({ aperture_km }) => rounded(aperture_km),
  "Main lobe’s radius (s/deg)": ({ half_width_s_deg }) => rounded(half_width_s_deg),
  "Highest side lobe": ({ sidelobe }) => number(sidelobe, 2),
  "Worst back-azimuth error (°)": ({ backazimuth_errors }) => rounded(Math.max(...backazimuth_errors)),
  "Worst slowness error (s/deg)": ({ slowness_errors_s_deg }) => rounded(Math.max(...slowness_errors_s_deg)),
};

function figures(response, original) {
  return Object.entries(FIGURES).map(([label, text]) =>
    h(
      "div",
      null,
      h("dt", null, label),
      h("dd", null, text(response), original && h("small", null, ` was ${text(original)}`)),
    ),
  );
}

export async function mount(element) {
  const { elements: built, url } = readData(element);
  const form = element.querySelector("form");
  const restore = element.querySelector("[data-restore]");
  const asker = new Asker(element);
  const plotOf = (name, options) => new Plot(element.querySelector(`[data-plot=${name}]`), options);
  const plots = {
    geometry: plotOf("geometry", { onClick: ({ x, y }) => add(x, y) }),
    response: plotOf("response"),
    precision: plotOf("precision"),
  };
  let elements = structuredClone(built);
  let added = 0;

  async function update() {
    const changed = JSON.stringify(elements) !== JSON.stringify(built);
    restore.disabled = !changed;
    plots.geometry.draw(geometryPlot(elements, changed ? built : null));
    const { low_hz, high_hz } = form.elements;
    const settings = Object.fromEntries([...new FormData(form)].filter(([, value]) => value));
    if (low_hz.value || high_hz.value)
      for (const field of [low_hz, high_hz]) settings[field.name] = field.value || field.placeholder;
    const answers = await asker.ask(url, (_, { signal }) =>
      Promise.all(
        (changed ? [elements, built] : [elements]).map((each) =>
          sendJson(url, { ...settings, elements: each }, { signal }),
        ),
      ),
    );
    if (!answers) return;
    [low_hz.placeholder, high_hz.placeholder] = answers[0].band_hz;
    plots.response.draw(responsePlot(answers[0]));
    plots.precision.draw(precisionPlot(...answers));
    replace(element.querySelector(".stats"), figures(...answers));
  }

  function take(layout) {
    elements = layout;
    const offset = (one, name, side) => {
      const onchange = ({ target }) => {
        one[name] = target.valueAsNumber || 0;
        update();
      };
      const label = `${one.code}, km ${side}`;
      return h("input", {
        type: "number",
        class: "small",
        step: "any",
        value: one[name],
        "aria-label": label,
        title: label,
        onchange,
      });
    };
    const row = (one) => {
      const onclick = () => take(elements.filter((other) => other !== one));
      const remove = {
        type: "button",
        class: "small quiet",
        "aria-label": `Remove ${one.code}`,
        disabled: elements.length <= 3,
        onclick,
      };
      return h(
        "div",
        null,
        h("span", null, one.code),
        offset(one, "east_km", "east"),
        offset(one, "north_km", "north"),
        h("button", remove, "✕"),
      );
    };
    const more = h("button", { type: "button", class: "small", onclick: () => add(0, 0) }, "Add an element");
    replace(element.querySelector(".elements"), elements.map(row), more);
    return update();
  }

  function add(east, north) {
    take([
      ...elements,
      { code: `new ${++added}`, east_km: Number(east.toFixed(3)), north_km: Number(north.toFixed(3)) },
    ]);
  }

  form.addEventListener("change", update);
  form.addEventListener("submit", (event) => event.preventDefault());
  restore.addEventListener("click", () => take(structuredClone(built)));
  await take(elements);
}
