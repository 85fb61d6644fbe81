// The values at the probe points, as a table.
import { range } from "d3-array";
import { arrayNamed, type NdArray } from "../../api/npz";
import { describeRegion } from "../../job/regions";
import { hint, table, textRow } from "../../ui/controls";
import { fill, h, type Child } from "../../ui/dom";
import { complex, count, measure, titled } from "../../ui/format";
import { fieldKindOf } from "../choice";
import type { Scene, View } from "../view";
import { componentNames } from "./components";

const MOST_ROWS = 500;
const DIGITS = 6;

function tableOf(scene: Scene, title: string, names: string[], values: NdArray): Child {
  const [points, regions] = [
    arrayNamed(scene.arrays, "points"),
    arrayNamed(scene.arrays, "points_region"),
  ];
  const rows = range(Math.min(points.length, MOST_ROWS)).map((i) => {
    const cells = [
      String(i),
      ...points
        .part(i)
        .reals()
        .map((value) => measure(value, scene.units.length)),
      describeRegion(scene.job, regions.re(i)),
      ...names.map((_, k) => complex(values.part(i).re(k), values.part(i).im(k), DIGITS)),
    ];
    return textRow(cells);
  });
  return [h("h2", {}, title), table(title, ["Point", "x", "y", "In", ...names], rows)];
}

export class PointsView implements View {
  readonly title = "Points";
  readonly hasField = true;
  readonly compares = "pictures";
  readonly extras = ["points_stress"];
  readonly element = h("div", { class: "view tables" });

  needs(): string[] {
    return ["points", "points_region", "points_u"];
  }

  show(scene: Scene): Child {
    const kind = fieldKindOf(scene.job) === "total" ? "Total" : "Scattered";
    const u = arrayNamed(scene.arrays, "points_u").part(scene.waveIndex);
    const stress = scene.arrays.get("points_stress")?.part(scene.waveIndex);
    fill(
      this.element,
      tableOf(
        scene,
        titled(`${kind} displacement`, scene.units.length),
        componentNames("displacement", scene.job),
        u,
      ),
      stress &&
        tableOf(
          scene,
          titled(`${kind} stress`, scene.units.stress),
          componentNames("stress", scene.job),
          stress,
        ),
      u.length > MOST_ROWS &&
        hint(`The first ${MOST_ROWS} of ${count(u.length)} points. The CSV has them all.`),
    );
    return null;
  }
}
