// The lists of an event's origins, magnitudes and changes.
import { h, replace } from "../pages/dom.js";
import { MISSING, number, position, rounded, utc } from "../pages/format.js";
import { toast } from "../pages/toast.js";
import { listing } from "./listing.js";
import { depthText, ellipseText } from "./solution.js";

export function showOrigins(element, workbench, chart) {
  const { origins, magnitudes, event } = workbench.record;
  const store = (route, body, done) =>
    workbench.store(route, body).then(
      () => toast(done),
      (error) => toast(error.message, "bad"),
    );
  const button = (text, label, onclick) =>
    workbench.canEdit && h("button", { type: "button", class: "small", "aria-label": label, onclick }, text);
  const choice = (noun, { id, rejected }, preferredId) => {
    if (rejected) return h("span", { class: "badge bad", title: "By its author" }, "rejected");
    return id === preferredId
      ? h("span", { class: "badge ok" }, "preferred")
      : button("Prefer", `Prefer ${noun} ${id}`, () =>
          store(`prefer-${noun}`, { [noun]: id }, `This ${noun} is now the preferred one.`),
        );
  };
  const compare = ({ id }) => {
    const onchange = ({ target }) => {
      chart.compared[target.checked ? "add" : "delete"](id);
      chart.drawOrigins();
      chart.showSource();
    };
    return h(
      "label",
      null,
      h("input", {
        type: "checkbox",
        checked: chart.compared.has(id),
        "aria-label": `Show origin ${id} on the map`,
        onchange,
      }),
      ` ${id}`,
    );
  };

  const originRows = origins.map((origin) => [
    compare(origin),
    choice("origin", origin, event.preferred_origin_id),
    origin.author || MISSING,
    h(
      "span",
      { title: `Stored ${utc(origin.created_at)}` },
      origin.method || (origin.reported ? "reported" : MISSING),
    ),
    [
      h("span", { title: origin.profile && `Profile ${origin.profile}` }, origin.model || MISSING),
      origin.calibration && h("small", { class: "muted" }, ` calibration ${origin.calibration}`),
    ],
    utc(origin.time, 1),
    position(origin.latitude, origin.longitude, 3),
    depthText(origin, origin),
    ellipseText(origin),
    number(origin.rms_s, 2),
    number(origin.station_count, 0),
    origin.id === event.preferred_origin_id ? MISSING : rounded(origin.offset_km),
  ]);
  const byRule = () =>
    store("prefer-magnitude", { magnitude: null }, "The usual rule chooses the magnitude again.");
  const magnitudeRows = magnitudes.map((size) => [
    [h("b", null, number(size.value, 2)), ` ${size.type}`],
    [
      choice("magnitude", size, event.preferred_magnitude_id),
      " ",
      event.magnitude_chosen &&
        size.id === event.preferred_magnitude_id &&
        button("Use the usual rule", null, byRule),
    ],
    size.author || MISSING,
    number(size.uncertainty, 2),
    number(size.station_count, 0),
    size.origin_id ?? MISSING,
  ]);
  const originLabels = [
    "On map",
    "Choice",
    "Author",
    "Method",
    "Model",
    "Time (UTC)",
    "Epicentre",
    "Depth (km)",
    "Ellipse (km)",
    "RMS (s)",
    "Stations",
    "Off by (km)",
  ];
  replace(
    element,
    origins.length
      ? listing("All origins", originLabels, originRows)
      : h("p", { class: "empty" }, "There is no origin yet. Change the picks until they fit, then commit."),
    magnitudes.length > 0 &&
      listing(
        "All magnitudes",
        ["Magnitude", "Choice", "Author", "Uncertainty", "Stations", "Origin"],
        magnitudeRows,
      ),
  );
}

export function showHistory(element, { changes, event }) {
  const comment = (text) => h("p", { class: "comment" }, `“${text}”`);
  const logged = new Set(changes.map(({ details }) => details.comment));
  const imported = event.comments.filter((text) => !logged.has(text));
  const rows = changes.map(({ time, author, summary, details }) => [
    h("span", { class: "nowrap" }, utc(time)),
    author,
    [
      summary,
      details.split && [" ", h("a", { href: `../${details.split}/` }, "Open it")],
      details.comment && comment(details.comment),
    ],
  ]);
  replace(
    element,
    rows.length
      ? listing("Changes", ["When (UTC)", "Who", "What"], rows)
      : h("p", { class: "empty" }, "Nothing has been changed since this event came in."),
    imported.length > 0 &&
      h("div", { class: "body" }, h("h3", null, "Comments that came with the event"), imported.map(comment)),
  );
}
