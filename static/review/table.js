// The table of arrivals. Only the rows in view exist, so thousands scroll as smoothly as ten.
import { h, pageScale, replace } from "../pages/dom.js";
import { MISSING, number, signed, utc } from "../pages/format.js";
import { distanceUnit, isOnset, isUsed, nameOf, OBSERVATIONS, switching } from "./arrival.js";
import { changesTo } from "./trial.js";

const ROW_PX = 26.4; // 1.65rem, as the style sheet has it
const SPARE_ROWS = 8;

const spacer = () => h("tr", { class: "spacer", "aria-hidden": "true" }, h("td"));
const compare = (a, b) => (a == null || b == null ? (a == null) - (b == null) : a < b ? -1 : Number(a > b));

function phaseCell({ pick, phase }) {
  const taken = phase && phase !== pick.phase;
  const title = pick.phase_fixed
    ? "This phase is kept"
    : taken && `Reported as ${pick.phase || "no phase"}, taken as ${phase}`;
  return h(
    "span",
    { title },
    taken ? [h("small", { class: "muted" }, `${pick.phase || "?"}→`), phase] : pick.phase || MISSING,
    pick.phase_fixed && "!",
  );
}

export class ArrivalTable {
  #workbench;
  #table;
  #scroller;
  #head = h("thead");
  #body = h("tbody");
  #above = spacer();
  #below = spacer();
  #rowHeight = ROW_PX;
  #viewHeight = 0;
  #columns = [];
  #rows = [];
  #shown = new Map();
  #sort = { name: "distance", sign: 1 };
  #cursor = null;

  constructor(table, workbench) {
    this.#workbench = workbench;
    this.#table = replace(table, this.#head, this.#body);
    this.#scroller = table.parentElement;
    this.#scroller.addEventListener("scroll", () => this.#fill(), { passive: true });
    new ResizeObserver(([{ contentRect }]) => {
      this.#rowHeight = ROW_PX * pageScale();
      this.#viewHeight = contentRect.height;
      this.#fill();
    }).observe(this.#scroller);
    this.#body.addEventListener("click", (event) => this.#click(event));
    workbench.onChange(() => this.#rebuild());
    workbench.selection.onChange(() => this.#showSelection());
  }

  /** Selects the next or the previous row, or with `extend` adds it to the selection. */
  step(by, { extend = false } = {}) {
    const { selection } = this.#workbench;
    const at = this.#rows.findIndex(({ key }) => key === this.#cursor);
    const row = this.#rows[Math.max(0, Math.min(this.#rows.length - 1, at + by))];
    if (!row) return;
    this.#cursor = row.key;
    selection.set(extend ? [...selection.keys, row.key] : [row.key]);
  }

  #rebuild() {
    const { arrivals } = this.#workbench.view;
    this.#columns = this.#columnsFor(this.#workbench.view);
    const column = this.#columns.find(({ name }) => name === this.#sort.name) ?? this.#columns[0];
    const order = (a, b) => {
      const [first, second] = [column.value(a), column.value(b)];
      return compare(first, second) * (first == null || second == null ? 1 : this.#sort.sign);
    };
    this.#rows = arrivals.toSorted((a, b) => order(a, b) || compare(a.pick.time, b.pick.time));
    const focused = this.#table.contains(document.activeElement) && document.activeElement.dataset.focus;
    replace(
      this.#head,
      h(
        "tr",
        { "aria-rowindex": 1 },
        this.#columns.map((each) => this.#heading(each)),
      ),
    );
    this.#table.setAttribute("aria-rowcount", arrivals.length + 1);
    const { scrollTop } = this.#scroller;
    const nothing = "This event has no picks. Add some, or import a bulletin that has them.";
    this.#above.style.height = `${arrivals.length * this.#rowHeight}px`;
    replace(
      this.#body,
      this.#above,
      !arrivals.length && h("tr", null, h("td", { colspan: this.#columns.length, class: "empty" }, nothing)),
      this.#below,
    );
    this.#scroller.scrollTop = scrollTop;
    this.#shown.clear();
    this.#fill();
    if (focused) this.#table.querySelector(`[data-focus="${focused}"]`)?.focus({ preventScroll: true });
  }

  #columnsFor({ arrivals, magnitudes }) {
    const unit = distanceUnit(arrivals);
    const sizes = new Map(
      magnitudes
        .toReversed()
        .flatMap(({ type, station_magnitudes }) =>
          station_magnitudes.map((each) => [each.key, { type, ...each }]),
        ),
    );
    const observed = (name, label) => {
      const observation = OBSERVATIONS[name];
      const value = (arrival) =>
        arrival[observation.residual] == null ? null : Math.abs(arrival[observation.residual]);
      const present = name === "time" || arrivals.some(({ pick }) => pick[observation.value] != null);
      return (
        present && {
          name,
          label,
          numeric: true,
          sign: -1,
          value,
          cell: (arrival) => this.#switchCell(arrival, observation),
        }
      );
    };
    const sizeCell = ({ key }) => {
      const size = sizes.get(key);
      return (
        size?.value != null &&
        h(
          "span",
          { class: !size.used && "off", title: `${size.type} ${size.reason}` },
          h("small", { class: "muted" }, `${size.type.split("_")[0]} `),
          number(size.value),
        )
      );
    };
    const note = (arrival) =>
      (isOnset(arrival) && arrival.note) || sizes.get(arrival.key)?.reason || arrival.amplitude_note;
    return [
      {
        name: "station",
        label: "Station",
        value: ({ pick }) => pick.station,
        cell: ({ pick }) =>
          h(
            "span",
            { title: [pick.network, pick.station, pick.location, pick.channel].filter(Boolean).join(".") },
            pick.station,
          ),
      },
      { name: "phase", label: "Phase", value: ({ phase, pick }) => phase || pick.phase, cell: phaseCell },
      {
        name: "clock-time",
        label: "Time",
        value: ({ pick }) => pick.time && Date.parse(pick.time),
        cell: ({ pick }) =>
          pick.time
            ? h("span", { title: `${utc(pick.time, 3)} ${pick.author}` }, utc(pick.time, 2).slice(11))
            : MISSING,
      },
      {
        name: "distance",
        label: `Δ (${unit.name})`,
        numeric: true,
        value: (arrival) => arrival.distance_deg,
        cell: (arrival) => unit.text(arrival.distance_deg),
      },
      {
        name: "azimuth",
        label: "Az.",
        numeric: true,
        value: ({ azimuth }) => azimuth,
        cell: ({ azimuth }) => number(azimuth, 0),
      },
      observed("time", "Res. (s)"),
      observed("backazimuth", "Baz. res."),
      observed("slowness", "Slow. res."),
      sizes.size > 0 && {
        name: "magnitude",
        label: "Mag.",
        numeric: true,
        value: ({ key }) => sizes.get(key)?.value,
        cell: sizeCell,
      },
      {
        name: "note",
        label: "Note",
        value: (arrival) => note(arrival) || null,
        cell: (arrival) => h("small", { title: note(arrival) }, arrival.suspect && "✕ ", note(arrival)),
      },
    ].filter(Boolean);
  }

  #heading({ name, label, numeric, sign = 1 }) {
    const sorted = this.#sort.name === name;
    const onclick = () => {
      this.#sort = { name, sign: sorted ? -this.#sort.sign : sign };
      this.#rebuild();
    };
    const attributes = {
      scope: "col",
      class: numeric ? `${name} num` : name,
      "aria-sort": sorted && (this.#sort.sign > 0 ? "ascending" : "descending"),
    };
    return h("th", attributes, h("button", { type: "button", onclick, "data-focus": name }, label));
  }

  #switchCell(arrival, observation) {
    const workbench = this.#workbench;
    const pick = workbench.pickOf(arrival);
    if (pick[observation.value] == null || (observation.value === "time" && !isOnset(arrival))) return null;
    const on = pick[observation.switch];
    const box = h("input", {
      type: "checkbox",
      checked: on,
      disabled: !workbench.canEdit,
      tabindex: -1,
      "aria-label": `Use the ${observation.name} of ${nameOf(arrival)}`,
      "data-focus": `${observation.name}-${arrival.key}`,
      onchange: () => workbench.change(...switching([arrival], observation, box.checked)),
    });
    const title =
      observation.value === "time"
        ? null
        : `Read as ${number(pick[observation.value], observation.decimals)}`;
    const residual = arrival[observation.residual];
    return h(
      "span",
      { class: "switch", title },
      box,
      h(
        "span",
        { class: !on && "off" },
        signed(residual, Math.abs(residual) >= 100 ? 0 : observation.decimals),
      ),
    );
  }

  #row(arrival, index) {
    const { trial, selection, view } = this.#workbench;
    const cells = this.#columns.map(({ name, numeric, cell }) =>
      h("td", { class: numeric ? `${name} num` : name }, cell(arrival)),
    );
    const row = h("tr", { "data-key": arrival.key, "aria-rowindex": index + 2 }, cells);
    row.classList.toggle("unused", Boolean(view.origin) && !isUsed(arrival));
    row.classList.toggle("suspect", arrival.suspect);
    row.classList.toggle("changed", Boolean(changesTo(trial, arrival.key)));
    row.classList.toggle("selected", selection.has(arrival.key));
    return row;
  }

  /** Makes the rows that have come into view and drops those that have left it; the rest are not touched. */
  #fill() {
    const height = this.#rowHeight;
    const inView = Math.ceil(Math.max(this.#viewHeight, innerHeight / 2) / height);
    const top = Math.min(Math.floor(this.#scroller.scrollTop / height), this.#rows.length - inView);
    const first = Math.max(0, top - SPARE_ROWS);
    const last = Math.min(this.#rows.length, first + inView + 2 * SPARE_ROWS);
    for (const [index, row] of this.#shown) {
      if (index >= first && index < last) continue;
      row.remove();
      this.#shown.delete(index);
    }
    let previous = this.#above;
    for (let index = first; index < last; index++) {
      if (!this.#shown.has(index)) {
        this.#shown.set(index, this.#row(this.#rows[index], index));
        previous.after(this.#shown.get(index));
      }
      previous = this.#shown.get(index);
    }
    this.#above.style.height = `${first * height}px`;
    this.#below.style.height = `${(this.#rows.length - last) * height}px`;
  }

  #click(event) {
    const key = event.target.closest("tr")?.dataset.key;
    if (!key || event.target.matches("input")) return;
    const { selection } = this.#workbench;
    const [from, to] = [this.#cursor, key].map((wanted) => this.#rows.findIndex((row) => row.key === wanted));
    this.#cursor = key;
    if (event.shiftKey && from >= 0)
      selection.set(this.#rows.slice(Math.min(from, to), Math.max(from, to) + 1).map((row) => row.key));
    else selection.choose([key], event);
  }

  /** Lights the selected rows, and scrolls to one of them. */
  #showSelection() {
    const { selection } = this.#workbench;
    for (const row of this.#shown.values()) row.classList.toggle("selected", selection.has(row.dataset.key));
    if (!selection.has(this.#cursor))
      this.#cursor = this.#rows.find(({ key }) => selection.has(key))?.key ?? null;
    const index = this.#rows.findIndex(({ key }) => key === this.#cursor);
    if (index < 0) return;
    const height = this.#rowHeight;
    const lowest = (index + 1) * height + this.#head.offsetHeight - this.#scroller.clientHeight;
    this.#scroller.scrollTop = Math.min(index * height, Math.max(this.#scroller.scrollTop, lowest));
  }
}
