// Curves over the members of a sweep, and a map over those of two.
import { extent, range } from "d3-array";
import { unitAt } from "../../job/physics";
import { seriesValues } from "../../job/series";
import { memberAlong, nameOfPath, stepsOf, sweepsOf, type Sweep } from "../../job/sweeps";
import { describeWave, wavesOf } from "../../job/waves";
import type { Axis } from "../../plot/axes";
import { LineChart } from "../../plot/lines";
import { MapChart } from "../../plot/map";
import { hint, indexSelect, section } from "../../ui/controls";
import type { Child } from "../../ui/dom";
import { chosenMember } from "../choice";
import { overlaid } from "../compare";
import type { Host, Scene, View } from "../view";
import { chosenPart, partSelect, unitOfPart } from "./parts";
import { quantitiesOf, valueOfMember, type Pick, type Quantity } from "./sweep-quantities";

/** With more curves than this over all waves, they are shown one wave at a time. */
const MOST_CURVES = 4;

/** What the two views of a sweep share: the choice of a quantity, a wave and a place. */
abstract class SweepChoice {
  readonly isWhole = true;
  readonly hasEveryWave = true;
  protected readonly sweeps: Sweep[];
  private readonly quantities: Quantity[];

  constructor(protected readonly host: Host) {
    this.sweeps = sweepsOf(host.result.job);
    this.quantities = quantitiesOf(host.result);
  }

  protected get quantity(): Quantity {
    return this.quantities[this.host.settings.index("curve", this.quantities.length)] as Quantity;
  }

  protected get member(): number {
    return chosenMember(this.host.settings, this.host.result.job);
  }

  protected get pick(): Pick {
    const { settings, result } = this.host;
    const place = settings.index("place", this.quantity.places?.names.length ?? 0);
    return {
      wave: settings.index("wave", wavesOf(result.job).length),
      place,
      part: chosenPart(settings),
    };
  }

  protected get valueAxis(): Axis {
    const [{ name, unit, places }, { part }] = [this.quantity, this.pick];
    return places ? { name: `${part} of ${name}`, unit: unitOfPart(part, unit) } : { name, unit };
  }

  needs(): string[] {
    return [
      "sweep_values",
      ...(this.quantity.isPhaseSpeed ? ["omega", "mode_group_speed"] : []),
      ...new Set(this.quantity.series.map(({ array }) => array)),
    ];
  }

  /** The sweep that the setting `key` puts along an axis. */
  protected along(
    scene: Scene,
    key: string,
    fallback: number,
  ): { k: number; axis: Axis; values: number[]; control: HTMLElement } {
    const { settings } = this.host;
    const k = settings.index(key, this.sweeps.length, fallback);
    const { path = "", values } = this.sweeps[k] ?? {};
    const names = this.sweeps.map((sweep) => nameOfPath(sweep.path));
    const control = indexSelect(`Along ${key}`, names, k, (chosen) =>
      settings.set({ [key]: chosen, zoom: undefined }),
    );
    return {
      k,
      axis: { name: nameOfPath(path), unit: unitAt(path, scene.units) },
      values: seriesValues(values),
      control,
    };
  }

  protected controls(scene: Scene, offersWave: boolean): Child {
    const [{ settings }, { quantity, pick }] = [this.host, this];
    const names = this.quantities.map(({ name }) => name);
    return [
      indexSelect("Quantity", names, this.quantities.indexOf(quantity), (curve) =>
        settings.set({ curve, place: undefined, series: undefined }),
      ),
      offersWave &&
        !quantity.isOfModel &&
        indexSelect("Wave", this.waveNames(scene), pick.wave, (wave) => settings.set({ wave })),
      quantity.places && [
        indexSelect(quantity.places.label, quantity.places.names, pick.place, (place) =>
          settings.set({ place }),
        ),
        partSelect(settings),
      ],
    ];
  }

  /** A wave that is itself swept has no one description. */
  protected waveNames({ job, units }: Scene): string[] {
    const isSwept = this.sweeps.some(({ path }) => path.startsWith("/incident"));
    return wavesOf(job).map((wave, w) =>
      isSwept ? `Wave ${w}` : describeWave(wave, units.length),
    );
  }
}

export class SweepView extends SweepChoice implements View {
  readonly title = "Sweep";
  readonly compares = "curves";
  private readonly chart = new LineChart(this.host.signal, this.host.settings);
  readonly element = this.chart.element;

  show(scene: Scene): Child {
    const { quantity, pick, member, sweeps } = this;
    const { k, axis, values: xs, control } = this.along(scene, "x", sweeps.length - 1);
    const names = this.waveNames(scene);
    const isTogether =
      !quantity.isOfModel &&
      !scene.comparison &&
      names.length * quantity.series.length <= MOST_CURVES;
    const waves = isTogether ? range(names.length) : [pick.wave];
    const curves = overlaid(scene, (each) =>
      waves.flatMap((wave) =>
        quantity.series.map((series) => ({
          name: waves.length > 1 ? `${names[wave] ?? ""}: ${series.name}` : series.name,
          values: xs.map((_, step) =>
            valueOfMember(
              each,
              quantity,
              series,
              { ...pick, wave },
              memberAlong(sweeps, member, k, step),
            ),
          ),
          isDashed: series.isDashed,
          series: waves.length > 1 ? undefined : series.colour,
        })),
      ),
    );
    const onPick = (step: number): void =>
      this.host.settings.set({ member: memberAlong(sweeps, member, k, step), angle: undefined });
    this.chart.show({
      x: axis,
      y: this.valueAxis,
      xs,
      curves,
      mark: xs[stepsOf(sweeps, member)[k] ?? 0],
      onPick,
    });
    return section(
      "Show",
      this.controls(scene, !isTogether && names.length > 1),
      sweeps.length > 1 && control,
      hint("Click the curve to choose the member that the other views show."),
    );
  }
}

export class SweepMapView extends SweepChoice implements View {
  readonly title = "Map";
  readonly compares = "pictures";
  private readonly chart = new MapChart(this.host.signal);
  readonly element = this.chart.element;

  show(scene: Scene): Child {
    const [{ quantity, pick, member, sweeps }, { settings }] = [this, this.host];
    const x = this.along(scene, "x", sweeps.length - 1);
    const other = (x.k + sweeps.length - 1) % sweeps.length;
    const y =
      settings.number("y") === x.k ? this.along(scene, "", other) : this.along(scene, "y", other);
    const chosen = settings.index("series", quantity.series.length);
    const series = quantity.series[chosen];
    if (!series) return null;
    const memberAt = (column: number, row: number): number =>
      memberAlong(sweeps, memberAlong(sweeps, member, x.k, column), y.k, row);
    const values = Float64Array.from(
      y.values.flatMap((_, row) =>
        x.values.map((__, column) =>
          valueOfMember(scene, quantity, series, pick, memberAt(column, row)),
        ),
      ),
    );
    const [low = 0, high = 1] = extent(values);
    const steps = stepsOf(sweeps, member);
    this.chart.show({
      x: x.axis,
      y: y.axis,
      value: { ...this.valueAxis, name: `${this.valueAxis.name}: ${series.name}` },
      xs: x.values,
      ys: y.values,
      values,
      range: { limit: Math.max(high, -low) || 1, isClipped: false },
      isSigned: low < 0,
      isSmooth: [false, false],
      mark: [steps[x.k] ?? 0, steps[y.k] ?? 0],
      onPick: ([column, row]) => settings.set({ member: memberAt(column, row), angle: undefined }),
    });
    const names = quantity.series.map(({ name }) => name);
    return section(
      "Show",
      this.controls(scene, wavesOf(scene.job).length > 1),
      names.length > 1 &&
        indexSelect("Component", names, chosen, (index) => settings.set({ series: index })),
      x.control,
      sweeps.length > 2 && this.along(scene, "y", other).control,
      hint("Click the map to choose the member that the other views show."),
    );
  }
}
