// A modal form that stays open, with what was typed, until its request has succeeded.

import { gettext, pgettext } from "../core/catalogue.js";
import { button, h } from "../core/dom.js";
import { whyNotDone } from "../core/refusals.js";

/** A mistake that the page finds by itself. Its message is in the operator's language. */
export class Mistake extends Error {}

function explain(error, explanations) {
  if (error instanceof Mistake) return error.message;
  return explanations[error.status] ?? whyNotDone(error);
}

/**
 * `submit` gets the form's values. `explanations` gives words for HTTP statuses.
 * Resolves to whether it was submitted with success.
 * @param {{title: string, content: unknown, action?: string, submit?: Function,
 *   explanations?: Record<number, string>}} options
 */
export function openDialog({ title, content, action, submit, explanations = {} }) {
  const problem = h("p.problem", { role: "alert" });
  const confirm = action && h("button.primary", {}, action);
  const cancel = button(
    "",
    () => dialog.close(),
    action ? gettext("Cancel") : pgettext("button", "Close"),
  );
  const form = h(
    "form",
    { onsubmit },
    h("h2", {}, title),
    content,
    problem,
    h("footer", {}, cancel, confirm),
  );
  const dialog = h("dialog", { "aria-label": title }, form);

  async function onsubmit(event) {
    event.preventDefault();
    confirm.disabled = true;
    problem.textContent = "";
    try {
      await submit(Object.fromEntries(new FormData(form)));
      dialog.close("done");
    } catch (error) {
      problem.textContent = explain(error, explanations);
      // What the operator saw is out of date, so another try would fail too.
      confirm.disabled = error.status === 409;
    }
  }

  document.body.append(dialog);
  dialog.showModal();
  return new Promise((resolve) => {
    dialog.addEventListener("close", () => {
      dialog.remove();
      resolve(dialog.returnValue === "done");
    });
  });
}
