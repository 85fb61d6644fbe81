// Scattering matrices: the far field's amplitude against both incident and scattered direction.
import { range } from "d3-array";
import { arrayNamed } from "../../api/npz";
import { at, type Json } from "../../job/json";
import { carries } from "../../job/physics";
import { seriesLength } from "../../job/series";
import { asSource, wavesOf } from "../../job/waves";
import { MapChart } from "../../plot/map";
import { colourRange } from "../../plot/raster";
import { hint, section } from "../../ui/controls";
import { fill, h, type Child } from "../../ui/dom";
import { successive } from "../../ui/lifetime";
import type { Host, Scene, View } from "../view";

const FEWEST_ANGLES = 8;

interface Fan {
  kind: string;
  /** Indices along the result's axis of waves, and their angles. */
  waves: number[];
  angles: number[];
}

/** The kinds of plane wave that come from enough directions to make a matrix. */
function fansOf(job: Json): Fan[] {
  const planes = wavesOf(job).map((wave) => asSource("plane", wave));
  const fans = ["P", "SV", "SH"].map((kind) => {
    const waves = range(planes.length).filter((i) => planes[i]?.wave === kind);
    return { kind, waves, angles: waves.map((i) => planes[i]?.angle ?? NaN) };
  });
  return fans.filter(({ angles }) => new Set(angles).size >= FEWEST_ANGLES);
}

export class MatrixView implements View {
  readonly title = "Matrices";
  readonly hasEveryWave = true;
  readonly compares = "pictures";
  readonly extras = ["far_p", "far_s"];
  readonly element = h("div", { class: "view matrices" });
  private readonly nextDrawing: () => AbortSignal;

  constructor(host: Host) {
    this.nextDrawing = successive(host.signal);
  }

  static suits(job: Json): boolean {
    return (
      fansOf(job).length > 0 &&
      seriesLength(at(job, "/outputs/far_field/angles_deg")) >= FEWEST_ANGLES
    );
  }

  needs(): string[] {
    return ["far_angles_deg"];
  }

  show({ job, arrays, units }: Scene): Child {
    const xs = arrayNamed(arrays, "far_angles_deg").reals();
    const signal = this.nextDrawing();
    const charts = fansOf(job).flatMap(({ kind, waves, angles }) =>
      ["P", "S"].map((scattered) => {
        const far = arrays.get(`far_${scattered.toLowerCase()}`);
        if (!far || !carries(job, scattered)) return null;
        const values = Float64Array.from(
          waves.flatMap((w) => xs.map((_, i) => far.abs(w * xs.length + i))),
        );
        const chart = new MapChart(signal);
        chart.show({
          x: { name: "scattered", unit: "°" },
          y: { name: "incident", unit: "°" },
          value: { name: `${kind} → ${scattered}`, unit: units.farField },
          xs,
          ys: angles,
          values,
          range: colourRange([values]),
          isSigned: false,
          isSmooth: [true, true],
        });
        return chart.element;
      }),
    );
    fill(this.element, charts);
    return section(
      "Show",
      hint(
        "The far field's amplitude. Both angles are directions of travel, so the diagonal is forward scattering.",
      ),
    );
  }
}
