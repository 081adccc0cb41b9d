// Acknowledging, closing and forgetting. Each is about the alarm that was on screen at the click.

import { field, h } from "../core/dom.js";
import { act } from "../core/session.js";
import { titleOf } from "../core/sites.js";
import { dateTime } from "../core/time.js";
import { joined, label, t } from "../core/words.js";
import { openOperatorDialog } from "./login.js";

export const actOn = (site, action, body) =>
  act(`sites/${encodeURIComponent(site.site)}/${action}`, body);

export const subject = (title, detail) =>
  h("div.subject", {}, h("strong", {}, title), h("span", {}, detail));

export const reasonField = () =>
  field(
    t("reason"),
    h("input", { name: "reason", required: true, maxlength: 500, pattern: ".*\\S.*" }),
  );

const about = ({ site, fault, since }) =>
  subject(titleOf(site), joined(label("fault", fault), t("since", dateTime(since))));

export function acknowledge(alarm) {
  openOperatorDialog({
    title: t("acknowledge"),
    content: [about(alarm), field(t("comment"), h("input", { name: "comment", maxlength: 500 }))],
    action: t("acknowledge"),
    submit: ({ comment }) => actOn(alarm.site, "ack", { alarm: alarm.id, comment }),
    explanations: { 409: t("outdated") },
  });
}

export function closeByHand(alarm) {
  openOperatorDialog({
    title: t("closeFault"),
    content: [about(alarm), h("p.hint", {}, t("closeHint")), reasonField()],
    action: t("closeFault"),
    submit: ({ reason }) =>
      actOn(alarm.site, "close", { alarm: alarm.id, fault: alarm.fault, reason }),
  });
}

export function forget(site) {
  openOperatorDialog({
    title: t("forget"),
    content: [subject(titleOf(site)), h("p.hint", {}, t("forgetHint"))],
    action: t("forget"),
    submit: () => actOn(site, "forget"),
    explanations: { 409: t("acknowledgeFirst") },
  });
}
