// Logging in and out.

import { field, h } from "../core/dom.js";
import { logIn, logOut, readSession } from "../core/session.js";
import { store } from "../core/store.js";
import { t } from "../core/words.js";
import { openDialog } from "./dialog.js";

/** Resolves to whether an operator is logged in, after asking if nobody is. */
export async function ensureOperator() {
  const session = await readSession().catch(() => ({
    operator: store.operator,
    has_operators: true,
  }));
  if (session.operator) return true;
  if (!session.has_operators) {
    const command = h("pre", {}, "siren-gateway access operator NAME");
    return openDialog({ title: t("logIn"), content: [h("p", {}, t("noOperators")), command] });
  }
  return openDialog({
    title: t("logIn"),
    content: [
      field(
        t("name"),
        h("input", {
          name: "name",
          required: true,
          autocomplete: "username",
          autocapitalize: "none",
        }),
      ),
      field(
        t("password"),
        h("input", {
          name: "password",
          type: "password",
          required: true,
          autocomplete: "current-password",
        }),
      ),
    ],
    action: t("logIn"),
    submit: logIn,
    explanations: { 401: t("wrongPassword") },
  });
}

let busy = false;

/** A dialog for a change: after a log-in if need be, and only one however often it is clicked. */
export async function openOperatorDialog(options) {
  if (busy) return;
  busy = true;
  try {
    if (await ensureOperator()) await openDialog(options);
  } finally {
    busy = false;
  }
}

export function askToLogOut() {
  openDialog({
    title: t("logOut"),
    content: h("p", {}, store.operator),
    action: t("logOut"),
    submit: logOut,
  });
}
