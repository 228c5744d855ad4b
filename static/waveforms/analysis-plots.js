// An array analysis as plots: beam, velocity, back-azimuth and fit against time, and the elements' residuals.
import { FULL_SCALE } from "./requests.js";

const AXIS_CHARACTERS = 7;
const COHERENT = 0.5;

function beamMark({ from_s, step_s, peak, low, high }, start) {
  const values = high ? low.flatMap((value, index) => [value, high[index]]) : low;
  return {
    type: "line",
    tone: "text",
    width: 1,
    x0: start + from_s,
    dx: high ? step_s / 2 : step_s,
    values: values.map((value) => (value == null ? null : (value * peak) / FULL_SCALE)),
  };
}

/** `zero` is the time in ms that the axes count from. */
export function analysisPlots({ best, windows, beam, elements, method, start, end, window_s }, zero) {
  const seconds = (time) => (Date.parse(time) - zero) / 1000;
  const x = { domain: [seconds(start), seconds(end)] };
  // The direction is fitted to the wave itself, which may be shorter or longer than the sliding window.
  const fitted = [0, best.duration_s].map((offset) => seconds(best.time) + offset);
  const middle = (fitted[0] + fitted[1]) / 2;
  const chosen = { type: "span", from: middle - window_s / 2, to: middle + window_s / 2, tone: "2" };
  const edges = fitted.map((at, end) => ({
    type: "rule",
    x: at,
    tone: "2",
    dash: true,
    label: !end && "the wave as fitted",
  }));
  const track = (title, name, y, axis = x) => {
    const points = (wanted, style) => ({
      type: "points",
      size: 2.2,
      ...style,
      data: windows
        .filter((each) => each[name] != null && each.coherence >= COHERENT === wanted)
        .map((each) => ({ x: seconds(each.time), y: each[name] })),
    });
    const marks = [
      chosen,
      points(false, { tone: "muted", hollow: true, size: 1.6 }),
      points(true, { tone: "1" }),
    ];
    if (best[name]) marks.push({ type: "rule", y: best[name], tone: "2", dash: true });
    return { title, x: axis, y: { ...y, characters: AXIS_CHARACTERS }, marks };
  };
  const labelled = {
    ...x,
    label: "Start of the window (s). Click to take another; hollow ones are incoherent.",
  };
  return {
    beam: {
      title: "Beam (counts)",
      x,
      y: { symmetric: true, characters: AXIS_CHARACTERS },
      marks: [
        { ...chosen, label: `window of ${Number(window_s.toPrecision(3))} s` },
        ...edges,
        beamMark(beam, seconds(start)),
      ],
    },
    velocity: track("Apparent velocity (km/s)", "velocity_km_s", { log: true, domain: [0.2, 100] }),
    backazimuth: track("Back-azimuth (°)", "backazimuth", { domain: [0, 360], step: 90 }),
    fit:
      method === "fk"
        ? track("Coherence", "coherence", { domain: [0, 1] }, labelled)
        : track("Mean lag residual (s)", "residual_s", { log: true, domain: [1e-4, 10] }, labelled),
    residuals: {
      title: "Each element’s delay behind the plane wave",
      x: { label: "Element", domain: [0, elements.length + 1] },
      y: { label: "ms", symmetric: true },
      marks: [
        { type: "rule", y: 0 },
        {
          type: "points",
          data: elements.map(({ channel, residual_s }, index) => ({
            x: index + 1,
            y: 1000 * residual_s,
            title: channel,
            label: channel.split(".")[1],
          })),
        },
      ],
    },
  };
}
