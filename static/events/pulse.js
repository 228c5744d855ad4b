// The dashboard's status line: whether it is live, what waits for review, and what the workers are doing.
import { h, replace } from "../pages/dom.js";
import { count } from "../pages/format.js";

function job({ title, url, done, total }) {
  const bar = h("progress", { max: total || null, value: total ? done : null, "aria-label": title });
  return h(
    "span",
    { class: "job" },
    h("a", { href: url, title }, title),
    bar,
    total > 1 && h("small", { class: "muted" }, `${done} of ${total}`),
  );
}

export function showPulse(shelf, pulse, urls) {
  const stalled = pulse.open_jobs > 0 && !pulse.workers;
  const text = JSON.stringify([pulse.jobs, pulse.waiting, stalled]);
  if (shelf.dataset.shown === text) return;
  shelf.dataset.shown = text;
  replace(
    shelf,
    pulse.jobs.map(job),
    stalled && h("a", { class: "badge warn", href: urls.jobs }, "No worker is running"),
    pulse.waiting > 0 && h("a", { href: urls.queue }, `${count(pulse.waiting, "event")} to review`),
    h("span", { class: "badge ok", title: "New events appear by themselves" }, "live"),
  );
}

export function showSilence(shelf, error) {
  delete shelf.dataset.shown;
  const advice = error.status === 401 || error.status === 403 ? "log in again" : "trying again";
  replace(
    shelf,
    h("span", { class: "badge bad", role: "alert", title: error.message }, `Not live: ${advice}`),
  );
}
