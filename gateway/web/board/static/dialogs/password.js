// Choosing a password.

import { gettext } from "../core/catalogue.js";
import { config } from "../core/config.js";
import { field, h } from "../core/dom.js";
import { act } from "../core/session.js";
import { Mistake, openDialog } from "./dialog.js";

/** @type {(name: string, autocomplete: string, minlength?: number) => HTMLElement} */
const secret = (name, autocomplete, minlength) =>
  h("input", { name, type: "password", required: true, autocomplete, minlength });

export function newPasswordFields() {
  const count = config.rules.shortest_password;
  return [
    field(
      gettext("New password ({count} characters or more)", { count }),
      secret("password", "new-password", count),
    ),
    field(gettext("New password once more"), secret("again", "new-password")),
  ];
}

/** @param {Record<string, string>} values */
export function typedTwice({ password, again }) {
  if (password !== again) throw new Mistake(gettext("The two passwords differ."));
  return password;
}

export async function changePassword() {
  const title = gettext("Change password");
  const changed = await openDialog({
    title,
    content: [
      field(gettext("Present password"), secret("current", "current-password")),
      newPasswordFields(),
    ],
    action: gettext("Save"),
    /** @param {Record<string, string>} values */
    submit: (values) =>
      act("session/password", { current: values.current, password: typedTwice(values) }),
  });
  const done = gettext("Your password is changed. Your log-ins in other browsers have ended.");
  if (changed) openDialog({ title, content: h("p", {}, done) });
}
