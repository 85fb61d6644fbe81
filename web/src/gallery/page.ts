// The first page: the example jobs, by trade.
import { listExamples, submitJob } from "../api/routes";
import type { Example } from "../api/types";
import { bodiesOf } from "../job/bodies";
import { changed, textAt, type Json } from "../job/json";
import { layersOf, surroundingsOf } from "../job/layers";
import { frequencyOf, isAntiplane, isPulse, unitsOf } from "../job/physics";
import { isFrequencySwept, isSweep } from "../job/sweeps";
import { thumbnail } from "../plot/sketch";
import { editAsNew } from "../result/actions";
import { go, jobLink, SETUP_LINK, setTitle, type Page } from "../router";
import { button, hint, row } from "../ui/controls";
import { fill, h } from "../ui/dom";
import { measure } from "../ui/format";
import { attempt } from "../ui/notices";

const TRADES = [
  "Ultrasonic inspection",
  "Guided waves in plates",
  "Seismology",
  "Materials",
  "The method, in model units",
] as const;
const [WIDTH, HEIGHT] = [420, 250];

function tradeOf(job: Json): (typeof TRADES)[number] {
  if (!unitsOf(job).length) return "The method, in model units";
  if (frequencyOf(job) < 1000) return "Seismology";
  if (surroundingsOf(job) === "plate") return "Guided waves in plates";
  const hasInclusion = bodiesOf(job).some(({ state }) => state === "solid");
  return layersOf(job).every(({ state }) => state === "solid") && hasInclusion
    ? "Materials"
    : "Ultrasonic inspection";
}

function card({ file, job }: Example): HTMLElement {
  const name = textAt(job, "/name") ?? file;
  const traits = [
    unitsOf(job).length &&
      `${isFrequencySwept(job) ? "up to " : ""}${measure(frequencyOf(isFrequencySwept(job) ? changed(job, { "/model/frequency": undefined }) : job), "Hz", 3)}`,
    isPulse(job) && "pulse",
    isSweep(job) && "sweep",
    isAntiplane(job) && "SH",
  ];
  const run = async (): Promise<void> => go(jobLink((await submitJob(job)).id));
  return h(
    "article",
    { class: "example", "data-key": file },
    h(
      "button",
      { class: "cover", "aria-label": `Open ${name}`, onclick: () => editAsNew(job) },
      thumbnail(job, WIDTH, HEIGHT),
    ),
    h("h3", {}, name),
    row(
      hint(traits.filter(Boolean).join(" · ")),
      button("Open", () => editAsNew(job)),
      button("Run", () => attempt(run()), { class: "primary" }),
    ),
  );
}

export const galleryPage: Page = async (root, signal) => {
  setTitle("Examples");
  const examples = await listExamples(signal);
  const shelves = TRADES.map((trade) => {
    const cards = examples.filter(({ job }) => tradeOf(job) === trade).map(card);
    return (
      cards.length > 0 &&
      h("section", { class: "trade" }, h("h2", {}, trade), h("div", { class: "examples" }, cards))
    );
  });
  const lead = hint(
    "Run one as it is, or open it and make it yours. Or ",
    h("a", { href: SETUP_LINK }, "set up a job of your own"),
    ".",
  );
  fill(
    root,
    h(
      "div",
      { class: "sheet gallery" },
      h("header", {}, h("h1", {}, "Elastic waves in two dimensions"), lead),
      shelves,
    ),
  );
};
