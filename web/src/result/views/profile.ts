// The displacement along a row of receivers. On the ground, that is its amplification.
import { arrayNamed } from "../../api/npz";
import { probesOf } from "../../job/grid";
import { at } from "../../job/json";
import { surroundingsOf } from "../../job/layers";
import { asSource } from "../../job/waves";
import { LineChart } from "../../plot/lines";
import { sketch } from "../../plot/sketch";
import { button, hint, section } from "../../ui/controls";
import { fill, h, type Child } from "../../ui/dom";
import { successive } from "../../ui/lifetime";
import { addSupply, fieldKindOf } from "../choice";
import { overlaid } from "../compare";
import type { Result } from "../result";
import type { Host, Scene, View } from "../view";
import { componentNames } from "./components";
import { rowOf } from "./gathers";
import { chosenPart, partAt, partSelect, unitOfPart } from "./parts";

const FEWEST_POINTS = 8;

export class ProfileView implements View {
  readonly title: string;
  readonly hasField = true;
  readonly supply = "ground";
  readonly compares = "curves";
  readonly element: HTMLElement;
  private readonly chart: LineChart;
  private readonly model = h("div", { class: "view inset" });
  private readonly nextSketch: () => AbortSignal;
  private readonly isGround: boolean;

  constructor(private readonly host: Host) {
    this.isGround = surroundingsOf(host.result.job) === "ground";
    this.title = this.isGround ? "Amplification" : "Profile";
    this.chart = new LineChart(host.signal, host.settings);
    this.nextSketch = successive(host.signal);
    this.element = h("div", { class: "view traces" }, this.chart.element, this.model);
  }

  static suits({ job }: Result): boolean {
    return surroundingsOf(job) === "ground" || probesOf(job).length >= FEWEST_POINTS;
  }

  needs(): string[] {
    return ["points", "points_u"];
  }

  show(scene: Scene): Child {
    const [{ settings }, { job, wave, units }] = [this.host, scene];
    const [part, { axis, positions }] = [chosenPart(settings), rowOf(probesOf(job), units.length)];
    const isRelative =
      this.isGround && (asSource("plane", wave) ?? asSource("guided", wave)) !== undefined;
    const curves = overlaid(scene, (each) => {
      const u = arrayNamed(each.arrays, "points_u").part(each.waveIndex);
      const amplitude =
        isRelative && part !== "phase"
          ? Math.hypot(...[at(each.wave, "/amplitude") ?? 1].flat().map(Number))
          : 1;
      return componentNames("displacement", job).map((name, k) => ({
        name,
        values: positions.map((_, p) => partAt(part, u.part(p), k) / amplitude),
      }));
    });
    const quantity = `${fieldKindOf(job)} ${isRelative ? "amplification" : "displacement"}`;
    const name = isRelative && part === "amplitude" ? quantity : `${part} of ${quantity}`;
    this.chart.show({
      x: axis,
      y: { name, unit: unitOfPart(part, isRelative ? "" : units.length) },
      xs: positions,
      curves,
    });
    fill(this.model, sketch(job, this.nextSketch()));
    const offersRow =
      this.isGround && !settings.flag("other") && !settings.text("with")?.includes(this.supply);
    return section(
      "Show",
      partSelect(settings),
      offersRow && button("All along the ground", () => addSupply(settings, this.supply)),
      isRelative &&
        asSource("plane", wave) &&
        hint(
          "The displacement over the incident amplitude. Flat, uniform ground gives 2 under a wave from straight below.",
        ),
    );
  }
}
