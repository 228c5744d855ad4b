// The heading of an event’s pages.
import { h, replace } from "../pages/dom.js";
import { number, utc } from "../pages/format.js";

const REVIEW_TONES = { confirmed: "ok", final: "ok", rejected: "bad" };

export function showHeading(element, { record: { event }, trial, state, view }) {
  const badge = (text, tone = "", title = null) =>
    Boolean(text) && h("span", { class: `badge ${tone}`, title }, text);
  // The heading stays on screen while the analyst works in a panel, where the solution does not.
  const gist = view.status === "located" ? `RMS ${number(view.origin?.rms_s, 2)} s` : view.status;
  const name = event.public_id || `event ${event.id}`;
  const size = event.magnitude == null ? "" : `${event.magnitude_type || "M"} ${number(event.magnitude)} · `;
  const title = size + (event.place || event.region || name);
  Object.assign(element.querySelector("h1"), { textContent: title, title: `${title}\n${event.region}` });
  const [day, clock] = utc(event.time).split(" ");
  replace(
    element.querySelector("#labels"),
    h(
      "span",
      { class: "muted", title: [name, event.description].join("\n") },
      day,
      clock && h("span", { class: "time-of-day" }, ` ${clock}`),
      ` · no. ${event.id}`,
    ),
    badge(
      event.review_status,
      REVIEW_TONES[event.review_status],
      event.reviewed_by && `By ${event.reviewed_by}, ${utc(event.reviewed_at)}`,
    ),
    badge(event.type),
    badge(event.synthetic ? "synthetic" : event.example && "example"),
    badge(
      trial && `trial: ${state === "failed" ? state : gist}`,
      state === "failed" ? "bad" : "warn",
      "Nothing is stored until you commit",
    ),
  );
}
