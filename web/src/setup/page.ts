// Setting up a job: the canvas, the form or its JSON, the forecast, and Run.
import { ApiError, UNAUTHORIZED } from "../api/client";
import { estimateJob, listMaterials, submitJob } from "../api/routes";
import type { Estimate, Problem } from "../api/types";
import { bodyPointer } from "../job/bodies";
import { doubtsAbout } from "../job/doubts";
import { at, type Json } from "../job/json";
import { go, jobLink, setTitle, type Page } from "../router";
import { Settings } from "../settings";
import { button, segmented } from "../ui/controls";
import { fill, h, type Child } from "../ui/dom";
import { pause, successive } from "../ui/lifetime";
import { attempt, warningNotes } from "../ui/notices";
import { patch } from "../ui/patch";
import { draft } from "./draft";
import { forecastFacts } from "./forecast";
import { Form } from "./form";
import { JsonPanel } from "./json-panel";
import { stage } from "./stage";

const SETTLE_MS = 200;
const VIEWS = [
  ["form", "Form"],
  ["json", "JSON"],
] as const;

/** What the page starts with, if no example was chosen: a millimetre hole in steel. */
const FIRST_JOB: Json = {
  model: {
    frequency: 5e6,
    background: "steel",
    bodies: [{ shape: { type: "circle", center: [0, 0], radius: 5e-4 }, material: "void" }],
  },
  incident: [{ type: "plane", wave: "P", angle_deg: 0 }],
  outputs: {
    grid: {
      x: { start: -3e-3, stop: 3e-3, count: 160 },
      y: { start: -3e-3, stop: 3e-3, count: 160 },
    },
  },
};

/** The form has no field for a key that it does not know, so the note offers to mend it. */
function keyRemedies({ detail, pointer = "" }: Problem): Child {
  const value = at(draft.job, pointer);
  if (!detail.includes("unknown key") || value === undefined) return null;
  const meant = /Did you mean "(\w+)"/.exec(detail)?.[1];
  const target = pointer.replace(/[^/]*$/, meant ?? "");
  return [
    meant !== undefined &&
      at(draft.job, target) === undefined &&
      button(`Rename it to ${meant}`, () => draft.edit({ [pointer]: undefined, [target]: value }), {
        class: "quiet",
      }),
    button("Remove the key", () => draft.edit({ [pointer]: undefined }), { class: "quiet" }),
  ];
}

function cutRemedy({ detail }: Problem): Child {
  const body = /set "cuts" on body (\d+)/.exec(detail)?.[1];
  const cut = (): void => draft.edit({ [`${bodyPointer(Number(body))}/cuts`]: true });
  return body !== undefined && button(`Let body ${body} cut`, cut, { class: "quiet" });
}

export const setupPage: Page = async (root, signal) => {
  setTitle("Set up");
  draft.catalogue = await listMaterials(signal);
  if (draft.isBlank) draft.load(FIRST_JOB);

  const [canvas, form, json] = [stage(root, signal), new Form(signal), new JsonPanel(signal)];
  const [figures, notes, views] = [
    h("div"),
    h("div", { class: "notes", "aria-live": "polite" }),
    h("div"),
  ];
  const run = button("Run", () => attempt(submit()), { class: "primary run" });
  const nextCheck = successive(signal);
  const settings = new Settings(showView, signal);

  function showView(): void {
    const view = settings.option("view", VIEWS);
    patch(
      views,
      segmented("View of the job", VIEWS, view, (chosen) =>
        settings.set({ view: chosen === "json" && chosen }),
      ),
    );
    form.element.hidden = view !== "form";
    json.show(view === "json");
  }

  function reveal(problem: Problem): void {
    const isInForm =
      draft.brokenText === undefined &&
      (draft.unreadable !== undefined || settings.text("view") !== "json");
    if (isInForm) settings.set({ view: undefined });
    if (isInForm && (problem.pointer === undefined || form.reveal(problem))) return;
    settings.set({ view: "json" });
    json.reveal();
  }

  function report(estimate: Estimate | undefined, problem?: Problem): void {
    const link =
      !!problem?.pointer && button(problem.pointer, () => reveal(problem), { class: "link" });
    figures.removeAttribute("aria-busy");
    fill(figures, forecastFacts(draft.job, draft.catalogue, estimate));
    patch(
      notes,
      problem &&
        h(
          "p",
          { class: "note error" },
          problem.detail,
          link && [" (at ", link, ")"],
          keyRemedies(problem),
          cutRemedy(problem),
        ),
      estimate && warningNotes(estimate.warnings),
      warningNotes(doubtsAbout(draft.job, draft.catalogue)),
    );
    for (const part of [form, canvas, json]) part.showProblem(problem);
  }

  /** Gives the daemon's reply, or shows and gives a refusal: ours or the daemon's. */
  async function send<Reply>(
    request: () => Promise<Reply>,
    problem = draft.unreadable,
  ): Promise<{ reply?: Reply; problem?: Problem }> {
    try {
      if (!problem) return { reply: await request() };
    } catch (error) {
      if (!(error instanceof ApiError) || error.status === UNAUTHORIZED) throw error;
      ({ problem } = error);
    }
    report(undefined, problem);
    return { problem };
  }

  async function check(delay: number): Promise<void> {
    const round = nextCheck();
    figures.setAttribute("aria-busy", "true");
    form.showProblem(undefined);
    await pause(delay, round);
    const { reply } = await send(() => estimateJob(draft.job, round));
    if (reply) report(reply);
  }

  async function submit(): Promise<void> {
    if (document.activeElement instanceof HTMLElement) document.activeElement.blur();
    const unfinished = canvas.finishDrawing();
    nextCheck();
    run.disabled = true;
    const { reply, problem } = await send(() => submitJob(draft.job), unfinished).finally(
      () => (run.disabled = false),
    );
    if (reply) go(jobLink(reply.id));
    else if (problem && !unfinished) reveal(problem);
  }

  let checked: unknown[] = [];
  draft.listen(signal, (origin) => {
    const state = [draft.job, draft.unreadable?.detail];
    if (state.some((part, i) => part !== checked[i])) attempt(check(SETTLE_MS));
    checked = state;
    if (origin === "load" && draft.brokenText !== undefined) settings.set({ view: "json" });
  });
  const head = h(
    "div",
    { class: "toolbar" },
    h("a", { href: "#/" }, "Start from an example"),
    views,
  );
  const panel = h(
    "aside",
    { class: "panel", "aria-label": "The job" },
    head,
    form.element,
    json.element,
  );
  const foot = h("div", { class: "forecast" }, notes, figures, run);
  fill(
    root,
    h(
      "div",
      { class: "setup" },
      h("h1", { class: "unseen" }, "Set up a job"),
      canvas.element,
      foot,
      panel,
    ),
  );
  report(undefined);
  showView();
  attempt(check(0));
};
