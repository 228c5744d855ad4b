// Each scale's station magnitudes, to be switched like arrivals. Mw has a panel of its own.
import { h, replace } from "../pages/dom.js";
import { count, MISSING, number, rounded, signed } from "../pages/format.js";
import { distanceUnit } from "./arrival.js";
import { listing, markSelected, readingSwitch, redrawing } from "./listing.js";

const DURATION_TYPES = /^M[dc]$/i;

function durationField(workbench, key, pick) {
  if (!workbench.canEdit) return rounded(pick.duration_s);
  const onchange = ({ target: { valueAsNumber } }) =>
    workbench.change(
      { edit: { [key]: { duration_s: valueAsNumber || null } } },
      `Set the duration at ${pick.station}`,
    );
  return h("input", {
    type: "number",
    class: "duration",
    id: `duration-${key}`,
    min: 0,
    step: "any",
    value: pick.duration_s,
    "aria-label": `Duration at ${pick.station}`,
    onchange,
  });
}

function scaleSection({ type, value, uncertainty, station_count, author, station_magnitudes }, workbench) {
  const { arrivals } = workbench.view;
  const unit = distanceUnit(arrivals);
  const byKey = new Map(arrivals.map((arrival) => [arrival.key, arrival]));
  const distances = new Map(
    arrivals
      .filter((each) => each.distance_deg != null)
      .map((each) => [each.pick.station, each.distance_deg]),
  );
  const readings = station_magnitudes
    .filter(({ key }) => byKey.has(key))
    .map((reading) => ({ ...reading, pick: byKey.get(reading.key).pick }))
    .sort((a, b) => distances.get(a.pick.station) - distances.get(b.pick.station));
  const timed = DURATION_TYPES.test(type);
  const rows = readings.map(({ key, pick, value: own, correction, reason }) => [
    readingSwitch(workbench, key, timed ? "use_duration" : "use_amplitude", `${type} of ${pick.station}`),
    [pick.station, h("span", { class: "muted" }, ` ${pick.channel}`)],
    unit.text(distances.get(pick.station)),
    timed ? durationField(workbench, key, pick) : rounded(pick.amplitude_nm),
    number(own, 2),
    own == null ? MISSING : signed(own - value, 2),
    reason || (correction ? `corrected by ${signed(correction, 2)}` : ""),
  ]);
  const measure = timed ? "Duration (s)" : "Amplitude (nm)";
  const labels = ["Use", "Station", `Distance (${unit.name})`, measure, type, "Residual", "Note"];
  const error = uncertainty == null ? "" : ` ± ${number(uncertainty, 2)}`;
  const basis = ` ${count(station_count ?? readings.length, "station")}, by ${author || "an agency"}`;
  return h(
    "section",
    { class: "stack station-magnitudes" },
    h("h3", null, `${type} ${number(value, 2)}${error}`, h("small", { class: "muted" }, basis)),
    listing(`${type} by station`, labels, rows, {
      keys: readings.map(({ key }) => key),
      selection: workbench.selection,
    }),
  );
}

/** The readings that no scale lists, since all of theirs are switched off, and P picks that lack a duration. */
function others(workbench) {
  const { arrivals, magnitudes } = workbench.view;
  const listed = new Set(
    magnitudes
      .filter(({ type }) => type !== "Mw")
      .flatMap((each) => each.station_magnitudes.map(({ key }) => key)),
  );
  const timed = new Set(arrivals.filter(({ pick }) => pick.duration_s).map(({ pick }) => pick.station));
  const off = arrivals.filter(
    ({ key, pick }) => !listed.has(key) && !(pick.use_amplitude && pick.use_duration),
  );
  const blank = arrivals.filter(({ pick }) => /^P[gbn]?$/.test(pick.phase) && !timed.has(pick.station));
  const offRows = off.map(({ key, pick }) => {
    const name = pick.use_amplitude ? "duration" : "amplitude";
    return [readingSwitch(workbench, key, `use_${name}`, `${name} of ${pick.station}`), pick.station, name];
  });
  const blankRows = blank.map(({ key, pick }) => [pick.station, durationField(workbench, key, pick)]);
  const section = (title, labels, rows) =>
    rows.length > 0 &&
    h("section", { class: "stack station-magnitudes" }, h("h3", null, title), listing(title, labels, rows));
  return [
    section("Switched off", ["Use", "Station", "Reading"], offRows),
    workbench.canEdit &&
      section("Add a duration", ["Station", "From P to the end of the coda (s)"], blankRows),
  ];
}

export function mount(element, { workbench }) {
  const draw = () => {
    const scales = workbench.view.magnitudes.filter(
      (each) => each.type !== "Mw" && each.station_magnitudes.length,
    );
    const empty = !scales.length && h("p", { class: "empty" }, "No amplitude or duration gives a magnitude.");
    redrawing(element, () =>
      replace(
        element,
        empty,
        scales.map((scale) => scaleSection(scale, workbench)),
        others(workbench),
      ),
    );
    markSelected(element, workbench.selection);
  };
  workbench.onChange(draw);
  workbench.selection.onChange((selection) => markSelected(element, selection));
  draw();
}
