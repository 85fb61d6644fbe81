import { mayChange } from "../api/account";
import { hasEnded, titleOf, type DaemonStatus, type JobRecord } from "../api/types";
import { editButton, statusBadge, stopButton, tagLinks } from "../result/actions";
import { jobLink } from "../router";
import { hint, table } from "../ui/controls";
import { h } from "../ui/dom";
import { count, duration, moment } from "../ui/format";

const HEADS = ["Name", "Owner", "Status", "Submitted", "Took", "Unknowns", "Actions"];

function timeTaken(record: JobRecord): string {
  if (!hasEnded(record) || !record.started || !record.finished) return "";
  return duration((Date.parse(record.finished) - Date.parse(record.started)) / 1000, 2);
}

function jobRow(record: JobRecord, user: DaemonStatus, changed: () => void): HTMLElement {
  const dofs = record.stats?.dofs;
  const stop = mayChange(user, record) && stopButton(record, changed, true);
  return h(
    "tr",
    { "data-key": record.id },
    h(
      "td",
      { class: "name" },
      h("a", { href: jobLink(record.id) }, titleOf(record)),
      tagLinks(record),
    ),
    h("td", {}, record.owner),
    h("td", {}, statusBadge(record)),
    h("td", {}, h("time", { datetime: record.created }, moment(record.created, "short"))),
    h("td", {}, timeTaken(record)),
    h("td", {}, dofs ? count(dofs) : ""),
    h("td", { class: "actions" }, editButton(record), stop),
  );
}

export function jobTable(
  records: readonly JobRecord[],
  user: DaemonStatus,
  changed: () => void,
): HTMLElement {
  if (records.length === 0)
    return hint("No jobs here. ", h("a", { href: "#/" }, "Start from an example"), ".");
  return table(
    "Jobs",
    HEADS,
    records.map((record) => jobRow(record, user, changed)),
  );
}
