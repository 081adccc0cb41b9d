// Logging in and out.

import { gettext } from "../core/catalogue.js";
import { button, field, h } from "../core/dom.js";
import { logIn, logOut, readSession } from "../core/session.js";
import { store } from "../core/store.js";
import { openDialog } from "./dialog.js";
import { changePassword } from "./password.js";

/** Resolves to whether an operator is logged in, after asking if nobody is. */
export async function ensureOperator() {
  const session = await readSession().catch(() => ({
    operator: store.operator,
    has_operators: true,
  }));
  if (session.operator) return true;
  if (!session.has_operators) {
    const command = h("pre", {}, "siren-gateway access operator NAME --admin");
    return openDialog({
      title: gettext("Log in"),
      content: [
        h("p", {}, gettext("Nobody has an account yet. Create one on the gateway's server:")),
        command,
      ],
    });
  }
  return openDialog({
    title: gettext("Log in"),
    content: [
      field(
        gettext("Name"),
        h("input", {
          name: "name",
          required: true,
          autocomplete: "username",
          autocapitalize: "none",
        }),
      ),
      field(
        gettext("Password"),
        h("input", {
          name: "password",
          type: "password",
          required: true,
          autocomplete: "current-password",
        }),
      ),
    ],
    action: gettext("Log in"),
    submit: logIn,
    explanations: { 401: gettext("Wrong name or password.") },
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
  const change = button("", () => {
    change.closest("dialog").close();
    changePassword();
  }, gettext("Change password"));
  openDialog({
    title: gettext("Log out"),
    content: [h("p", {}, store.operator), h("p", {}, change)],
    action: gettext("Log out"),
    submit: logOut,
  });
}
