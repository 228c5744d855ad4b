// The small tables of the event page's panels.
import { h } from "../pages/dom.js";
import { headings } from "./solution.js";

/** With `keys`, a click on a row selects its pick. */
export function listing(label, labels, rows, { keys, selection } = {}) {
  const choose = (key) => (event) => {
    if (!event.target.closest("input, button")) selection.choose([key], event);
  };
  const row = (cells, index) =>
    h(
      "tr",
      keys && { "data-key": keys[index], onclick: choose(keys[index]) },
      cells.map((cell) => h("td", null, cell)),
    );
  const table = h("table", { class: "data" }, headings(labels), h("tbody", null, rows.map(row)));
  return h("div", { class: "scroll", tabindex: 0, role: "region", "aria-label": label }, table);
}

export function markSelected(element, selection) {
  for (const each of element.querySelectorAll("[data-key]"))
    each.classList.toggle("selected", selection.has(each.dataset.key));
}

/** A check box for one of a pick's switches, such as `use_duration`. `what` names the reading. */
export function readingSwitch(workbench, key, name, what) {
  const arrival = workbench.view.arrivals.find((each) => each.key === key);
  const onchange = ({ target: { checked } }) =>
    workbench.change(
      { edit: { [key]: { [name]: checked } } },
      `Switched ${checked ? "on" : "off"} the ${what}`,
    );
  return h("input", {
    type: "checkbox",
    id: `${name}-${key}-${what.replaceAll(" ", "-")}`,
    checked: Boolean(arrival && workbench.pickOf(arrival)[name]),
    disabled: !workbench.canEdit,
    "aria-label": `Use the ${what}`,
    onchange,
  });
}

/** Draws anew, keeping the focus and the tables' scrolling. */
export function redrawing(element, draw) {
  const focused = element.contains(document.activeElement) && document.activeElement.id;
  const scrolls = () => [...element.querySelectorAll(".scroll")];
  const tops = new Map(scrolls().map((each) => [each.ariaLabel, each.scrollTop]));
  draw();
  for (const each of scrolls()) each.scrollTop = tops.get(each.ariaLabel) ?? 0;
  if (focused) document.getElementById(focused)?.focus({ preventScroll: true });
}
