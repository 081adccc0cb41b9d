// What an administrator does to an account.

import { gettext, pgettext } from "../core/catalogue.js";
import { field, h, option } from "../core/dom.js";
import { act, readSession } from "../core/session.js";
import { store } from "../core/store.js";
import { openDialog } from "../dialogs/dialog.js";
import { openOperatorDialog } from "../dialogs/login.js";
import { changePassword, newPasswordFields, typedTwice } from "../dialogs/password.js";
import { rightsField } from "./rights.js";

/**
 * @typedef {import("./rights.js").Account} Account
 * @typedef {Record<string, string>} Values
 */

export const KINDS = {
  operator: gettext("Log-in with a password"),
  token: gettext("Token that may act"),
  read_token: gettext("Token that only reads"),
};

/** @param {string} name */
const subject = (name) => h("p.subject", {}, h("strong", {}, name));

/**
 * @param {string} title
 * @param {unknown[]} content
 * @param {(values: Values) => Promise<{token?: string}>} send a token in its answer is shown once
 */
async function change(title, content, send, action = gettext("Save")) {
  let token;
  /** @param {Values} values */
  async function submit(values) {
    ({ token } = await send(values));
    await readSession().catch(() => {}); // it may have been one's own account
  }
  await openOperatorDialog({ title, content, action, submit });
  if (!token) return;
  const advice = gettext("Copy the token now. It cannot be shown again.");
  openDialog({
    title: gettext("New token"),
    content: [h("p", {}, advice), h("pre.token", {}, token)],
  });
}

export function addAccount() {
  const rights = rightsField();
  const passwords = h("fieldset.passwords", {}, newPasswordFields());
  const kinds = h(
    "select",
    {
      name: "kind",
      onchange: () => {
        passwords.disabled = kinds.value !== "operator";
        passwords.hidden = passwords.disabled;
      },
    },
    Object.entries(KINDS).map(([kind, text]) => option(kind, text)),
  );
  const name = h("input", { name: "name", required: true, maxlength: 64, autocomplete: "off" });
  return change(
    gettext("Add an account"),
    [
      field(gettext("Name"), name),
      field(pgettext("account", "Kind"), kinds),
      passwords,
      rights.element,
    ],
    (values) =>
      act("accounts", {
        name: values.name,
        kind: values.kind,
        password: typedTwice(values),
        ...rights.read(),
      }),
  );
}

/** @param {Account} account */
export function changeRights(account) {
  const rights = rightsField(account);
  return change(gettext("Rights"), [subject(account.name), rights.element], () =>
    act("accounts/rights", { name: account.name, ...rights.read() }),
  );
}

/** @param {Account} account */
export function renewSecret({ name, kind }) {
  if (name === store.operator) return changePassword();
  const hasPassword = kind === "operator";
  const hint = gettext("The old one stops working at once, and its log-ins end.");
  return change(
    hasPassword ? gettext("New password") : gettext("New token"),
    [subject(name), hasPassword && newPasswordFields(), h("p.hint", {}, hint)],
    (values) => act("accounts/secret", { name, password: typedTwice(values) }),
  );
}

/** @param {Account} account */
export function removeAccount({ name }) {
  return change(
    gettext("Remove the account"),
    [subject(name), h("p.hint", {}, gettext("Its log-ins end at once."))],
    () => act("accounts/remove", { name }),
    pgettext("account", "Remove"),
  );
}
