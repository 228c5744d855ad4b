// The focal sphere: what fits, and each first motion as a mark that selects its pick.
import { compressionPath, planesPath, rayPlace } from "../pages/beachball.js";
import { svg } from "../pages/dom.js";
import { symbolPath } from "../pages/symbols.js";

const RADIUS = 100;

export const anglesOf = ({ strike, dip, rake }) => [strike, dip, rake];

export function beachBall(mechanism) {
  return svg(
    "svg",
    { viewBox: "-11 -11 22 22", class: "beach-ball", "aria-hidden": "true" },
    svg("circle", { r: 10, class: "rim" }),
    svg("path", { d: compressionPath(anglesOf(mechanism), 10), class: "compression" }),
  );
}

function axisMark(name, { azimuth, plunge }) {
  const [x, y] = rayPlace(azimuth, 90 - plunge, RADIUS);
  return svg("text", { x, y }, name);
}

function motionMark(motion, selection) {
  const { key, station, polarity, azimuth, takeoff, impulsive, used, agrees, reason } = motion;
  const up = polarity === "positive";
  const classes = ["motion", up ? "up" : "down", !used && "unused", used && agrees === false && "disagrees"];
  return svg(
    "path",
    {
      d: symbolPath("circle", impulsive ? 3.4 : 2.3, ...rayPlace(azimuth, takeoff, RADIUS)),
      class: classes.filter(Boolean).join(" "),
      "data-key": key,
      onclick: (event) => selection.choose([key], event),
    },
    svg("title", null, [`${station} ${up ? "up" : "down"}`, reason].filter(Boolean).join(": ")),
  );
}

export function focalSphere({ families, acceptable, polarities, message }, selection) {
  const [best, ...rivals] = families;
  const planes = (mechanism, name) =>
    svg("path", { d: planesPath(anglesOf(mechanism), RADIUS), class: name });
  return svg(
    "svg",
    {
      viewBox: "-110 -114 220 224",
      class: "focal-sphere",
      role: "img",
      "aria-label": `Focal sphere. ${message}`,
    },
    svg("circle", { r: RADIUS, class: "rim" }),
    svg("text", { y: -RADIUS - 7 }, "N"),
    best && svg("path", { d: compressionPath(anglesOf(best), RADIUS), class: "compression" }),
    acceptable.map((mechanism) => planes(mechanism, "acceptable")),
    rivals.map((mechanism) => planes(mechanism, "rival")),
    best && [planes(best, "best"), axisMark("T", best.t_axis), axisMark("P", best.p_axis)],
    polarities.map((motion) => motionMark(motion, selection)),
  );
}
