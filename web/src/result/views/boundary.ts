// Displacement, traction and hoop stress along one outline.
import { range } from "d3-array";
import { arrayNamed } from "../../api/npz";
import { describeBody } from "../../job/bodies";
import { around, boxOf, distance, padded, sizeOf } from "../../job/box";
import { listAt, type Point } from "../../job/json";
import { isAntiplane } from "../../job/physics";
import { LineChart } from "../../plot/lines";
import { hint, indexSelect, labelledSelect, section, type Options } from "../../ui/controls";
import { fill, svg, type Child } from "../../ui/dom";
import { kept } from "../../ui/patch";
import type { Host, Scene, View } from "../view";
import { chosenPart, partAlong, partAt, partSelect, unitOfPart } from "./parts";

const QUANTITIES = [
  ["boundary_u", "displacement"],
  ["boundary_u_inner", "displacement on the inner side"],
  ["boundary_t", "traction"],
  ["boundary_hoop", "hoop stress"],
] as const;
type Quantity = (typeof QUANTITIES)[number][0];
const FRAMES = [
  ["xy", "x and y"],
  ["local", "normal and tangential"],
] as const;
const MAP_SIZE = 160;

/** The counter-clockwise tangent of element i or, at node i, the mean of its two elements'. */
function tangentOf(nodes: readonly Point[], i: number, isNode: boolean): Point {
  const unit = (a: Point, b: Point): Point => [
    (b[0] - a[0]) / distance(a, b),
    (b[1] - a[1]) / distance(a, b),
  ];
  const after = unit(around(nodes, i), around(nodes, i + 1));
  if (!isNode) return after;
  return unit(unit(around(nodes, i), around(nodes, i - 1)), after);
}

/** From the first node to each node, or to the middle of each element. */
function arcLengths(nodes: readonly Point[], isNodal: boolean): number[] {
  let end = 0;
  return nodes.map((node, i) => {
    const start = end;
    end += distance(node, around(nodes, i + 1));
    return isNodal ? start : (start + end) / 2;
  });
}

/** The outline in small, with a ring at its first node, and a way to mark any other. */
function outlineMap(nodes: readonly Point[]): { element: SVGElement; mark: (i: number) => void } {
  const box = padded(boxOf(nodes), sizeOf(boxOf(nodes)) / 16);
  const scale = MAP_SIZE / sizeOf(box);
  const place = (i: number): Point => [
    (around(nodes, i)[0] - box.x0) * scale,
    (box.y1 - around(nodes, i)[1]) * scale,
  ];
  const dot = (i: number, name: string): SVGElement =>
    svg("circle", { class: name, cx: place(i)[0], cy: place(i)[1], r: 4 });
  const d = `M${range(0, nodes.length, Math.ceil(nodes.length / 2000))
    .map(place)
    .join("L")}Z`;
  const size = { width: (box.x1 - box.x0) * scale, height: (box.y1 - box.y0) * scale };
  const marker = svg("g");
  const element = svg(
    "svg",
    { class: "outline-map", "aria-hidden": "true", ...size },
    svg("path", { class: "body", d }),
    dot(0, "handle"),
    marker,
  );
  return { element, mark: (i) => fill(marker, dot(i, "dot series-1")) };
}

export class BoundaryView implements View {
  readonly title = "Boundary";
  readonly supply = "boundary";
  readonly element: HTMLElement;
  private readonly chart: LineChart;

  constructor(private readonly host: Host) {
    this.chart = new LineChart(host.signal, host.settings);
    this.element = this.chart.element;
  }

  private get quantities(): Options<Quantity> {
    const isInner = ([name]: readonly [string, string]): boolean => name === "boundary_u_inner";
    return QUANTITIES.filter((option) => !isInner(option) || this.host.result.holds(option[0]));
  }

  private get quantity(): Quantity {
    return this.host.settings.option("boundary", this.quantities);
  }

  needs(): string[] {
    return ["nodes", "node_body", this.quantity];
  }

  show(scene: Scene): Child {
    const { settings } = this.host;
    const bodies = listAt(scene.job, "/model/bodies").map((_, i) => describeBody(scene.job, i));
    const body = settings.index("body", bodies.length);
    const owners = arrayNamed(scene.arrays, "node_body").reals();
    const [first, all] = [owners.indexOf(body), arrayNamed(scene.arrays, "nodes")];
    const nodes = range(first, owners.lastIndexOf(body) + 1).map((i): Point => [
      all.re(2 * i),
      all.re(2 * i + 1),
    ]);
    const map = outlineMap(nodes);
    this.draw(scene, nodes, first, map.mark);
    return section(
      "Show",
      bodies.length > 1 &&
        indexSelect("Body", bodies, body, (chosen) =>
          settings.set({ body: chosen, zoom: undefined }),
        ),
      labelledSelect("Quantity", this.quantities, this.quantity, (boundary) =>
        settings.set({ boundary }),
      ),
      this.quantity !== "boundary_hoop" &&
        !isAntiplane(scene.job) &&
        labelledSelect("Components", FRAMES, settings.option("frame", FRAMES), (frame) =>
          settings.set({ frame }),
        ),
      partSelect(settings),
      kept(map.element),
      hint("The total field, counter-clockwise from the ring. Normals point out of the body."),
    );
  }

  private draw(scene: Scene, nodes: Point[], first: number, onRead: (i: number) => void): void {
    const [{ quantity }, part] = [this, chosenPart(this.host.settings)];
    const [isNodal, isHoop] = [quantity.startsWith("boundary_u"), quantity === "boundary_hoop"];
    const values = arrayNamed(scene.arrays, quantity).part(scene.waveIndex);
    const width = values.shape[1] ?? 1;
    const isLocal =
      !isHoop && width === 2 && this.host.settings.option("frame", FRAMES) === "local";
    const names = isHoop
      ? ["outer side", "inner side"]
      : isLocal
        ? ["normal", "tangential"]
        : width === 1
          ? ["z"]
          : ["x", "y"];
    const curves = names.slice(0, width).map((name, k) => ({
      name,
      values: nodes.map((_, i) => {
        if (!isLocal) return partAt(part, values, width * (first + i) + k);
        const [tx, ty] = tangentOf(nodes, i, isNodal);
        return partAlong(part, values, 2 * (first + i), k === 0 ? [ty, -tx] : [tx, ty]);
      }),
    }));
    const label = QUANTITIES.find(([key]) => key === quantity)?.[1] ?? "";
    this.chart.show({
      x: { name: "arc length", unit: scene.units.length },
      y: {
        name: `${part} of ${label}`,
        unit: unitOfPart(part, isNodal ? scene.units.length : scene.units.stress),
      },
      xs: arcLengths(nodes, isNodal),
      curves: curves.filter((curve) => curve.values.some(Number.isFinite)),
      onRead,
    });
  }
}
