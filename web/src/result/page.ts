// One job: watched while it runs, then looked at.
import { account, mayChange } from "../api/account";
import { getJob, getRequest, listMaterials } from "../api/routes";
import { hasEnded, titleOf, type JobRecord } from "../api/types";
import { watchJob } from "../api/watch";
import { sketch } from "../plot/sketch";
import { go, jobLink, setTitle, type Page } from "../router";
import { Settings } from "../settings";
import { copy } from "../ui/clipboard";
import { button, hint, row } from "../ui/controls";
import { fill, h, type Child } from "../ui/dom";
import { duration, moment } from "../ui/format";
import { attempt, errorNote, messageOf, toast, warningNotes } from "../ui/notices";
import { patch } from "../ui/patch";
import { asRecorded, editAsNew, renameButton, statusBadge, stopButton, tagLinks } from "./actions";
import { chosenMember } from "./choice";
import { pickOther } from "./compare";
import { Result } from "./result";
import { Viewer } from "./viewer";

function progressOf({ status, progress, started, warnings }: JobRecord): Child {
  const isRunning = status === "running" && progress !== null;
  const elapsed =
    started && ` · ${duration(Math.max(1, Math.round((Date.now() - Date.parse(started)) / 1000)))}`;
  return [
    h("h2", {}, isRunning ? progress.phase : "Waiting in the queue"),
    h("progress", {
      max: 1,
      value: isRunning && progress.fraction,
      "aria-label": "Progress of this phase",
    }),
    isRunning && hint(`${Math.floor(100 * progress.fraction)}% of this phase`, elapsed),
    warningNotes(warnings),
  ];
}

function ending({ status, error, warnings }: JobRecord): Child {
  const place = error?.pointer ? ` (at ${error.pointer})` : "";
  return [
    h("h2", {}, status === "failed" ? "This job failed" : "This job was cancelled"),
    status === "failed" && error && errorNote(error.detail + place),
    warningNotes(warnings),
    hint("“Edit as new” opens its set-up again."),
  ];
}

function leave(wasDeleted: boolean): void {
  if (wasDeleted) go("#/lab");
}

async function openResult(id: string, signal: AbortSignal): Promise<Result> {
  const [record, job] = await Promise.all([getJob(id, signal), getRequest(id, signal)]);
  return Result.open(record, job, 0, signal);
}

export const jobPage: Page = async (root, signal, id) => {
  const [first, job] = await Promise.all([getJob(id, signal), getRequest(id, signal)]);
  const [user, catalogue] = await Promise.all([account(), listMaterials(signal)]);
  const [head, state] = [h("header", { class: "job-head" }), h("div", { class: "card state" })];
  const shown: { viewer?: Viewer } = {};
  const settings = new Settings(() => shown.viewer?.refresh(), signal);

  async function edit(record: JobRecord): Promise<void> {
    const exhibit = await shown.viewer?.settled().catch(() => undefined);
    editAsNew(exhibit?.job ?? asRecorded(job, record));
  }

  async function compare(record: JobRecord): Promise<void> {
    const other = await pickOther(record, signal);
    if (other)
      go(
        jobLink(
          id,
          [settings.without("other", "angle", "field", "with"), `other=${other}`]
            .filter(Boolean)
            .join("&"),
        ),
      );
  }

  function show(record: JobRecord): void {
    const reload = (): void =>
      attempt(getJob(id, signal).then((fresh) => show(Object.assign(record, fresh))));
    const comparing = settings.flag("other")
      ? button("Stop comparing", () => go(jobLink(id, settings.without("other", "side"))))
      : button("Compare…", () => attempt(compare(record)));
    setTitle(titleOf(record));
    patch(
      head,
      h("h1", {}, titleOf(record)),
      statusBadge({ ...record, progress: null }),
      hint([record.owner, moment(record.created)].filter(Boolean).join(" · "), tagLinks(record)),
      row(
        record.status === "succeeded" && comparing,
        button("Copy link", () => attempt(copy(location.href, "the link"))),
        button("Edit as new", () => attempt(edit(record))),
        mayChange(user, record) && [renameButton(record, reload), stopButton(record, leave)],
      ),
    );
    patch(state, hasEnded(record) ? ending(record) : progressOf(record));
  }

  show(first);
  fill(
    root,
    head,
    first.status !== "succeeded" && h("div", { class: "watch" }, state, sketch(job, signal)),
  );
  const record = await watchJob(first, signal, show);
  show(record);
  if (record.status !== "succeeded") return;
  const giveUp = (error: unknown): undefined => {
    signal.throwIfAborted();
    toast(`The other job cannot be opened: ${messageOf(error)}`, "error");
    settings.note({ other: undefined });
    show(record);
  };
  const otherId = settings.text("other");
  const [result, other] = await Promise.all([
    Result.open(record, job, chosenMember(settings, job), signal),
    otherId === undefined ? undefined : openResult(otherId, signal).catch(giveUp),
  ]);
  shown.viewer = new Viewer(result, other, settings, catalogue, signal);
  fill(root, head, shown.viewer.element);
};
