// The job as a form, with each error shown at the field that caused it.
import type { Problem } from "../api/types";
import { isWithin } from "../job/json";
import { h } from "../ui/dom";
import { greatest } from "../ui/least";
import { errorNote } from "../ui/notices";
import { patch, soon } from "../ui/patch";
import { draft } from "./draft";
import { fieldRow, tagsField, textField } from "./fields";
import { bodySection, crackSection } from "./sections/bodies";
import { outputSection, solverSection } from "./sections/outputs";
import { signalSection } from "./sections/signal";
import { surroundingsSection } from "./sections/surroundings";
import { sweepSection } from "./sections/sweeps";
import { transducerSection } from "./sections/transducers";
import { waveSection } from "./sections/waves";

const ERROR_ID = "field-error";

/** The innermost element whose pointer leads to the culprit. */
function placeOf(form: Element, problem: Problem | undefined): HTMLElement | undefined {
  const places = [...form.querySelectorAll<HTMLElement>("[data-pointer]")].reverse();
  const pointerOf = (place: HTMLElement): string => place.dataset.pointer ?? "";
  const leading = places.filter((place) => isWithin(problem?.pointer ?? "", pointerOf(place)));
  return greatest(leading, (place) => pointerOf(place).length);
}

function mark(form: Element, problem: Problem, id: string): void {
  const place = placeOf(form, problem);
  if (!place) return;
  const note = h("p", { class: "note error", id }, problem.detail);
  if (!place.matches("label, .fields")) return place.firstElementChild?.after(note);
  for (const input of place.querySelectorAll("input, select, textarea")) {
    input.setAttribute("aria-invalid", "true");
    input.setAttribute("aria-describedby", id);
  }
  let row: Element = place;
  while (row.parentElement?.matches(".fields")) row = row.parentElement;
  row.after(note);
}

export class Form {
  readonly element = h("div", { class: "form" });
  private problem: Problem | undefined;
  private isPressed = false;
  private readonly redraw = soon(() => this.draw());

  constructor(signal: AbortSignal) {
    draft.listen(signal, this.redraw);
    // A press ends the typing in another field. Were its error drawn now, the button would move away.
    this.element.addEventListener("pointerdown", (event) => {
      this.isPressed = event.target instanceof Element && !event.target.matches("select");
    });
    for (const type of ["pointerup", "pointercancel"])
      window.addEventListener(type, () => setTimeout(() => this.release()), { signal });
    this.draw();
  }

  showProblem(problem: Problem | undefined): void {
    if (problem === this.problem) return;
    this.problem = problem;
    this.redraw();
  }

  /** Opens the part at fault, and moves to the field. False if the form has no such field. */
  reveal(problem: Problem): boolean {
    const part = /^\/model\/(bodies|cracks|transducers)\/\d+/.exec(problem.pointer ?? "")?.[0];
    if (part !== undefined) draft.select(part);
    this.draw();
    const place = placeOf(this.element, problem);
    place?.scrollIntoView({ block: "center" });
    place
      ?.querySelector<HTMLElement>("input, textarea, select, button")
      ?.focus({ preventScroll: true });
    return place !== undefined;
  }

  private release(): void {
    if (!this.isPressed) return;
    this.isPressed = false;
    this.draw();
  }

  private draw(): void {
    if (this.isPressed) return;
    if (draft.brokenText !== undefined) {
      patch(this.element, errorNote("The form comes back when the JSON is mended, or with Undo."));
      return;
    }
    const fresh = h(
      "div",
      {},
      h("div", { class: "section" }, fieldRow(textField("Name", "/name"), tagsField())),
      surroundingsSection(),
      bodySection(),
      crackSection(),
      transducerSection(),
      signalSection(),
      waveSection(),
      sweepSection(),
      outputSection(),
      solverSection(),
    );
    const refused = [...draft.typed].flatMap(([pointer, { error }]) =>
      error ? [{ detail: error, pointer }] : [],
    );
    const problems = refused.length > 0 || !this.problem ? refused : [this.problem];
    problems.forEach((problem, i) => mark(fresh, problem, i === 0 ? ERROR_ID : `${ERROR_ID}-${i}`));
    patch(this.element, [...fresh.children]);
  }
}
