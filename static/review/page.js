// The event page: makes the workbench, and ties each part of the page to it.
import { h, readData, replace } from "../pages/dom.js";
import { position } from "../pages/format.js";
import { mapIn } from "../pages/map/map.js";
import { isUsed, particulars } from "./arrival.js";
import { EventChart } from "./chart.js";
import { bindCommands, takeSolution } from "./commands.js";
import { showHeading } from "./heading.js";
import { showHistory, showOrigins } from "./origins.js";
import { showPanels } from "./panels.js";
import { showPlots } from "./plots.js";
import { showSolution } from "./solution.js";
import { ArrivalTable } from "./table.js";
import { Workbench } from "./workbench.js";

/** Counts the arrivals, and says in full what a row has no room for. */
function showCounts(element, { view: { arrivals }, selectedArrivals }) {
  const [selected, ...others] = selectedArrivals;
  const parts = [
    `${arrivals.filter(isUsed).length} used of ${arrivals.length}`,
    selected && `${selectedArrivals.length} selected`,
  ];
  element.querySelector("#arrival-count").textContent = parts.filter(Boolean).join(" · ");
  const detail = element.querySelector("#arrival-detail");
  if (!selected || others.length) return replace(detail);
  const { station, network, location, channel } = selected.pick;
  const href = `${detail.dataset.stationUrl}?${new URLSearchParams({ code: station, network })}`;
  replace(
    detail,
    h("a", { href }, [network, station, location, channel].filter(Boolean).join(".")),
    ` ${particulars(selected)}`,
  );
}

/** Gives the solution's card room for what it says now, and for a trial's row. */
function sizeSolution(card) {
  const parts = [...card.querySelectorAll(".scroll > *, footer, .figures tr.stored")];
  card.style.setProperty(
    "--wanted-height",
    `${parts.reduce((sum, { offsetHeight }) => sum + offsetHeight, 2)}px`,
  );
}

/** "50.1, -7.2" or "50.1N 7.2W" as a place; null if it is none. */
function readPlace(text) {
  const angle = (sides) => `([-+−]?\\d+(?:\\.\\d*)?)°?\\s*([${sides}]?)`;
  const parts = new RegExp(`^${angle("NS")}[\\s,;]+${angle("EW")}$`, "i").exec(text.trim());
  if (!parts) return null;
  const value = (digits, side) => Number(digits.replace("−", "-")) * (/[SW]/i.test(side) ? -1 : 1);
  const [latitude, east] = [value(parts[1], parts[2]), value(parts[3], parts[4])];
  if (Math.abs(latitude) > 90 || east < -180 || east > 360) return null;
  return { latitude, longitude: east > 180 ? east - 360 : east };
}

function bindEpicentre(field, workbench) {
  field.addEventListener("input", () => field.setCustomValidity(""));
  field.addEventListener("change", () => {
    const place = readPlace(field.value);
    if (!place && field.value.trim()) {
      field.setCustomValidity("Type a latitude and a longitude in degrees, such as 50.12, -7.3");
      field.reportValidity();
      return;
    }
    const label = place
      ? `Held the epicentre at ${position(place.latitude, place.longitude)}`
      : "Freed the epicentre";
    workbench.change({ hold_epicentre: place }, label);
  });
  workbench.onState(() => {
    if (document.activeElement === field) return;
    const asked = workbench.trial?.hold_epicentre;
    const held =
      asked === undefined ? workbench.view.options.epicentre : asked && [asked.latitude, asked.longitude];
    field.value = held?.map((angle) => Number(angle.toFixed(6))).join(", ") ?? "";
    field.setCustomValidity("");
  });
}

/** The fields for epicentre, depth, model and prior. Enter or Escape gives the keyboard back to the page. */
function bindOptions(element, workbench) {
  const [depth, model, prior] = ["#depth", "#model", "#prior"].map((id) => element.querySelector(id));
  const epicentre = element.querySelector("#epicentre");
  bindEpicentre(epicentre, workbench);
  depth.addEventListener("change", () => {
    if (depth.validity.badInput) return;
    const depth_km = depth.value === "" ? null : depth.valueAsNumber;
    workbench.change(
      { depth_km },
      depth_km === null ? "Freed the depth" : `Fixed the depth at ${depth_km} km`,
    );
  });
  model.addEventListener("change", () =>
    workbench.change({ model: model.value }, `Took the model ${model.value}`),
  );
  prior.addEventListener("change", () =>
    workbench.change(
      { seismicity_prior: prior.checked },
      `${prior.checked ? "Heeded" : "Ignored"} the seismicity prior`,
    ),
  );
  for (const field of [epicentre, depth, model]) {
    field.addEventListener("keydown", (event) => {
      if (event.key !== "Enter" && event.key !== "Escape") return;
      event.preventDefault();
      field.blur();
    });
  }
  workbench.onState(() => {
    const options = { ...workbench.view.options, ...workbench.trial };
    if (document.activeElement !== depth) depth.value = options.depth_km ?? "";
    model.value = options.model;
    prior.checked = options.seismicity_prior;
    element.querySelector("#last-step").textContent = workbench.steps.current.label;
  });
}

export function mount(element) {
  const workbench = new Workbench(readData(element), mapIn(element.querySelector("#chart")));
  const part = (selector) => element.querySelector(selector);
  workbench.selection.onChange(() => showCounts(element, workbench));
  const chart = new EventChart(workbench);
  const table = new ArrivalTable(part("#arrivals"), workbench);
  bindCommands(element, {
    workbench,
    chart,
    table,
    plots: showPlots(part("#plots"), workbench),
    panels: showPanels(part("#panels"), workbench),
    goToNext: () => location.assign(part("#next").href),
    goToPicker() {
      const station = workbench.selectedArrivals[0]?.pick.station ?? "";
      if (part("#picker-link"))
        location.assign(`${part("#picker-link").href}#${encodeURIComponent(station)}`);
    },
    goToQueue: () => location.assign(part("#next").dataset.queue),
  });
  if (workbench.canEdit) bindOptions(element, workbench);

  const modes = {
    take: (index) => takeSolution(workbench, index),
    show: (index) => chart.showSolution(index),
  };
  let listed = null;
  workbench.onState(() => {
    element.dataset.state = workbench.state;
    showHeading(element, workbench);
    if (workbench.state === "solving") return;
    showSolution(part("#solution > .scroll"), workbench, modes);
    showCounts(element, workbench);
    if (listed === workbench.record) return;
    if (listed) workbench.map.menu.reloadLayers();
    listed = workbench.record;
    sizeSolution(part("#solution"));
    showOrigins(part("#panel-origins"), workbench, chart);
    showHistory(part("#panel-history"), workbench.record);
  });
  return workbench.start();
}
