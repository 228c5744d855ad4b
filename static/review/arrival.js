// Reading one arrival of a sheet.
import { count, number, rounded, signed } from "../pages/format.js";

const KM_PER_DEG = 111.195;
const LOCAL_DEG = 5;

/** The three things that a pick can give a location, and the names of their parts. */
export const OBSERVATIONS = {
  time: { name: "time", value: "time", switch: "use_time", residual: "residual_s", decimals: 2 },
  backazimuth: {
    name: "back-azimuth",
    value: "backazimuth",
    switch: "use_backazimuth",
    residual: "backazimuth_residual",
    decimals: 1,
  },
  slowness: {
    name: "slowness",
    value: "slowness_s_deg",
    switch: "use_slowness",
    residual: "slowness_residual_s_deg",
    decimals: 2,
  },
};

export const isUsed = (arrival) => arrival.time_used || arrival.backazimuth_used || arrival.slowness_used;

/** Whether a pick is of a wave’s onset, and not of a peak or of the end of a coda. */
export const isOnset = ({ pick }) => !/^(I?A[Mm]|IV[Mm]|END$)/.test(pick.phase);

export const nameOf = ({ pick }) => `${pick.station} ${pick.phase}`.trim();

export const namesOf = (arrivals) =>
  arrivals.length <= 3 ? arrivals.map(nameOf).join(", ") : count(arrivals.length, "pick");

export function describe(arrival) {
  const residual = arrival.residual_s == null ? "" : `, ${signed(arrival.residual_s, 2)} s`;
  return [nameOf(arrival) + residual, arrival.note].filter(Boolean).join("\n");
}

/** All that is known of a pick beyond its row, as one line. */
export function particulars({ pick, correction_s, calibration_s, note, amplitude_note }) {
  const known = (value, text) => value != null && value !== "" && text;
  const parts = [
    pick.phase,
    known(pick.uncertainty_s, `±${rounded(pick.uncertainty_s)} s (1σ)`),
    known(
      correction_s,
      `corrected by ${signed(correction_s, 2)} s${calibration_s ? ` (calibration ${signed(calibration_s, 2)})` : ""}`,
    ),
    known(pick.backazimuth, `from ${number(pick.backazimuth)}°`),
    known(pick.slowness_s_deg, `${number(pick.slowness_s_deg, 2)} s/deg`),
    known(pick.amplitude_nm, `${rounded(pick.amplitude_nm)} nm`),
    known(
      pick.amplitude_value,
      `reported as ${pick.amplitude_value} ${pick.amplitude_unit || "of no stated unit"} ${pick.amplitude_kind}`.trim(),
    ),
    pick.differences_only && "clock in doubt: only S−P is used",
    known(pick.period_s, `period ${rounded(pick.period_s)} s`),
    known(pick.duration_s, `lasting ${rounded(pick.duration_s)} s`),
    pick.polarity,
    pick.automatic && "automatic",
    known(pick.author, `by ${pick.author}`),
    note,
    amplitude_note,
  ];
  return parts.filter(Boolean).join(" · ");
}

/** Kilometres for a local network, degrees otherwise. */
export function distanceUnit(arrivals) {
  const local = arrivals.every(({ distance_deg }) => (distance_deg ?? 0) < LOCAL_DEG);
  const of = (degrees) => (degrees == null ? null : degrees * (local ? KM_PER_DEG : 1));
  const text = (degrees) => number(of(degrees), local ? 1 : 2);
  return { name: local ? "km" : "°", of, text, withUnit: (degrees) => text(degrees) + (local ? " km" : "°") };
}

/** The change that sets one switch of these arrivals, and the words for it. */
export function switching(arrivals, observation, on) {
  const edit = Object.fromEntries(arrivals.map(({ key }) => [key, { [observation.switch]: on }]));
  return [{ edit }, `Switched ${on ? "on" : "off"} the ${observation.name} of ${namesOf(arrivals)}`];
}
