import { radians } from "../../job/box";
import { button } from "../../ui/controls";
import { h } from "../../ui/dom";

const PERIOD_MS = 2000;
const FRAME_MS = 30;

/** The clock of the animation, with its play button and slider. */
export class PhaseControl {
  private degrees = 0;
  private isPlaying = !matchMedia("(prefers-reduced-motion: reduce)").matches;
  private readonly slider = h("input", {
    type: "range",
    min: 0,
    max: 359,
    value: 0,
    "aria-label": "Phase",
  });
  private readonly label = h("span", { class: "phase clock-label" });
  private readonly toggle = button("", () => this.play(!this.isPlaying), { class: "play" });
  readonly element = h(
    "div",
    { class: "row tight phase-control" },
    this.toggle,
    this.slider,
    this.label,
  );

  constructor(
    private readonly redraw: (radians: number) => void,
    signal: AbortSignal,
  ) {
    this.slider.addEventListener("input", () => {
      this.play(false);
      this.set(this.slider.valueAsNumber);
    });
    let last = 0;
    const tick = (now: number): void => {
      if (signal.aborted) return;
      requestAnimationFrame(tick);
      if (now - last < FRAME_MS) return;
      const isSeen = this.element.isConnected && !this.element.hidden;
      if (this.isPlaying && isSeen)
        this.set((this.degrees + (360 * (now - last)) / PERIOD_MS) % 360);
      last = now;
    };
    requestAnimationFrame(tick);
    this.play(this.isPlaying);
    this.label.textContent = "ωt = 0°";
  }

  private play(isPlaying: boolean): void {
    this.isPlaying = isPlaying;
    this.toggle.textContent = isPlaying ? "Pause" : "Play";
    // Stop on the whole degree that the label shows.
    this.degrees = Math.floor(this.degrees);
  }

  private set(degrees: number): void {
    this.degrees = degrees;
    this.slider.valueAsNumber = Math.floor(degrees);
    this.label.textContent = `ωt = ${Math.floor(degrees)}°`;
    this.redraw(radians(degrees));
  }
}
