// The delays that steer or focus an array.
import { placed } from "../job/box";
import { elasticOf } from "../job/materials";
import { isAntiplane, materialUnder, unitsOf } from "../job/physics";
import { focusingDelays, steeringDelays, transducersOf } from "../job/transducers";
import { hint, labelled, labelledSelect, quantityInput } from "../ui/controls";
import { ask } from "../ui/dialog";
import { snap, titled } from "../ui/format";
import { draft } from "./draft";

export async function steer(pointer: string, index: number): Promise<void> {
  const array = transducersOf(draft.job).find((transducer) => transducer.index === index);
  if (!array) throw new Error(`There is no transducer ${index}.`);
  const { c_p, c_s } = elasticOf(materialUnder(draft.job, array), draft.catalogue);
  const speeds = [
    ...(isAntiplane(draft.job) ? [] : [["p", "P"] as const]),
    ...(c_s > 0 ? [["s", "S"] as const] : []),
  ];
  let wave = speeds[0]?.[0] ?? "p";
  let degrees = 0;
  let range: number | undefined;
  const body = [
    labelled(
      "Angle from the normal, toward the higher numbers (°)",
      quantityInput("Beam angle", "°", degrees, (value) => (degrees = value ?? 0)),
    ),
    labelled(
      titled("Distance to the focus", unitsOf(draft.job).length),
      quantityInput(
        "Distance to the focus",
        "m",
        range,
        (value) => (range = value),
        "none: a plane front",
      ),
    ),
    labelledSelect("Wave", speeds, wave, (chosen) => (wave = chosen)),
    hint("The delays are those of straight rays in the material under the array."),
  ];
  if (!(await ask("Steer or focus the array", body, ["Set the delays"]))) return;
  const speed = wave === "p" ? c_p : c_s;
  const delays = range
    ? focusingDelays(array, placed(array.center, array.angle - 90 + degrees, [range, 0]), speed)
    : steeringDelays(array, degrees, speed);
  const longest = Math.max(...delays);
  draft.edit({
    [`${pointer}/delays`]:
      longest > 0 ? delays.map((delay) => snap(delay, longest * 1e-6)) : undefined,
  });
}
