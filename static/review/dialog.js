import { h, replace } from "../pages/dom.js";
import { HttpError } from "../pages/http.js";
import { changeList } from "./solution.js";

/** A dialog with a form. It stays open, with all that was typed, until its work has succeeded. */
export class FormDialog {
  /** The revision of the event that was on show when the analyst decided. */
  revision = null;
  #element;
  #workbench;
  #busy = false;

  /** `submit` gets the value of the button that was pressed. */
  constructor(id, workbench, submit) {
    this.#element = document.getElementById(id);
    this.#workbench = workbench;
    this.form = this.#element.querySelector("form");
    this.fields = this.form.elements;
    this.form.addEventListener("submit", (event) => {
      event.preventDefault();
      this.#submit(() => submit(event.submitter?.value));
    });
    this.form.addEventListener("keydown", (event) => {
      if (event.key !== "Enter" || !(event.ctrlKey || event.metaKey)) return;
      event.preventDefault();
      this.form.querySelector("button.primary").click();
    });
  }

  part(name) {
    return this.#element.querySelector(`[data-${name}]`);
  }

  open(focus) {
    this.revision = this.#workbench.seenRevision;
    replace(this.part("problem"));
    this.#element.showModal();
    focus?.focus();
    focus?.select?.();
  }

  async #submit(work) {
    if (this.#busy) return;
    this.#busy = true;
    try {
      await work();
      this.#element.close();
    } catch (error) {
      if (!(error instanceof HttpError)) throw error;
      replace(
        this.part("problem"),
        error.status === 409
          ? this.#conflict(error.body)
          : h("p", { class: "notice bad", role: "alert" }, error.message),
      );
    } finally {
      this.#busy = false;
    }
  }

  #conflict({ changes, revision }) {
    this.revision = revision;
    const logged = this.#workbench.record.changes.filter((change) =>
      changes.some((each) => each.revision === change.revision),
    );
    return h(
      "div",
      { class: "notice warn", role: "alert" },
      h("b", null, "Nothing was stored, because the event changed while you worked:"),
      changeList(logged),
      "Your own work is kept, and now builds on that. Send it again, or cancel to look first.",
    );
  }
}
