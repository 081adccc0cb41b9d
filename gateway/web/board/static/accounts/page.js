// Accounts and tokens, for administrators.

import { gettext, pgettext } from "../core/catalogue.js";
import { button, card, h, render } from "../core/dom.js";
import { get } from "../core/http.js";
import { store } from "../core/store.js";
import { alphabetically, joined } from "../core/words.js";
import { ensureOperator } from "../dialogs/login.js";
import { refresher } from "../pages/refresher.js";
import { addAccount, changeRights, KINDS, removeAccount, renewSecret } from "./dialogs.js";
import { isListed, rightsInWords } from "./rights.js";

/**
 * @typedef {import("./rights.js").Account} Account
 * @typedef {{accounts: Account[], open_to_all: boolean}} Answer
 * @typedef {(open: () => Promise<void>) => () => Promise<void>} Doing makes a dialog a click's handler
 */

/**
 * @param {Account} account
 * @param {Doing} doing
 */
function row(account, doing) {
  const unknown = store.counts && account.municipalities?.filter((it) => !isListed(it)).join(", ");
  const renewal = account.kind === "operator" ? gettext("New password") : gettext("New token");
  return h(
    "li",
    {},
    h(
      "div",
      {},
      h("strong", {}, account.name),
      h("p.hint", {}, joined(KINDS[account.kind], rightsInWords(account))),
      unknown && h("p.problem", {}, gettext("No site is listed in {name}.", { name: unknown })),
    ),
    h(
      "div.buttons",
      { role: "group", "aria-label": account.name },
      button(
        "",
        doing(() => changeRights(account)),
        gettext("Rights"),
      ),
      button(
        "",
        doing(() => renewSecret(account)),
        renewal,
      ),
      button(
        "",
        doing(() => removeAccount(account)),
        pgettext("account", "Remove"),
      ),
    ),
  );
}

const closed = () => [
  h("p.hint", {}, gettext("Only an administrator can manage accounts. Make one on the server:")),
  h("pre", {}, "siren-gateway access rights NAME --admin"),
  !store.operator && h("p", {}, button("", ensureOperator, gettext("Log in"))),
];

export function accountsPage() {
  const content = h("div.content");
  const problem = h("p.problem", { role: "alert" });
  /** @type {Answer | null} */
  let answer = null;
  let changes = 0;

  /** @type {Doing} */
  const doing = (open) => async () => {
    await open();
    changes++;
    update();
  };
  const add = button(".primary", doing(addAccount), gettext("Add an account"));

  /** @param {Answer} answer */
  function listing({ accounts, open_to_all: isOpen }) {
    const sorted = [...accounts].sort((a, b) => alphabetically(a.name, b.name));
    const warning = gettext(
      "This board is open on the server alone, and shows every site there without a log-in.",
    );
    return [
      isOpen && accounts.some((it) => it.municipalities) && h("p.hint", {}, warning),
      h(
        "ul",
        {},
        sorted.map((it) => row(it, doing)),
      ),
    ];
  }

  function draw() {
    add.hidden = !store.admin;
    render(content, [store.admin, store.operator, store.layout, answer], () =>
      store.admin ? answer && listing(answer) : closed(),
    );
  }

  const refresh = refresher(async () => {
    answer = store.admin ? await get("accounts") : null;
    draw();
  }, problem);

  function update() {
    refresh(store.admin, changes);
    draw();
  }

  const element = h("div.page", {}, card("accounts", gettext("Accounts"), add, problem, content));
  return { element, update };
}
