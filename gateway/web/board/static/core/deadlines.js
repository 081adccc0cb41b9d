// How a deadline is worded and marked, wherever it appears.

import { h, icon } from "./dom.js";
import { groupBy } from "./store.js";
import { countdown, dayAndTime, duration, localDate } from "./time.js";
import { label, t } from "./words.js";

const ICONS = {
  battery: "battery",
  repair: "waiting",
  service: "calendar",
  inspection: "calendar",
};

/** A matter of hours. The others are a matter of days. */
export const isFromFault = ({ deadline }) => deadline === "battery" || deadline === "repair";

export const isPressing = ({ stage }) => stage === "soon" || stage === "passed";

export const earliestFirst = (a, b) => Date.parse(a.due) - Date.parse(b.due);

export const earliestOfEachKind = (deadlines) =>
  [...groupBy(deadlines, (it) => it.deadline).values()].map((it) => it.sort(earliestFirst)[0]);

export function deadlinesOfAlarm({ site, kind, fault, active }) {
  if (!active || fault === "sabotage") return [];
  // Hours would be a false comfort beside a faulty battery, or a motor that has stopped already.
  const bridged =
    kind === "mains" &&
    !site.faults.includes("battery") &&
    (site.kind !== "motor" || site.battery_hours);
  return site.deadlines.filter(
    ({ deadline }) => deadline === "repair" || (deadline === "battery" && bridged),
  );
}

export function deadlineIcon({ deadline, stage }) {
  return icon({ passed: "unavailable", soon: "degraded" }[stage] ?? ICONS[deadline]);
}

export function timeLeft({ deadline, due }) {
  return countdown(due, (left) => {
    if (deadline === "battery")
      return left > 0 ? t("aboutLeft", duration(left)) : t("probablyEmpty");
    return left > 0 ? t("timeLeft", duration(left)) : t("overdue", duration(-left));
  });
}

export function dueText(it) {
  if (!it.due) return t("noVisitKnown");
  if (it.deadline === "battery") return t("untilAbout", dayAndTime(it.due));
  return t("due", isFromFault(it) ? dayAndTime(it.due) : localDate(it.due));
}

export function deadlineTag(it, remark) {
  const name = [label("deadline", it.deadline), remark].filter(Boolean).join(", ");
  return h(
    "span.tag",
    { "data-stage": it.stage },
    deadlineIcon(it),
    h("span", {}, `${name}: `, timeLeft(it)),
  );
}
