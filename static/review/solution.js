// What the picks say: the stored and the trial origin side by side, every mode, and what is wrong or would help.
import { h, replace } from "../pages/dom.js";
import { count, MISSING, number, position, rounded, utc } from "../pages/format.js";
import { nameOf } from "./arrival.js";

const MOST_LISTED = 3;
// A trial leaps if it lies beyond so many semi-axes of the stored origin, within these bounds.
const [LEAP_AXES, USUAL_AXIS_KM, LEAP_KM] = [2, 5, [0.2, 50]];
const ONE_SIDED_GAP = 300;

const STATUS_TONES = {
  located: "ok",
  ambiguous: "warn",
  underdetermined: "warn",
  inconsistent: "bad",
  failed: "bad",
};
const SILENT_STATUS = {
  pending: "This event is waiting for a worker. The page will show its solution by itself.",
  reported: "This event came without picks, so it is shown as it was reported.",
};

export function percent(probability) {
  if (probability < 0.01) return "<1%";
  return probability > 0.99 && probability < 1 ? ">99%" : `${Math.round(100 * probability)}%`;
}

/** The depth with its range. `found` is the locator's solution, or a stored origin that came from one. */
export function depthText(origin, found) {
  if (origin.depth_km == null) return MISSING;
  const interval = found?.depth_interval_km;
  const width = interval ? interval[1] - interval[0] : 2 * (origin.depth_uncertainty_km || 1);
  const decimals = origin.depth_fixed ? 3 : width >= 30 ? 0 : width >= 1 ? 1 : width >= 0.1 ? 2 : 3;
  const km = (value) => number(value, decimals);
  if (origin.depth_fixed)
    return [`${km(origin.depth_km).replace(/0{1,2}$/, "")} `, h("small", null, "fixed")];
  const value = `${km(origin.depth_km)} `;
  if (interval) {
    const title = `90% interval${found.depth_resolved ? "" : "; the picks do not resolve the depth"}`;
    return [value, h("small", { title }, `${km(interval[0])} to ${km(interval[1])} (90%)`)];
  }
  if (origin.depth_uncertainty_km == null) return value;
  const confidence = origin.depth_confidence ? percent(origin.depth_confidence) : "confidence not stated";
  return [value, h("small", null, `±${rounded(origin.depth_uncertainty_km)} (${confidence})`)];
}

export const ellipseText = ({ ellipse }) =>
  ellipse ? `${rounded(ellipse.major_km)}×${rounded(ellipse.minor_km)}` : MISSING;

export const headings = (labels) =>
  h(
    "thead",
    null,
    h(
      "tr",
      null,
      labels.map((label) => h("th", { scope: "col" }, label)),
    ),
  );

export function changeList(changes) {
  return h(
    "ul",
    null,
    changes
      .toReversed()
      .map(({ author, time, summary, details }) =>
        h(
          "li",
          null,
          h("b", null, author),
          ` at ${utc(time).slice(11)}: ${summary}`,
          details?.comment && ` “${details.comment}”`,
        ),
      ),
  );
}

function placeDecimals({ ellipse }) {
  const size = ellipse?.major_km ?? 1;
  return size < 0.05 ? 5 : size < 0.5 ? 4 : size < 10 ? 3 : 2;
}

function figuresRow(name, { origin, solutions, chosen, magnitudes, status }) {
  const head = h("th", { scope: "row" }, name);
  const row = (...cells) => h("tr", { class: name.toLowerCase() }, head, cells);
  if (!origin) return row(h("td", { colspan: 7, class: "muted" }, `No origin: ${status}`));
  const [size] = magnitudes;
  const cell = (content, title) => h("td", { title }, content);
  return row(
    cell(utc(origin.time, 1).slice(11), `${utc(origin.time, 2)} by ${origin.author || "an unnamed author"}`),
    cell(position(origin.latitude, origin.longitude, placeDecimals(origin))),
    cell(depthText(origin, solutions[chosen])),
    cell(
      solutions[chosen]?.epicentre_fixed ? "held" : ellipseText(origin),
      origin.ellipse && `Semi-axes; the major one points to ${number(origin.ellipse.azimuth, 0)}°`,
    ),
    cell(number(origin.rms_s, origin.rms_s < 0.02 ? 4 : 2)),
    cell(
      [
        number(origin.gap, 0),
        origin.secondary_gap != null && h("small", null, `, ${number(origin.secondary_gap, 0)}`),
      ],
      "Azimuthal gap, and secondary gap",
    ),
    cell(
      size ? [number(size.value), " ", h("small", null, size.type)] : MISSING,
      size && `From ${count(size.station_count ?? 0, "station")}`,
    ),
  );
}

function figures({ record, view, showsTrial }) {
  const labels = [
    h("span", { class: "sr-only" }, "Solution"),
    "Time",
    "Epicentre",
    "Depth (km)",
    "90% (km)",
    "RMS (s)",
    h("span", { title: "Azimuthal gap, and secondary gap" }, "Gaps (°)"),
    "Mag.",
  ];
  return h(
    "table",
    { class: "data figures" },
    headings(labels),
    h("tbody", null, figuresRow("Stored", record.sheet), showsTrial && figuresRow("Trial", view)),
  );
}

function modes(workbench, actions) {
  const { solutions, chosen } = workbench.view;
  if (solutions.length < 2 && (chosen === 0 || !solutions.length)) return null;
  const rows = solutions.map((solution, index) => {
    const button = (text, onclick) =>
      h(
        "button",
        { type: "button", class: "small", "aria-label": `${text} solution ${index + 1}`, onclick },
        text,
      );
    const take =
      index === chosen
        ? h("span", { class: "badge ok" }, "taken")
        : workbench.canEdit && button("Take", () => actions.take(index));
    return h(
      "tr",
      null,
      h("th", { scope: "row" }, index + 1),
      h("td", null, h("b", null, percent(solution.probability))),
      h("td", { class: "nowrap" }, position(solution.latitude, solution.longitude)),
      h("td", null, utc(solution.time).slice(11)),
      h("td", { class: "nowrap" }, `${rounded(solution.area_km2)} km²`),
      h("td", null, number(solution.rms_s, 2)),
      h(
        "td",
        { class: "nowrap" },
        button("Show", () => actions.show(index)),
        " ",
        take,
      ),
    );
  });
  const labels = [
    "No.",
    "Probability",
    "Epicentre",
    "Time",
    "90% region",
    "RMS",
    h("span", { class: "sr-only" }, "Choice"),
  ];
  return h(
    "table",
    { class: "data modes", "aria-label": "Places that fit" },
    headings(labels),
    h("tbody", null, rows),
  );
}

function deciders({ deciders, solutions }) {
  if (!deciders.length) return null;
  const rows = deciders.map(({ station, times }) =>
    h(
      "tr",
      null,
      h("th", { scope: "row" }, station),
      times.map((time) => h("td", { title: utc(time) }, utc(time, 1).slice(11))),
    ),
  );
  const labels = [
    "Station",
    ...solutions.slice(0, deciders[0].times.length).map((_, index) => `P if it is no. ${index + 1}`),
  ];
  return h(
    "table",
    { class: "data" },
    h("caption", null, "Stations that would decide"),
    headings(labels),
    h("tbody", null, rows),
  );
}

function findings(workbench) {
  const { view, selection } = workbench;
  const select = (keys) =>
    h("button", { type: "button", class: "small quiet", onclick: () => selection.set(keys) }, "Select");
  const notice = (tone, text, keys) => h("p", { class: `notice ${tone}` }, text, " ", keys && select(keys));
  const suspects = view.arrivals.filter(({ suspect }) => suspect);
  const listed = suspects.length > MOST_LISTED ? [] : suspects;
  const warnings = view.warnings.map((warning) => notice("warn", warning));
  return [
    view.doubt ? notice("warn", [h("b", null, "Doubtful. "), view.doubt]) : null,
    (view.disagreements ?? []).map((sentence) => notice("bad", sentence)),
    view.conflicts
      .filter(({ message }) => !view.message.includes(message))
      .map(({ message, keys }) => notice("bad", message, keys)),
    listed.map((arrival) =>
      notice("bad", [h("b", null, nameOf(arrival)), ` is suspect: ${arrival.note}`], [arrival.key]),
    ),
    suspects.length > MOST_LISTED &&
      notice(
        "bad",
        `${suspects.length} readings are suspect; the table gives the likely causes.`,
        suspects.map(({ key }) => key),
      ),
    warnings.length > 2
      ? h(
          "details",
          null,
          h("summary", null, count(warnings.length, "warning")),
          h("div", { class: "stack" }, warnings),
        )
      : warnings,
  ];
}

/** Says so where a trial lies far outside the stored origin's error, unless the analyst put it there. */
export function leap({ showsTrial, view, record }) {
  const [stored, { origin }] = [record.sheet.origin, view];
  if (!showsTrial || !stored || !origin || view.options.epicentre) return null;
  const km =
    L.latLng(stored.latitude, stored.longitude).distanceTo([origin.latitude, origin.longitude]) / 1000;
  const [least, most] = LEAP_KM;
  if (km <= Math.min(most, Math.max(least, LEAP_AXES * (stored.ellipse?.major_km ?? USUAL_AXIS_KM))))
    return null;
  const advice = "Check the picks, or hold the epicentre.";
  return h(
    "p",
    { class: "notice warn", role: "alert" },
    `This trial lies ${rounded(km)} km from the stored origin. ${advice}`,
  );
}

export function alerts(workbench) {
  const { news, state, failure, gone } = workbench;
  const button = (text, onclick) => h("button", { type: "button", class: "small", onclick }, text);
  const alert = (tone, ...content) => h("div", { class: `notice ${tone}`, role: "alert" }, content);
  return [
    gone &&
      alert(
        "bad",
        "This event has been merged into another, or removed. Your trial goes with it. ",
        button("Follow it", () => location.reload()),
      ),
    state === "failed" &&
      alert(
        "bad",
        `The trial could not be solved, but it is kept. ${failure} `,
        button("Try again", () => workbench.retry()),
      ),
    news.length > 0 &&
      alert(
        "warn",
        "This event has changed since you began. Your trial now builds on this:",
        changeList(news),
      ),
  ];
}

/** An event that all stations see from one side is not shown as well located. */
export function statusBadge({ status, origin }, title = null) {
  const oneSided = status === "located" && origin?.ellipse && origin.gap > ONE_SIDED_GAP;
  return h("span", { class: `badge ${oneSided ? "warn" : (STATUS_TONES[status] ?? "")}`, title }, status);
}

function verdict({ view, selection }) {
  const { status, message, conflicts } = view;
  const keys = conflicts
    .filter((conflict) => message.includes(conflict.message))
    .flatMap((conflict) => conflict.keys);
  return h(
    "p",
    null,
    statusBadge(view),
    ` ${message || (SILENT_STATUS[status] ?? "")} `,
    keys.length > 0 &&
      h("button", { type: "button", class: "small quiet", onclick: () => selection.set(keys) }, "Select"),
  );
}

/** `actions` has take(index) and show(index), for the solutions. */
export function showSolution(element, workbench, actions) {
  const { description } = workbench.record.event;
  const hadFocus = element.contains(document.activeElement);
  const answers = [
    alerts(workbench),
    modes(workbench, actions),
    leap(workbench),
    verdict(workbench),
    findings(workbench),
    deciders(workbench.view),
    description !== "" && h("p", { class: "muted" }, description),
  ];
  replace(element, figures(workbench), h("div", { class: "answers" }, answers));
  if (hadFocus) element.focus({ preventScroll: true });
}
