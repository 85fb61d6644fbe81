// The guided modes of the layers, and the share of the incident power that each carries away.
import { range, sum } from "d3-array";
import { arrayNamed } from "../../api/npz";
import { frequencyOf } from "../../job/physics";
import { hint, table, textRow } from "../../ui/controls";
import { fill, h, type Child } from "../../ui/dom";
import { measure, number } from "../../ui/format";
import type { Scene, View } from "../view";

export class ModeView implements View {
  readonly title = "Modes";
  readonly supply = "modes";
  readonly extras = ["mode_reflection", "mode_transmission"];
  readonly element = h("div", { class: "view tables" });

  needs(): string[] {
    return ["mode_wavenumber", "mode_group_speed"];
  }

  show({ arrays, job, units, waveIndex }: Scene): Child {
    const [wavenumbers, groups] = [
      arrayNamed(arrays, "mode_wavenumber"),
      arrayNamed(arrays, "mode_group_speed"),
    ];
    const shares = this.extras
      .flatMap((name) => arrays.get(name)?.part(waveIndex) ?? [])
      .filter((share) => share.reals().some(Number.isFinite));
    const modes = range(wavenumbers.length).filter((m) => Number.isFinite(wavenumbers.re(m)));
    const rows = modes.map((m) =>
      textRow([
        String(m),
        measure(wavenumbers.re(m), units.wavenumber),
        measure((2 * Math.PI * frequencyOf(job)) / wavenumbers.re(m), units.speed),
        measure(groups.re(m), units.speed),
        ...shares.map((share) => number(share.re(m))),
      ]),
    );
    const heads = [
      "Mode",
      "Wavenumber",
      "Phase speed",
      "Group speed",
      ...(shares.length > 0 ? ["Power reflected", "Power transmitted"] : []),
    ];
    fill(
      this.element,
      h("h2", {}, "Guided modes"),
      modes.length > 0
        ? table("Guided modes", heads, rows)
        : hint("These layers guide no mode at this frequency."),
      shares.length > 0 &&
        hint(
          `Together they carry ${number(sum(shares.flatMap((share) => share.reals())))} of the incident power. The rest is radiated or absorbed.`,
        ),
    );
    return null;
  }
}
