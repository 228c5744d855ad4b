// What every page does: mounts its widgets, and sets up htmx, menus and the theme switch.
import { csrfToken, failureText } from "./http.js";
import { toast } from "./toast.js";
import { mountWidgets } from "./widgets.js";

const systemDark = matchMedia("(prefers-color-scheme: dark)");
const announceTheme = () => document.dispatchEvent(new Event("themechange"));

function switchTheme() {
  const { dataset } = document.documentElement;
  const dark = dataset.theme ? dataset.theme === "dark" : systemDark.matches;
  dataset.theme = dark ? "light" : "dark";
  localStorage.setItem("theme", dataset.theme);
  announceTheme();
}

const openMenus = () => document.querySelectorAll("details.menu[open]");

systemDark.addEventListener("change", announceTheme);

document.addEventListener("click", ({ target }) => {
  if (target.closest("[data-switch-theme]")) switchTheme();
  if (target.closest("[data-close-dialog]")) target.closest("dialog").close();
  const chosen = target.closest("a, button[type=button]");
  for (const menu of openMenus()) menu.open = menu.contains(target) && !chosen;
});

document.addEventListener("keydown", (event) => {
  if (event.key !== "Escape") return;
  for (const menu of openMenus()) {
    menu.open = false;
    menu.querySelector("summary").focus();
    event.preventDefault();
  }
});

document.addEventListener(
  "submit",
  (event) => {
    const question = event.submitter?.dataset.confirm ?? event.target.dataset.confirm;
    if (question && !confirm(question)) {
      event.preventDefault();
      event.stopPropagation();
    }
  },
  { capture: true },
);

document.addEventListener("htmx:configRequest", ({ detail }) => {
  detail.headers["X-CSRFToken"] = csrfToken();
});
document.addEventListener("htmx:responseError", ({ detail }) => toast(failureText(detail.xhr.status), "bad"));
document.addEventListener("htmx:sendError", () => toast(failureText(0), "bad"));
document.addEventListener("htmx:load", ({ target }) => mountWidgets(target));

mountWidgets(document.body);
