// Files that are dropped on the page or chosen: jobs and drawings.
import { at, isObject } from "../job/json";
import { readJob } from "../job/text";
import { h } from "../ui/dom";
import { attempt } from "../ui/notices";
import { draft } from "./draft";
import { importDrawing } from "./import";

const SNIFFED_BYTES = 4096;

/** PowerShell writes UTF-16. */
function decode(buffer: ArrayBuffer): string {
  const bytes = new Uint8Array(buffer);
  const isLittle = bytes[0] === 0xff || bytes[1] === 0;
  const isBig = bytes[0] === 0xfe || bytes[0] === 0;
  return new TextDecoder(isLittle ? "utf-16le" : isBig ? "utf-16be" : "utf-8").decode(bytes);
}

/** A job that is not JSON goes to the editor, to be mended there. A result gives the job that made it. */
export async function openFile(file: File): Promise<void> {
  const isJson = /^\s*\{/.test(decode(await file.slice(0, SNIFFED_BYTES).arrayBuffer()));
  const text = isJson ? decode(await file.arrayBuffer()) : "";
  if (!/"(model|solver_id|incident)"/.test(text)) return importDrawing(file);
  const reading = readJob(text);
  if ("fault" in reading) {
    draft.write(text, "load");
    return;
  }
  const request = at(reading.job, "/provenance/request");
  draft.load(isObject(request) ? request : reading.job);
}

/** Makes `zone` take dropped files, and gives a file chooser that does the same. */
export function acceptFiles(
  zone: HTMLElement,
  take: (file: File) => Promise<void>,
  fail: (message: string) => void,
): HTMLInputElement {
  const open = (files: File[]): void => {
    const [file, ...rest] = files;
    if (file)
      attempt(
        take(file).then(() => open(rest)),
        (message) => fail(`${file.name}: ${message}`),
      );
  };
  zone.addEventListener("dragover", (event) => {
    if (!event.dataTransfer?.types.includes("Files")) return;
    event.preventDefault();
    zone.classList.add("dropping");
  });
  zone.addEventListener("dragleave", () => zone.classList.remove("dropping"));
  zone.addEventListener("drop", (event) => {
    if (!event.dataTransfer?.files.length) return;
    event.preventDefault();
    zone.classList.remove("dropping");
    open([...event.dataTransfer.files]);
  });
  const chooser = h("input", { type: "file", hidden: true });
  chooser.addEventListener("change", () => {
    open([...(chooser.files ?? [])]);
    chooser.value = "";
  });
  return chooser;
}
