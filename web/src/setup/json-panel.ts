// The job as text.
import CodeMirror from "codemirror";
import "codemirror/addon/edit/matchbrackets";
import "codemirror/mode/javascript/javascript";
import { token } from "../api/session";
import type { Problem } from "../api/types";
import { isSame, parentOf, pretty, type Json } from "../job/json";
import { readJob } from "../job/text";
import { copy } from "../ui/clipboard";
import { button, row } from "../ui/controls";
import { h } from "../ui/dom";
import { attempt } from "../ui/notices";
import { draft } from "./draft";

/**
 * The quoted here-document keeps the shell from reading anything in the job, and no line of JSON
 * can be its end mark. The token stays out of the clipboard.
 */
function curlCommand(job: Json): string {
  const url = new URL("v1/jobs?wait=300", location.href).href.replace(/'/g, "%27");
  const authorization = token() === undefined ? "" : ' -H "Authorization: Bearer $ELASCAT_TOKEN"';
  return `curl -sS '${url}'${authorization} --data-binary @- <<'JOB'\n${pretty(job)}\nJOB\n`;
}

/** Where the text breaks off as JSON, or else where the problem's pointer leads as far as it exists. */
function offsetOf(text: string, problem: Problem): number | undefined {
  const reading = readJob(text);
  if ("fault" in reading) return reading.fault.offset;
  let pointer = problem.pointer ?? "";
  while (pointer && !reading.offsets.has(pointer)) pointer = parentOf(pointer);
  return pointer ? reading.offsets.get(pointer) : undefined;
}

export class JsonPanel {
  private readonly frame = h("div", { class: "json-editor" });
  readonly element = h(
    "div",
    { class: "json-panel", hidden: true },
    row(
      button("Copy as curl", () => attempt(this.copyCurl())),
      button("Copy JSON", () => attempt(copy(this.editor.getValue(), "the JSON"))),
    ),
    this.frame,
  );
  private readonly editor = CodeMirror(this.frame, {
    mode: "application/json",
    lineNumbers: true,
    matchBrackets: true,
    screenReaderLabel: "The job as JSON",
    extraKeys: { Tab: false, "Shift-Tab": false },
  });
  private marked: CodeMirror.LineHandle | undefined;
  private problem: Problem | undefined;

  constructor(signal: AbortSignal) {
    this.editor.on("changes", (_, changes) => {
      if (changes.some(({ origin }) => origin !== "setValue")) draft.write(this.editor.getValue());
    });
    draft.listen(signal, (origin) => {
      if (origin !== "json") this.write();
    });
  }

  show(isShown: boolean): void {
    if (this.element.hidden !== isShown) return;
    this.element.hidden = !isShown;
    this.write();
    this.editor.refresh();
  }

  showProblem(problem: Problem | undefined): void {
    this.problem = problem;
    if (this.marked) this.editor.removeLineClass(this.marked, "background", "faulty-line");
    const place = this.placeOfProblem();
    this.marked = place && this.editor.addLineClass(place.line, "background", "faulty-line");
  }

  /** Puts the caret at the problem. */
  reveal(): void {
    const place = this.placeOfProblem();
    this.editor.focus();
    if (place) this.editor.setCursor(place);
  }

  private placeOfProblem(): CodeMirror.Position | undefined {
    const offset =
      this.problem && !this.element.hidden
        ? offsetOf(this.editor.getValue(), this.problem)
        : undefined;
    return offset === undefined ? undefined : this.editor.posFromIndex(offset);
  }

  private async copyCurl(): Promise<void> {
    if (draft.unreadable) throw new Error(draft.unreadable.detail);
    await copy(curlCommand(draft.job), "the curl command");
  }

  /** Text that already says what the draft does is left as the user laid it out. */
  private write(): void {
    if (this.element.hidden) return;
    const [text, reading] = [this.editor.getValue(), readJob(this.editor.getValue())];
    const isCurrent =
      draft.brokenText === undefined
        ? "job" in reading && isSame(reading.job, draft.job)
        : text === draft.brokenText;
    if (!isCurrent) {
      this.editor.setValue(draft.text);
      this.editor.clearHistory();
    }
    this.showProblem(this.problem);
  }
}
