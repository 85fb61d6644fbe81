// The files that a result can give. Each is of what the controls say when it is asked for.
import { request } from "../api/client";
import { resultPath, type Query } from "../api/routes";
import { token } from "../api/session";
import { at, pretty, type Json } from "../job/json";
import { isPulse } from "../job/physics";
import { seriesLength } from "../job/series";
import { isSweep } from "../job/sweeps";
import { asSource, wavesOf } from "../job/waves";
import { snapshot } from "../plot/snapshot";
import { copy } from "../ui/clipboard";
import { button, hint } from "../ui/controls";
import { ask } from "../ui/dialog";
import { h, type Child } from "../ui/dom";
import { attempt } from "../ui/notices";
import type { Part } from "./result";

/** What is on show. */
export interface Exhibit {
  part: Part;
  /** The job that gives it, whole and under its name. */
  job: Json;
  name: string;
  wave: number;
  picture: HTMLElement;
}

const TABLES: Record<string, string[]> = {
  traces: ["points_trace"],
  "A-scans": ["transducer_trace"],
  elements: ["transducer_signal"],
  grid: ["grid_u", "grid_stress"],
  "far field": ["far_p", "far_s"],
  points: ["points_u", "points_stress"],
  boundary: ["boundary_u", "boundary_t", "boundary_hoop"],
  cracks: ["crack_opening"],
  tips: ["crack_intensity"],
  modes: ["mode_reflection", "mode_transmission"],
  "cross-sections": ["scattering_cross_section", "extinction_cross_section"],
};
const RELEASE_MS = 60000;
const LARGEST_HELD = 32 * 2 ** 20;
const LONGEST_STEM = 120;
const LARGEST_REQUEST_STAMPED = 1 << 20;
const FEWEST_MATRIX_ANGLES = 4;

function fileName({ name, part }: Exhibit, ending: string): string {
  const words = name.replace(/−/g, "-").match(/-?[\p{L}\p{N}]+(?:\.\d+)?/gu) ?? [part.record.id];
  return `${words.join("_").slice(-LONGEST_STEM)}${ending}`;
}

function saveBlob(blob: Blob, name: string): void {
  const url = URL.createObjectURL(blob);
  h("a", { href: url, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(url), RELEASE_MS);
}

/** A plain link streams to disk, but it cannot carry a token, report a refusal or name the file. */
async function saveResult(exhibit: Exhibit, query: Query, ending: string): Promise<void> {
  const path = resultPath(exhibit.part.record.id, { member: exhibit.part.member, ...query });
  if (token() === undefined && exhibit.part.bytes > LARGEST_HELD)
    h("a", { href: path, download: fileName(exhibit, ending) }).click();
  else saveBlob(await (await request(path)).blob(), fileName(exhibit, ending));
}

async function savePicture(exhibit: Exhibit): Promise<void> {
  const { version = null, id, solver_id, warnings } = exhibit.part.record;
  const isSmall = JSON.stringify(exhibit.job).length <= LARGEST_REQUEST_STAMPED;
  const provenance = {
    version,
    job: id,
    solver_id,
    warnings,
    request: isSmall ? exhibit.job : null,
  };
  saveBlob(await snapshot(exhibit.picture, provenance), fileName(exhibit, ".png"));
}

export function pythonLines(job: Json): string {
  const literal = pretty(job, "", (value) =>
    value === null
      ? "None"
      : value === true
        ? "True"
        : value === false
          ? "False"
          : JSON.stringify(value),
  );
  const url = JSON.stringify(new URL(".", location.href).href.replace(/\/$/, ""));
  const [imports, credential] =
    token() === undefined ? ["", ""] : ["import os\n", ', token=os.environ["ELASCAT_TOKEN"]'];
  return `${imports}import elascat\n\njob = ${literal}\nresult = elascat.Client(${url}${credential}).solve(job)  # or elascat.solve(job), on your own machine\n`;
}

async function showPython({ job }: Exhibit): Promise<void> {
  const text = pythonLines(job);
  const body = [
    hint("These lines give the arrays that are on show."),
    h("pre", { class: "code", tabindex: 0 }, text),
  ];
  if (await ask("In Python", body, ["Copy"], "Close")) await copy(text, "the Python lines");
}

function sendsSingleElements(job: Json): boolean {
  return wavesOf(job).every((wave) => asSource("transducer", wave)?.element !== undefined);
}

function hasScatteringMatrix(job: Json): boolean {
  const count = (kind: string): number =>
    wavesOf(job).filter((wave) => asSource("plane", wave)?.wave === kind).length;
  return (
    count("P") >= FEWEST_MATRIX_ANGLES &&
    count("P") === count("SV") &&
    count("P") === seriesLength(at(job, "/outputs/far_field/angles_deg"))
  );
}

/** `settled` gives the exhibit once it has caught up with the controls. */
export function downloads({ part, picture }: Exhibit, settled: () => Promise<Exhibit>): Child {
  const chip = (label: string, save: (exhibit: Exhibit) => unknown): HTMLElement =>
    button(label, () => attempt(settled().then(save)), { class: "chip", "data-key": label });
  const file = (label: string, format: string, ending = `.${format}`): HTMLElement =>
    chip(label, (exhibit) =>
      saveResult(
        exhibit,
        { format, ...(/vtu|gif/.test(format) && { wave: exhibit.wave }) },
        ending,
      ),
    );
  const tables = Object.entries(TABLES).map(([label, names]) => {
    const arrays = (of: Part): string => names.filter((name) => of.holds(name)).join();
    const ending = `_${label.replace(" ", "-")}.csv`;
    return (
      arrays(part) !== "" &&
      chip(label, (exhibit) =>
        saveResult(exhibit, { format: "csv", arrays: arrays(exhibit.part) }, ending),
      )
    );
  });
  const isSingle = !isSweep(part.job);
  return [
    h(
      "div",
      { class: "chips" },
      file("JSON", "json"),
      file("NumPy", "npz"),
      file("MATLAB", "mat"),
      isSingle &&
        !isPulse(part.job) &&
        ["grid_u", "nodes", "points"].some((name) => part.holds(name)) &&
        file("ParaView", "vtu"),
      isSingle && (part.holds("grid_u") || part.holds("grid_trace")) && file("GIF", "gif"),
      part.holds("far_p") && hasScatteringMatrix(part.job) && file("arim", "arim", "_arim.mat"),
      isSingle &&
        part.holds("transducer_trace") &&
        sendsSingleElements(part.job) &&
        file("BRAIN", "brain", "_brain.mat"),
      picture.querySelector(".drawing") && chip("PNG", savePicture),
      chip("The job", (exhibit) =>
        saveBlob(new Blob([pretty(exhibit.job), "\n"]), fileName(exhibit, "_job.json")),
      ),
      chip("Python", showPython),
    ),
    tables.some(Boolean) && h("div", { class: "chips" }, h("span", {}, "CSV:"), tables),
  ];
}
