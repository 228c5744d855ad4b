// The dialogs that store something: commit, merge and split. Each function gives the way to open its dialog.
import { h, replace } from "../pages/dom.js";
import { count, number, position, rounded, signed, utc } from "../pages/format.js";
import { toast } from "../pages/toast.js";
import { namesOf } from "./arrival.js";
import { FormDialog } from "./dialog.js";

function commitSummary({ trial, view: { origin, status } }) {
  if (!trial) return "There is no trial, so the stored origin stays and only its status is set.";
  if (!origin) return `The trial's picks are ${status} and give no origin. Their changes will be stored.`;
  return `The trial at ${position(origin.latitude, origin.longitude, 3)} becomes the preferred origin.`;
}

export function commitDialog(workbench, goToNext) {
  const dialog = new FormDialog("commit-dialog", workbench, async (button) => {
    await workbench.commit(Object.fromEntries(new FormData(dialog.form)), dialog.revision);
    dialog.form.reset();
    toast(`Committed as ${workbench.record.event.review_status}.`);
    if (button === "next") goToNext();
  });
  workbench.onState(() => (dialog.part("summary").textContent = commitSummary(workbench)));
  return () => {
    const { fields } = dialog;
    const { review_status, type } = workbench.record.event;
    fields.review_status.value = review_status === "automatic" ? "confirmed" : review_status;
    if (![...fields.type.options].some(({ value }) => value === type))
      fields.type.append(h("option", null, type));
    fields.type.value = type;
    dialog.open(dialog.form.querySelector(":checked"));
  };
}

export function mergeDialog(workbench) {
  const dialog = new FormDialog("merge-dialog", workbench, async () => {
    await workbench.store("merge", { other: dialog.fields.other.valueAsNumber }, dialog.revision);
    toast("Merged. A worker is locating the event again.");
  });
  const choice = (other) => {
    const offsets = [
      `${signed(other.offset_s, 0)} s`,
      other.offset_km != null && `${rounded(other.offset_km)} km`,
    ];
    const facts = [
      ...offsets,
      other.place,
      other.magnitude != null && `M ${number(other.magnitude)}`,
      count(other.pick_count, "pick"),
    ];
    const input = h("input", {
      type: "radio",
      name: "neighbour",
      onchange: () => (dialog.fields.other.value = other.id),
    });
    return h(
      "label",
      { title: utc(other.time) },
      input,
      ` No. ${other.id}: ${facts.filter(Boolean).join(" · ")}`,
    );
  };
  return () => {
    const { neighbours } = workbench.record;
    dialog.form.reset();
    replace(
      dialog.part("neighbours"),
      h("legend", null, neighbours.length ? "Nearest in time" : "No other event lies within half an hour."),
      neighbours.map(choice),
    );
    dialog.open();
  };
}

export function splitDialog(workbench) {
  const leaving = () => workbench.selectedArrivals.filter(({ key }) => /^\d+$/.test(key));
  const dialog = new FormDialog("split-dialog", workbench, async () => {
    const { id } = await workbench.store(
      "split",
      { picks: leaving().map(({ key }) => Number(key)) },
      dialog.revision,
    );
    workbench.selection.set([]);
    toast(`Split off as event ${id}. History links to it.`);
  });
  return () => {
    if (!leaving().length)
      return toast("First select the stored picks that belong to the other event.", "bad");
    dialog.part("summary").textContent =
      `${namesOf(leaving())} will become a new event, and both events will be located again.`;
    dialog.open();
  };
}
