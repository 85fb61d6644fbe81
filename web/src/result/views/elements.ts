// What each element of the transducers receives, at one frequency.
import { arrayNamed } from "../../api/npz";
import { LineChart } from "../../plot/lines";
import { section } from "../../ui/controls";
import type { Child } from "../../ui/dom";
import { overlaid } from "../compare";
import type { Host, Scene, View } from "../view";
import { elementsOf } from "./gathers";
import { chosenPart, partAt, partSelect, unitOfPart } from "./parts";

export class ElementView implements View {
  readonly title = "Elements";
  readonly compares = "curves";
  readonly element: HTMLElement;
  private readonly chart: LineChart;

  constructor(private readonly host: Host) {
    this.chart = new LineChart(host.signal, host.settings);
    this.element = this.chart.element;
  }

  needs(): string[] {
    return ["transducer_centers", "transducer_signal"];
  }

  show(scene: Scene): Child {
    const [{ axis, positions, quantity }, part] = [
      elementsOf(scene.job),
      chosenPart(this.host.settings),
    ];
    const curves = overlaid(scene, ({ arrays, waveIndex }) => {
      const signals = arrayNamed(arrays, "transducer_signal").part(waveIndex);
      return [{ name: "signal", values: positions.map((e) => partAt(part, signals, e)) }];
    });
    this.chart.show({
      x: axis,
      y: { name: `${part} of ${quantity.name}`, unit: unitOfPart(part, quantity.unit) },
      xs: positions,
      curves,
    });
    return section("Show", partSelect(this.host.settings));
  }
}
