// Sending a trial mail and page, and following what becomes of them.

import { gettext } from "../core/catalogue.js";
import { button, card, h, icon, render } from "../core/dom.js";
import { get } from "../core/http.js";
import { act } from "../core/session.js";
import { joined, label } from "../core/words.js";
import { openOperatorDialog } from "../dialogs/login.js";

/**
 * @typedef {"owed" | "told" | "not_told"} Outcome
 * @typedef {{channel: string, to: string, why: string | null, outcome: Outcome}} Recipient
 * @typedef {{recipients: Recipient[], via: string}} Trial
 */

/** @param {Recipient} it */
function row({ channel, to, why, outcome }) {
  const [look, text] = {
    told: ["ok", gettext("The server took it. Ask whether it has come.")],
    not_told: ["unavailable", joined(label("event", "not_told"), why)],
    owed: [why ? "degraded" : "waiting", joined(gettext("Not delivered yet"), why)],
  }[outcome];
  const name = h("strong", {}, joined(label("channel", channel), to));
  return h("li", { "data-outcome": outcome }, icon(look), name, h("span", {}, text));
}

/** @param {Trial} trial */
function outcomes({ recipients, via }) {
  if (recipients.length) return h("ul.rows", {}, recipients.map(row));
  return via === "alertmanager"
    ? h("p", {}, gettext("Alertmanager sends it. To follow it: siren-gateway doctor --test-alert"))
    : h("p.problem", {}, gettext("It reaches nobody: no mail or pager is set up."));
}

export function trialCard() {
  const content = h("div.content", { role: "status" });
  /** @type {number | null} */
  let followed = null;

  const ask = () =>
    openOperatorDialog({
      title: gettext("Trial mail and page"),
      content: h(
        "p",
        {},
        gettext("The control room gets a mail, and every pager goes off. Both are marked TEST."),
      ),
      action: gettext("Send a trial"),
      submit: async () => {
        followed = (await act("trial")).events[0].id;
        render(content, followed, () => h("p", {}, gettext("Checking …")));
      },
    });

  async function load() {
    const id = followed;
    if (id === null) return;
    /** @type {Trial} */
    const trial = await get(`system/trials/${id}`);
    if (id !== followed) return;
    render(content, trial, () => outcomes(trial));
    if (trial.recipients.every((it) => it.outcome !== "owed")) followed = null;
  }

  const send = button(".primary", ask, gettext("Send a trial"));
  return { element: card("trial", gettext("Trial mail and page"), send, content), load };
}
