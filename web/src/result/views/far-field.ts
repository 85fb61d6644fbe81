// The P and S far fields, as polar plots.
import { range } from "d3-array";
import { arrayNamed } from "../../api/npz";
import { carries } from "../../job/physics";
import { asSource } from "../../job/waves";
import { polarChart } from "../../plot/polar";
import { hint, section, segmented } from "../../ui/controls";
import { fill, h, type Child } from "../../ui/dom";
import { complex, measure, number } from "../../ui/format";
import { successive } from "../../ui/lifetime";
import type { Host, Scene, View } from "../view";

const SCALES = [
  ["linear", "Linear"],
  ["decibels", "Decibels"],
] as const;

export function farFieldCharts(scene: Scene, decibels: boolean, signal: AbortSignal): HTMLElement {
  const angles = arrayNamed(scene.arrays, "far_angles_deg").reals();
  const unit = scene.units.farField;
  const charts = ["P", "S"].map((name, series) => {
    const far = scene.arrays.get(`far_${name.toLowerCase()}`)?.part(scene.waveIndex);
    if (!far || !carries(scene.job, name)) return null;
    const values = range(angles.length).map((i) => far.abs(i));
    const describe = (i: number): string =>
      `${number(angles[i] ?? NaN)}°: ${complex(far.re(i), far.im(i))}, amplitude ${measure(far.abs(i), unit)}`;
    const incidence = asSource("plane", scene.wave)?.angle;
    return polarChart(
      { name, unit, series, angles, values, incidence, decibels, describe },
      signal,
    );
  });
  return h("div", { class: "polar-pair" }, charts);
}

export class FarFieldView implements View {
  readonly title = "Far field";
  readonly element = h("div", { class: "view" });
  private readonly nextDrawing: () => AbortSignal;
  readonly supply = "far_field";
  readonly compares = "pictures";
  readonly extras = ["far_p", "far_s"];

  constructor(private readonly host: Host) {
    this.nextDrawing = successive(host.signal);
  }

  needs(): string[] {
    return ["far_angles_deg"];
  }

  show(scene: Scene): Child {
    const { settings } = this.host;
    const scale = settings.option("scale", SCALES);
    fill(this.element, farFieldCharts(scene, scale === "decibels", this.nextDrawing()));
    return section(
      "Show",
      segmented("Scale", SCALES, scale, (chosen) => settings.set({ scale: chosen })),
      hint("The amplitude of each scattered wave far away, times √r. Each plot has its own scale."),
    );
  }
}
