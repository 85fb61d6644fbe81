// The lab: everyone's jobs, and what the daemon holds in memory.
import { account } from "../api/account";
import { isRefusal, UNAUTHORIZED } from "../api/client";
import { listJobs, listCachedSolvers } from "../api/routes";
import { STATUSES, type JobRecord } from "../api/types";
import { setTitle, type Page } from "../router";
import { Settings, type Changes } from "../settings";
import { button, hint, row, select, valueOf } from "../ui/controls";
import { fill, h, type Child } from "../ui/dom";
import { plural } from "../ui/format";
import { childOf, isAbort, pause } from "../ui/lifetime";
import { errorNote, messageOf } from "../ui/notices";
import { patch } from "../ui/patch";
import { jobTable } from "./jobs";
import { solverPanel } from "./solvers";

const REFRESH_MS = 1500;
const PAGE_SIZE = 25;
const STATUS_OPTIONS = [
  ["", "Any status"] as const,
  ...STATUSES.map((name) => [name, name] as const),
];

function filters(settings: Settings): Child {
  const narrow = (changes: Changes): void => settings.set({ ...changes, pages: undefined });
  const search = (key: string, label: string): HTMLElement =>
    h("input", {
      type: "search",
      placeholder: label,
      "aria-label": label,
      value: settings.text(key) ?? "",
      oninput: (event) => narrow({ [key]: valueOf(event) }),
    });
  return row(
    search("q", "Search by name"),
    search("tag", "Tag"),
    select("Status", STATUS_OPTIONS, settings.text("status") ?? "", (status) => narrow({ status })),
  );
}

/** The rows that are there, brought up to date but neither moved nor joined by others. */
function inPlace(shown: readonly JobRecord[], latest: readonly JobRecord[]): JobRecord[] {
  return shown.map((old) => latest.find(({ id }) => id === old.id) ?? old);
}

export const labPage: Page = async (root, signal) => {
  const [heading, notice, jobs, foot, solvers] = [
    h("div", { class: "row spread" }),
    h("div"),
    h("div"),
    h("div", { class: "row" }),
    h("section", { class: "card" }),
  ];
  let round = childOf(signal);
  let shown: JobRecord[] = [];
  let mayMove = true;
  const refresh = (): void => {
    mayMove = true;
    round.abort();
  };
  const settings = new Settings(refresh, signal);

  async function load(): Promise<void> {
    const cursors = settings.text("pages")?.split(" ") ?? [];
    const [q, tag, status] = ["q", "tag", "status"].map((key) => settings.text(key));
    patch(heading, h("h1", {}, "Jobs"), filters(settings));
    const list = await listJobs(
      { q, tag, status, limit: PAGE_SIZE, cursor: cursors.at(-1) },
      round.signal,
    );
    const [user, cache] = await Promise.all([account(), listCachedSolvers(round.signal)]);
    // A row that moved under the pointer would have another job cancelled.
    const isHeld = !mayMove && shown.length > 0 && jobs.matches(":hover");
    shown = isHeld ? inPlace(shown, list.jobs) : list.jobs;
    const waiting = list.jobs.filter(({ id }) => !shown.some((old) => old.id === id)).length;
    const turn = (label: string, pages: readonly string[]): HTMLElement =>
      button(label, () => settings.set({ pages: pages.join(" ") }), { "data-key": label });
    patch(jobs, jobTable(shown, user, refresh));
    patch(
      foot,
      cursors.length > 0 && turn("Newer", cursors.slice(0, -1)),
      list.next !== null && turn("Older", [...cursors, list.next]),
      hint(
        plural(list.total, "job"),
        waiting > 0 && `; ${waiting} will appear when the pointer leaves the list`,
      ),
    );
    if (mayMove || !solvers.matches(":hover")) patch(solvers, solverPanel(cache, refresh));
    mayMove = false;
    fill(notice);
  }

  setTitle("Lab");
  fill(
    root,
    h(
      "div",
      { class: "sheet lab" },
      h("section", { class: "card" }, heading, jobs, foot, notice),
      solvers,
    ),
  );
  while (!signal.aborted) {
    try {
      await load();
    } catch (error) {
      if (isRefusal(error, UNAUTHORIZED)) throw error;
      if (!isAbort(error)) patch(notice, errorNote(messageOf(error)));
    }
    await pause(REFRESH_MS, round.signal).catch(() => undefined);
    round.abort();
    round = childOf(signal);
  }
};
