// The incident waves.
import { at, listAt, nameAt, numberAt, type Json } from "../../job/json";
import { isAntiplane } from "../../job/physics";
import { TRANSDUCERS } from "../../job/transducers";
import { button, indexSelect, labelledSelect, row, section } from "../../ui/controls";
import { h, type Child } from "../../ui/dom";
import { attempt } from "../../ui/notices";
import { pickMode } from "../dispersion";
import { draft } from "../draft";
import { fieldRow, listField, numberField, placeFor, seriesField, vectorFields } from "../fields";
import { withAppended } from "../removal";
import { everyElement, kindOf, kindsFor, newWave, WAVE_KINDS, type WaveKind } from "../sources";
import { steer } from "../steering";

const FIRINGS = [
  ["together", "all elements together"],
  ["single", "single elements, each a wave"],
] as const;
const DIRECTIONS = [
  ["1", "+x"],
  ["-1", "−x"],
] as const;
const MECHANISMS = {
  Explosion: [1, 1, 0],
  "Slip along x": [0, 0, 1],
  "Slip at 45°": [1, -1, 0],
};

function transducerFields(pointer: string, isPart: boolean): Child {
  const index = numberAt(draft.job, `${pointer}/index`) ?? 0;
  const names = listAt(draft.job, TRANSDUCERS).map((_, i) => `Transducer ${i}`);
  const isSingle = at(draft.job, `${pointer}/element`) !== undefined;
  const fire = (firing: string): void => {
    const all = everyElement(numberAt(draft.job, `${TRANSDUCERS}/${index}/count`) ?? 1);
    const element = firing === "together" ? undefined : isPart ? 0 : all;
    draft.edit({
      [`${pointer}/element`]: element,
      [`${pointer}/delays`]: undefined,
      [`${pointer}/weights`]: undefined,
    });
  };
  return [
    fieldRow(
      names.length > 1 &&
        indexSelect("Transducer", names, index, (i) => draft.edit({ [`${pointer}/index`]: i })),
      labelledSelect("Fire", FIRINGS, isSingle ? "single" : "together", fire),
      !isSingle && button("Steer or focus…", () => attempt(steer(pointer, index))),
    ),
    isSingle
      ? seriesField("Elements", `${pointer}/element`, { allowSingle: true })
      : fieldRow(
          listField("Delays", `${pointer}/delays`, { fallback: "none" }),
          listField("Weights", `${pointer}/weights`, { fallback: "all 1" }),
        ),
  ];
}

function momentFields(pointer: string): Child {
  if (isAntiplane(draft.job)) return vectorFields(["Mxz", "Myz"], pointer);
  const presets = Object.entries(MECHANISMS).map(([name, tensor]) => {
    const size =
      Math.max(...listAt(draft.job, pointer).map((value) => Math.abs(Number(value)))) || 1;
    return button(name, () => draft.edit({ [pointer]: tensor.map((value) => value * size) }), {
      class: "quiet",
    });
  });
  return [vectorFields(["Mxx", "Myy", "Mxy"], pointer), row(presets)];
}

function guidedFields(pointer: string): Child {
  const direction = `${pointer}/direction`;
  return fieldRow(
    numberField("Mode", `${pointer}/mode`),
    labelledSelect("Toward", DIRECTIONS, String(numberAt(draft.job, direction) ?? 1), (chosen) =>
      draft.edit({ [direction]: Number(chosen) }),
    ),
    button("Pick from the curves…", () => attempt(pickMode(pointer))),
  );
}

function sourceFields(pointer: string, isPart: boolean): Child {
  const position = vectorFields(["Position x", "Position y"], `${pointer}/position`);
  const angle = `${pointer}/angle_deg`;
  switch (nameAt(draft.job, `${pointer}/type`)) {
    case "plane":
      return isPart
        ? numberField("Angle", angle, { fallback: "0" })
        : seriesField("Angle", angle, { allowSingle: true, fallback: "0" });
    case "point_force":
      return [
        position,
        vectorFields(
          isAntiplane(draft.job) ? ["Force z"] : ["Force x", "Force y"],
          `${pointer}/force`,
        ),
      ];
    case "moment":
      return [position, momentFields(`${pointer}/moment`)];
    case "point_source":
      return fieldRow(position, numberField("Strength", `${pointer}/strength`));
    case "transducer":
      return transducerFields(pointer, isPart);
    case "guided":
      return guidedFields(pointer);
    case "sum":
      return waveList(`${pointer}/waves`, true);
    default:
      return null;
  }
}

function waveItem(pointer: string, isPart: boolean): HTMLElement {
  const wave = at(draft.job, pointer) ?? null;
  const [current, type] = [kindOf(wave), nameAt(wave, "/type") ?? ""];
  const offered = kindsFor(draft.job).filter((kind) => !isPart || kind !== "sum");
  const kinds = WAVE_KINDS.filter(([kind]) => kind === current || offered.includes(kind));
  const choose = (kind: WaveKind): void =>
    draft.edit({ [pointer]: newWave(draft.job, kind, at(draft.job, pointer)) });
  const like = type === "transducer" ? "/strength" : "/position";
  const head = fieldRow(
    h("div", { class: "wide" }, labelledSelect("Wave", kinds, current, choose)),
    ["plane", "guided", "transducer"].includes(type) &&
      numberField("Amplitude", `${pointer}/amplitude`, { fallback: "1", like }),
    (isPart || at(wave, "/delay") !== undefined) &&
      numberField("Delay", `${pointer}/delay`, { fallback: "0" }),
    button("Remove", () => draft.remove(pointer), {
      class: "quiet",
      "aria-label": "Remove this wave",
    }),
  );
  return placeFor(pointer, h("div", { class: "entry stack" }, head, sourceFields(pointer, isPart)));
}

function waveList(pointer: string, isPart: boolean): Child {
  const fresh = (): Json => newWave(draft.job, kindsFor(draft.job)[0] ?? "point_force");
  const add = button(isPart ? "Add to the sum" : "Add a wave", () =>
    draft.replace(withAppended(draft.job, pointer, fresh())),
  );
  return [listAt(draft.job, pointer).map((_, i) => waveItem(`${pointer}/${i}`, isPart)), row(add)];
}

export function waveSection(): HTMLElement {
  return placeFor("/incident", section("Waves", waveList("/incident", false)));
}
