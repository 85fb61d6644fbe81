// The field on its grid: which quantity, which component, moving or still.
import { arrayNamed } from "../../api/npz";
import { isPulse } from "../../job/physics";
import { FieldPicture } from "../../plot/field-picture";
import { colourRange, type GridField } from "../../plot/raster";
import type { Settings } from "../../settings";
import { labelled, labelledSelect, quantityInput, section, segmented } from "../../ui/controls";
import type { Child } from "../../ui/dom";
import { titled } from "../../ui/format";
import { fieldKindOf } from "../choice";
import type { Host, Scene, View } from "../view";
import { channelsOf, componentsOf, type Component, type Quantity } from "./components";
import { PhaseControl } from "./phase";

export const GRID_ARRAYS = ["grid_x", "grid_y", "grid_region"];
const QUANTITIES = [
  ["displacement", "Displacement"],
  ["stress", "Stress"],
] as const;
const MODES = [
  ["wave", "Moving wave"],
  ["magnitude", "Magnitude"],
] as const;

export function gridOf({ arrays }: Scene): Omit<GridField, "channels"> {
  const [xs = [], ys = [], regions = []] = GRID_ARRAYS.map((name) =>
    arrayNamed(arrays, name).reals(),
  );
  return { xs, ys, regions };
}

export function chosenQuantity(settings: Settings): Quantity {
  return settings.option("quantity", QUANTITIES);
}

/** What a picture of a grid shows, by the page's settings, and the controls that set it. */
export class Colouring {
  readonly component: Component;
  readonly unit: string;
  readonly limit: number | undefined;
  private readonly components: Component[];

  constructor(
    private readonly settings: Settings,
    scene: Scene,
    private readonly quantity: Quantity,
    preferred = "",
  ) {
    this.components = componentsOf(quantity, scene.job, scene.wave);
    const key = settings.text("component") ?? preferred;
    this.component =
      this.components.find((each) => each.key === key) ?? (this.components[0] as Component);
    this.unit = quantity === "stress" ? scene.units.stress : scene.units.length;
    this.limit = Math.max(0, settings.number("limit") ?? 0) || undefined;
  }

  controls(offersStress: boolean, more?: Child): HTMLElement {
    const { settings, unit } = this;
    const options = this.components.map(({ key, label }) => [key, label] as const);
    const limit = quantityInput(
      "End of the colour scale",
      unit,
      this.limit,
      (value) => settings.set({ limit: value }),
      "automatic",
    );
    return section(
      "Show",
      offersStress &&
        segmented("Quantity", QUANTITIES, this.quantity, (quantity) =>
          settings.set({ quantity, component: undefined, limit: undefined }),
        ),
      more,
      labelledSelect("Component", options, this.component.key, (component) =>
        settings.set({ component }),
      ),
      labelled(titled("End of the colour scale", unit), limit),
    );
  }
}

export class FieldView implements View {
  readonly title = "Field";
  readonly hasField = true;
  readonly supply = "grid";
  readonly compares = "pictures";
  readonly element: HTMLElement;
  private readonly figure: FieldPicture;
  private readonly phase: PhaseControl;

  constructor(private readonly host: Host) {
    this.phase = new PhaseControl((radians) => this.figure.showPhase(radians), host.signal);
    this.figure = new FieldPicture(host.signal, this.phase.element);
    this.element = this.figure.element;
  }

  private get arrayName(): string {
    return chosenQuantity(this.host.settings) === "stress" ? "grid_stress" : "grid_u";
  }

  needs(): string[] {
    return [...GRID_ARRAYS, this.arrayName];
  }

  aim(degrees: number): void {
    this.figure.aim(degrees);
  }

  show(scene: Scene): Child {
    const { settings } = this.host;
    const mode = settings.option("mode", MODES);
    const colouring = new Colouring(
      settings,
      scene,
      chosenQuantity(settings),
      mode === "magnitude" ? mode : "",
    );
    const channels = channelsOf(
      arrayNamed(scene.arrays, this.arrayName).part(scene.waveIndex),
      colouring.component,
    );
    const canTurn = !isPulse(scene.job) && !settings.flag("other");
    this.phase.element.hidden = mode !== "wave";
    this.figure.show({
      job: scene.job,
      wave: scene.wave,
      field: { ...gridOf(scene), channels },
      unit: colouring.unit,
      range: colourRange(channels, colouring.limit),
      title: `${mode === "wave" ? "" : "amplitude of "}${fieldKindOf(scene.job)} ${colouring.component.symbol}`,
      kind: mode === "wave" ? "phase" : "amplitude",
      turn: canTurn ? (angle) => settings.set({ angle }) : undefined,
    });
    return colouring.controls(
      canTurn || this.host.result.holds("grid_stress"),
      segmented("Picture", MODES, mode, (chosen) => settings.set({ mode: chosen })),
    );
  }
}
