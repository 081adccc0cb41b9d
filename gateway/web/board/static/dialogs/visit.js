// Recording a service or an inspection, which starts its interval anew.

import { field, h, option } from "../core/dom.js";
import { titleOf } from "../core/sites.js";
import { today } from "../core/time.js";
import { label, t } from "../core/words.js";
import { actOn, subject } from "./alarm-actions.js";
import { openOperatorDialog } from "./login.js";

export function recordVisit(site) {
  const visits = ["service", "inspection"].map((it) => option(it, label("deadline", it)));
  const days = { value: today(), min: "2000-01-01", max: today() };
  openOperatorDialog({
    title: t("recordVisit"),
    content: [
      subject(titleOf(site)),
      field(
        t("visit"),
        h("select", { name: "visit", required: true }, option("", t("choose")), visits),
      ),
      field(t("visitDate"), h("input", { name: "date", type: "date", required: true, ...days })),
      field(t("comment"), h("input", { name: "comment", maxlength: 500 })),
    ],
    action: t("recordVisit"),
    submit: (values) => actOn(site, "visit", values),
  });
}
