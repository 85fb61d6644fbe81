// A focused image of a capture, with the true model drawn over it.
import { max, min, range } from "d3-array";
import { arrayNamed } from "../../api/npz";
import { distance, padded, sizeOf } from "../../job/box";
import { coreBox } from "../../job/grid";
import { at, type Json, type Point } from "../../job/json";
import { surroundingsOf } from "../../job/layers";
import { elasticOf } from "../../job/materials";
import { frequencyOf, isAntiplane, materialUnder, signalPeak } from "../../job/physics";
import { regionAt } from "../../job/regions";
import { seriesValues } from "../../job/series";
import { transducersOf } from "../../job/transducers";
import { wavesOf } from "../../job/waves";
import { FieldPicture } from "../../plot/field-picture";
import type { GridField } from "../../plot/raster";
import { hint, labelledSelect, section } from "../../ui/controls";
import type { Child } from "../../ui/dom";
import { measure } from "../../ui/format";
import type { Result } from "../result";
import type { Host, Scene, View } from "../view";
import { isEven } from "./analytic";
import { focused } from "./focusing";
import { firingElement, timesOf, traceOf } from "./gathers";
import { decibelRange } from "./section";

const RAYS = [
  ["pp", "P there and back"],
  ["ss", "S there and back"],
  ["ps", "P there, S back"],
] as const;
const [FEWEST_CELLS, MOST_CELLS] = [120, 240];
const FEWEST_ELEMENTS = 4;
const CELLS_A_WAVELENGTH = 6;
/** Within this many wavelengths of the array, the waves that run along it outshine any echo. */
const DEAD_ZONE = 3;

function latticeOver(job: Json, wavelength: number): { xs: number[]; ys: number[] } {
  const core = coreBox(job);
  const roomy = padded(core, sizeOf(core) / 4);
  const boxes = {
    specimen: core,
    plate: { ...roomy, y0: core.y0, y1: core.y1 },
    ground: { ...roomy, y1: core.y1 },
    unbounded: roomy,
  };
  const box = boxes[surroundingsOf(job)];
  const cell = Math.min(
    sizeOf(box) / FEWEST_CELLS,
    Math.max(sizeOf(box) / MOST_CELLS, wavelength / CELLS_A_WAVELENGTH),
  );
  const lines = (from: number, to: number): number[] => {
    const count = Math.max(1, Math.round((to - from) / cell));
    return range(count + 1).map((i) => from + ((to - from) * i) / count);
  };
  return { xs: lines(box.x0, box.x1), ys: lines(box.y0, box.y1) };
}

export class ImageView implements View {
  readonly title = "Image";
  readonly hasEveryWave = true;
  readonly compares = "pictures";
  readonly element: HTMLElement;
  private readonly figure: FieldPicture;
  private made: { key: string; field: GridField; peak: number } | undefined;

  constructor(private readonly host: Host) {
    this.figure = new FieldPicture(host.signal);
    this.element = this.figure.element;
  }

  static suits(result: Result): boolean {
    const { job } = result;
    const isCapture = wavesOf(job).every((wave) => firingElement(job, wave) !== undefined);
    return (
      isCapture &&
      (result.shapeOf("transducer_trace")[1] ?? 0) >= FEWEST_ELEMENTS &&
      isEven(seriesValues(at(job, "/pulse/time")))
    );
  }

  needs(): string[] {
    return ["time", "transducer_centers", "transducer_trace"];
  }

  async show(scene: Scene): Promise<Child> {
    const [{ settings, catalogue }, [array]] = [this.host, transducersOf(scene.job)];
    const { c_p, c_s } = elasticOf(array && materialUnder(scene.job, array), catalogue);
    const options = RAYS.filter(([key]) =>
      isAntiplane(scene.job) ? key === "ss" : c_s > 0 || key === "pp",
    );
    const rays = settings.option("rays", options);
    const speeds = [rays === "ss" ? c_s : c_p, rays === "pp" ? c_p : c_s] as const;
    const key = `${scene.source} ${rays}`;
    if (this.made?.key !== key) this.made = { key, ...(await this.make(scene, speeds)) };
    const [{ field, peak }, { decibels, control }] = [this.made, decibelRange(settings, 30)];
    const levels = field.channels.map((channel) =>
      channel.map((value) => Math.max(0, decibels + 20 * Math.log10(value / peak))),
    );
    this.figure.show({
      job: scene.job,
      wave: undefined,
      field: { ...field, channels: levels },
      unit: "dB",
      range: {
        floor: -decibels,
        limit: 0,
        isClipped: levels[0]?.some((level) => level > decibels + 1e-9) === true,
      },
      title: "focused amplitude",
      kind: "amplitude",
    });
    const speed = [...new Set(speeds)]
      .map((value) => measure(value, scene.units.speed))
      .join(" and ");
    return section(
      "Show",
      labelledSelect("Rays", options, rays, (chosen) => settings.set({ rays: chosen })),
      control,
      hint(
        `Every trace is focused on every point, along straight rays at ${speed}. Behind another material, echoes are misplaced as they are on an instrument.`,
      ),
      hint("0 dB is the strongest echo away from the array. The lines are the true model."),
    );
  }

  private async make(
    scene: Scene,
    speeds: readonly [number, number],
  ): Promise<{ field: GridField; peak: number }> {
    const { job, arrays } = scene;
    const wavelength = speeds[0] / frequencyOf(job) || sizeOf(coreBox(job)) / 30;
    const { xs, ys } = latticeOver(job, wavelength);
    const points = ys.flatMap((y) => xs.map((x): Point => [x, y]));
    const [centres, traces] = [
      arrayNamed(arrays, "transducer_centers"),
      arrayNamed(arrays, "transducer_trace"),
    ];
    const elements = range(centres.length).map((e): Point => [
      centres.re(2 * e),
      centres.re(2 * e + 1),
    ]);
    const [first = 0, second = 0] = timesOf(scene);
    const capture = {
      elements,
      senders: wavesOf(job).map((wave) => firingElement(job, wave) ?? 0),
      trace: (wave: number, element: number) => traceOf(traces.part(wave, element), 0),
      start: first - signalPeak(job),
      step: second - first,
    };
    const values = await focused(capture, points, speeds, this.host.signal);
    const depths = points.map((point) => min(elements, (element) => distance(element, point)) ?? 0);
    const dead = Math.min(DEAD_ZONE * wavelength, (max(depths) ?? 0) / 3);
    const peak = max(values.filter((_, p) => (depths[p] ?? 0) > dead)) || 1;
    return {
      field: { xs, ys, regions: points.map((point) => regionAt(job, point)), channels: [values] },
      peak,
    };
  }
}
