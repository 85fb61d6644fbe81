// What can be done to a job, wherever it is listed.
import { cancelJob, changeJob, deleteJob, getRequest } from "../api/routes";
import { hasEnded, titleOf, type JobRecord } from "../api/types";
import { changed, type Json } from "../job/json";
import { go, SETUP_LINK } from "../router";
import { draft } from "../setup/draft";
import { readTags } from "../setup/fields";
import { button, hint, labelled } from "../ui/controls";
import { ask } from "../ui/dialog";
import { h, type Child } from "../ui/dom";
import { attempt } from "../ui/notices";

export function statusBadge({ status, progress }: JobRecord): HTMLElement {
  const phase =
    status === "running" &&
    progress &&
    `: ${progress.phase} ${Math.floor(100 * progress.fraction)}%`;
  return h("span", { class: `status ${status}` }, status, phase);
}

export function tagLinks({ tags = [] }: JobRecord): Child {
  return tags.map((tag) =>
    h("a", { class: "tag", href: `#/lab?tag=${encodeURIComponent(tag)}` }, tag),
  );
}

/** The job under its present name and tags, which may have been changed since it was sent. */
export function asRecorded(job: Json, { name, tags }: JobRecord): Json {
  return changed(job, {
    "/name": name ?? undefined,
    "/tags": tags?.length ? tags : undefined,
    "/expires": undefined,
  });
}

export function editAsNew(job: Json): void {
  draft.load(job);
  go(SETUP_LINK);
}

export function editButton(record: JobRecord): HTMLElement {
  const edit = async (): Promise<void> =>
    editAsNew(asRecorded(await getRequest(record.id, new AbortController().signal), record));
  return button("Edit as new", () => attempt(edit()));
}

export function renameButton(record: JobRecord, done: () => void): HTMLElement {
  const rename = async (): Promise<void> => {
    const name = h("input", { value: record.name ?? "" });
    const tags = h("input", { value: record.tags?.join(", ") ?? "" });
    const body = [labelled("Name", name), labelled("Tags, with commas between", tags)];
    if (!(await ask("Name and tags", body, ["Save"]))) return;
    await changeJob(record.id, { name: name.value, tags: readTags(tags.value) });
    done();
  };
  return button("Rename", () => attempt(rename()));
}

/** Cancel while a job is live, Delete once it has ended. Among other jobs, Cancel too asks first. */
export function stopButton(
  record: JobRecord,
  done: (wasDeleted: boolean) => void,
  isListed = false,
): HTMLElement {
  const cancel = async (): Promise<void> => {
    const body = hint(`“${titleOf(record)}” will stop, and cannot be taken up again.`);
    if (isListed && !(await ask("Cancel this job?", body, ["Cancel the job"], "Let it run")))
      return;
    await cancelJob(record.id);
    done(false);
  };
  const remove = async (): Promise<void> => {
    const body = hint(`“${titleOf(record)}” and its result will be gone for good.`);
    if (!(await ask("Delete this job?", body, ["Delete"]))) return;
    await deleteJob(record.id);
    done(true);
  };
  return hasEnded(record)
    ? button("Delete", () => attempt(remove()))
    : button("Cancel", () => attempt(cancel()));
}
