// How far a crack opens, and the intensity factors at its tips.
import { range } from "d3-array";
import { arrayNamed } from "../../api/npz";
import { distance, lengthsAlong } from "../../job/box";
import type { Point } from "../../job/json";
import { describePoint } from "../../job/waves";
import { LineChart } from "../../plot/lines";
import { hint, indexSelect, section, table, textRow } from "../../ui/controls";
import { fill, h, type Child } from "../../ui/dom";
import { complex, measure, titled } from "../../ui/format";
import type { Host, Scene, View } from "../view";
import { chosenPart, partAlong, partAt, partSelect, unitOfPart } from "./parts";

export function intensityNames(count: number): string[] {
  return count === 1 ? ["K III"] : ["K I", "K II"];
}

/** At a kink, the mean of the two sides'. */
function tangentAt(nodes: readonly Point[], i: number): Point {
  const here = nodes[i] ?? [0, 0];
  const toward = (neighbours: readonly Point[]): Point => {
    const to = neighbours.find((node) => distance(node, here) > 0);
    return to
      ? [(to[0] - here[0]) / distance(to, here), (to[1] - here[1]) / distance(to, here)]
      : [0, 0];
  };
  const [ahead, behind] = [
    toward(nodes.slice(i + 1, i + 3)),
    toward(nodes.slice(Math.max(0, i - 2), i).reverse()),
  ];
  return [
    (ahead[0] - behind[0]) / distance(ahead, behind),
    (ahead[1] - behind[1]) / distance(ahead, behind),
  ];
}

function intensityTable({ arrays, waveIndex, units }: Scene): Child {
  const [tips, factors] = [
    arrays.get("crack_tips"),
    arrays.get("crack_intensity")?.part(waveIndex),
  ];
  if (!tips?.length || !factors)
    return hint("No crack has a free tip inside one material, so there are no intensity factors.");
  const names = intensityNames(factors.shape[1] ?? 2);
  const rows = range(tips.length).map((tip) => {
    const factor = factors.part(tip);
    const cells = names.flatMap((_, k) => [
      measure(factor.abs(k), units.intensity),
      complex(factor.re(k), factor.im(k)),
    ]);
    return textRow([
      describePoint([tips.re(2 * tip), tips.re(2 * tip + 1)], units.length),
      ...cells,
    ]);
  });
  return table(
    "Intensity factors",
    ["Tip at", ...names.flatMap((name) => [`|${name}|`, titled(name, units.intensity)])],
    rows,
  );
}

export class CrackView implements View {
  readonly title = "Cracks";
  readonly extras = ["crack_tips", "crack_intensity"];
  readonly element: HTMLElement;
  private readonly chart: LineChart;
  private readonly tips = h("div", { class: "under" });

  constructor(private readonly host: Host) {
    this.chart = new LineChart(host.signal, host.settings);
    this.element = h("div", { class: "view" }, this.chart.element, this.tips);
  }

  needs(): string[] {
    return ["crack_nodes", "crack_node_crack", "crack_opening"];
  }

  show(scene: Scene): Child {
    const [{ settings }, { arrays, units }] = [this.host, scene];
    const [owners, all] = [
      arrayNamed(arrays, "crack_node_crack").reals(),
      arrayNamed(arrays, "crack_nodes"),
    ];
    const names = range((owners.at(-1) ?? 0) + 1).map((i) => `Crack ${i}`);
    const [crack, part] = [settings.index("crack", names.length), chosenPart(settings)];
    const indices = range(owners.length).filter((i) => owners[i] === crack);
    const nodes = indices.map((i): Point => [all.re(2 * i), all.re(2 * i + 1)]);
    const jump = arrayNamed(arrays, "crack_opening").part(scene.waveIndex);
    const along = (turn: (tangent: Point) => Point): number[] =>
      indices.map((node, i) => partAlong(part, jump, 2 * node, turn(tangentAt(nodes, i))));
    const curves =
      jump.shape[1] === 1
        ? [{ name: "tearing", values: indices.map((node) => partAt(part, jump, node)) }]
        : [
            { name: "opening", values: along(([x, y]) => [-y, x]) },
            { name: "sliding", values: along((tangent) => tangent) },
          ];
    this.chart.show({
      x: { name: "length along the crack", unit: units.length },
      y: { name: `${part} of the jump`, unit: unitOfPart(part, units.length) },
      xs: lengthsAlong(nodes),
      curves,
    });
    fill(this.tips, intensityTable(scene));
    return section(
      "Show",
      names.length > 1 &&
        indexSelect("Crack", names, crack, (chosen) =>
          settings.set({ crack: chosen, zoom: undefined }),
        ),
      partSelect(settings),
      hint(
        "The left face's displacement less the right's, from the crack's first point to its last.",
      ),
    );
  }
}
