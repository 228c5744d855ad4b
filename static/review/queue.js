// The queue's keys, and choosing events to act on together.
import { bindKeys } from "../pages/keys.js";

function bindChoices(form, boxes) {
  const [page, everything] = ["[data-whole-page]", "[name=everything]"].map((name) =>
    form.querySelector(name),
  );
  const update = () => {
    const chosen = boxes.filter(({ checked }) => checked).length;
    Object.assign(page, {
      checked: chosen === boxes.length,
      indeterminate: chosen > 0 && chosen < boxes.length,
    });
    if (everything) {
      everything.checked &&= page.checked;
      everything.parentElement.hidden = !page.checked;
    }
    const total = everything?.checked ? everything.dataset.count : chosen;
    for (const control of form.querySelectorAll(".batch :is(button, select)")) control.disabled = !chosen;
    form.querySelector("[data-chosen]").textContent = `${total} chosen`;
    if (total > 1) form.dataset.confirm = `Change ${total} events?`;
    else delete form.dataset.confirm;
  };
  let last = null;
  form.addEventListener("click", ({ target, shiftKey }) => {
    const at = boxes.indexOf(target);
    if (target === page) for (const box of boxes) box.checked = page.checked;
    if (at >= 0 && shiftKey && last !== null)
      for (const box of boxes.slice(Math.min(at, last), Math.max(at, last))) box.checked = target.checked;
    if (at >= 0) last = at;
    update();
  });
  update();
}

export function mount(element) {
  const links = [...element.querySelectorAll("tbody th a")];
  const boxes = [...element.querySelectorAll("[name=event]")];
  const at = () => links.findIndex((link) => link.closest("tr").contains(document.activeElement));
  const step = (by) => links[Math.max(0, at() + by)]?.focus();
  bindKeys({ j: () => step(1), k: () => step(-1), x: () => boxes[at()]?.click() });
  if (boxes.length) bindChoices(element, boxes);
}
