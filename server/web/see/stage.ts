// A solution as a map and in 3D, with the choice of what to show.
import { call, post } from "../api/client";
import { extent, loadField, type Field } from "../api/field";
import type { Point, ProbeReply, Solved, Vector } from "../api/types";
import { button, checkbox, complaint, fill, h, refill, save, select, type Child } from "../dom";
import { figure, figures, place } from "../format";
import { equationIn } from "../pose/equations";
import { MapView } from "./map";
import { valueAt } from "./paint";
import { Playback } from "./playback";
import type { Relief } from "./relief";
import { colourBar, scaleFor } from "./scale";
import { heightAt, slice } from "./slice";

const PIECES = 120_000;
const SWING_SECONDS = 1.6;

// Each quantity's symbol and title.
const QUANTITIES: Partial<Record<string, [string, string]>> = {
  u: ["u", "Deflection u"],
  ux: ["∂u/∂x", "Slope ∂u/∂x"],
  uy: ["∂u/∂y", "Slope ∂u/∂y"],
  mxx: ["Mxx", "Bending moment Mxx"],
  myy: ["Myy", "Bending moment Myy"],
  mxy: ["Mxy", "Twisting moment Mxy"],
  m1: ["M₁", "Greater principal moment"],
  m2: ["M₂", "Lesser principal moment"],
  qx: ["Qx", "Shear force Qx"],
  qy: ["Qy", "Shear force Qy"],
  stress_1: ["σ₁", "Greater principal stress"],
  stress_2: ["σ₂", "Lesser principal stress"],
  von_mises: ["σ", "Von Mises stress"],
  psi: ["ψ", "Stress function ψ"],
  u1: ["u₁", "Displacement in x"],
  u2: ["u₂", "Displacement in y"],
  sxx: ["σxx", "Normal stress σxx"],
  syy: ["σyy", "Normal stress σyy"],
  sxy: ["σxy", "Shear stress σxy"],
  indicator: ["η", "Error indicator η"],
  degree: ["k", "Polynomial degree"],
};

/** What a shared link keeps of the stage. */
export interface Choice {
  quantity: string;
  mode: number;
  contours: boolean;
  mesh: boolean;
}

/** Rigid motions come first, and show nothing. */
export function firstBendingMode(job: Solved): number {
  return Math.max(0, job.result.eigenvalues?.findIndex(({ value }) => value !== 0) ?? 0);
}

export class Stage {
  choice: Choice = { quantity: "u", mode: 0, contours: true, mesh: false };
  private readonly tools = h("div", { class: "toolbar" });
  private readonly map = new MapView({
    hover: (at) => this.hover(at),
    pick: (at) => void this.pick(at),
  });
  private readonly reliefPanel = h(
    "div",
    { class: "panel relief" },
    h("p", { class: "hint" }, "Height exaggerated. Drag to turn."),
  );
  private readonly legend = h("div", { class: "legend" });
  private readonly readout = h("output", { class: "readout", "aria-label": "Value at the cursor" });
  private readonly downloads = h("div", { class: "downloads" });
  readonly element = h(
    "div",
    { class: "stage" },
    this.tools,
    h("div", { class: "panels" }, this.map.element, this.reliefPanel),
    h("div", { class: "caption" }, this.legend, this.readout, this.downloads),
  );
  private relief?: Promise<Relief | undefined>;
  private job?: Solved; // absent while a preview shows
  private whole?: Field; // of the last time step, which sets the scales for all
  private playback?: Playback;
  private field?: Field; // the whole, or a box's slice
  private sliceAt = 0.5;
  private swinging = !matchMedia("(prefers-reduced-motion: reduce)").matches;
  private swingFrame = 0;
  private loading = new AbortController();
  private picked: Child;

  async show(job: Solved, choice: Partial<Choice> = {}): Promise<void> {
    this.loading.abort();
    this.loading = new AbortController();
    const modes = job.result.eigenvalues?.length ?? 1;
    const mode =
      choice.mode !== undefined && choice.mode < modes ? choice.mode : firstBendingMode(job);
    const whole = await loadField(job, `mode=${mode}`, PIECES, this.loading.signal);
    this.choice = { ...this.choice, ...choice, mode };
    if (!whole.quantities.has(this.choice.quantity)) this.choice.quantity = "u";
    this.job = job;
    const showFrame = (frame: Field): void => this.take(whole, frame);
    this.playback =
      job.result.steps &&
      new Playback(job, this.loading.signal, showFrame, (error) => this.complain(error));
    this.take(whole);
    this.offerTools(job, whole);
  }

  /** A running job's solution so far, with its mesh. */
  preview(field: Field): void {
    this.loading.abort();
    this.job = undefined;
    fill(this.tools, h("span", { class: "hint" }, "The latest solution, on its mesh"));
    fill(this.downloads);
    this.take(field);
  }

  private take(whole: Field, frame = whole): void {
    this.whole = whole;
    this.field = whole.solid ? slice(whole, heightAt(whole, this.sliceAt)) : frame;
    this.picked = undefined;
    this.map.clearCursor();
    this.draw();
  }

  private quantity(): string {
    return this.job ? this.choice.quantity : "u";
  }

  private draw(): void {
    const field = this.field!;
    const scale = scaleFor(
      this.whole!,
      this.quantity(),
      this.job?.result.eigenvalues && this.quantity() === "u",
    );
    if (!scale.byCell) scale.values = field.quantities.get(this.quantity())!;
    const look = {
      scale,
      contours: this.choice.contours && !!this.job,
      mesh: this.choice.mesh || !this.job,
    };
    this.map.show(field, look);
    fill(this.legend, colourBar(scale));
    this.hover(undefined);
    this.element.dataset.shows = this.job?.id ?? "preview";
    performance.mark("picture");
    cancelAnimationFrame(this.swingFrame);
    if (!this.job && !this.relief) return; // the first result should not wait for three
    void this.loadRelief().then((relief) => {
      if (field !== this.field) return;
      relief?.show(field, look, extent(this.whole!.quantities.get("u")!));
      if (this.swinging && this.job?.result.eigenvalues) this.swing(relief ?? this.map);
    });
  }

  private loadRelief(): Promise<Relief | undefined> {
    return (this.relief ??= import("./relief")
      .then(({ Relief }) => new Relief(this.reliefPanel, (at) => this.hover(at)))
      .catch(() => {
        this.element.classList.add("flat");
        fill(
          this.reliefPanel,
          h("p", { class: "hint" }, "The 3D view needs WebGL, which this browser does not offer."),
        );
        return undefined;
      }));
  }

  private swing(view: { swing(gain: number): void }): void {
    const start = performance.now();
    const step = (): void => {
      view.swing(Math.cos((2 * Math.PI * (performance.now() - start)) / (1000 * SWING_SECONDS)));
      this.swingFrame = requestAnimationFrame(step);
    };
    cancelAnimationFrame(this.swingFrame);
    step();
  }

  private choose(change: Partial<Choice>): void {
    Object.assign(this.choice, change);
    this.draw();
  }

  private complain(error: unknown): void {
    if (!(error instanceof DOMException && error.name === "AbortError"))
      fill(this.readout, complaint(error));
  }

  private offerTools(job: Solved, whole: Field): void {
    const { quantity, mode, contours, mesh } = this.choice;
    const { unknown = "deflection" } = equationIn(job.spec);
    const titleOf = (name: string): string =>
      name === "u"
        ? `${unknown[0].toUpperCase()}${unknown.slice(1)} u`
        : (QUANTITIES[name]?.[1] ?? name);
    const quantities = [...whole.quantities.keys()].map((name) => [name, titleOf(name)] as const);
    const modes = job.result.eigenvalues?.map(
      ({ value, hz }, i) =>
        [
          String(i),
          `Mode ${i + 1}: ${hz === undefined ? `λ = ${figure(value, 6)}` : `${figure(hz)} Hz`}`,
        ] as const,
    );
    const showMode = (value: string): void =>
      void this.show(job, { mode: Number(value) }).catch((error) => this.complain(error));
    const height = h("input", {
      type: "range",
      min: 0.02,
      max: 0.98,
      step: 0.02,
      value: this.sliceAt,
    });
    height.oninput = () => {
      this.sliceAt = height.valueAsNumber;
      this.take(whole);
    };
    const setSwinging = (on: boolean): void => {
      this.swinging = on;
      this.draw();
    };
    refill(
      this.tools,
      select(quantities, quantity, (name) => this.choose({ quantity: name }), {
        id: "quantity",
        "aria-label": "Quantity",
      }),
      modes && select(modes, String(mode), showMode, { id: "mode", "aria-label": "Mode" }),
      checkbox("Contours", contours, (on) => this.choose({ contours: on })),
      whole.solid
        ? h("label", { class: "check" }, "Slice at z", height)
        : checkbox("Mesh", mesh, (on) => this.choose({ mesh: on })),
      modes && checkbox("Swing", this.swinging, setSwinging),
      this.playback?.element,
    );
    const formats = whole.solid ? ["csv", "vtu"] : ["png", "csv", "vtu"];
    fill(
      this.downloads,
      formats.map((format) =>
        button(
          `↓ ${format.toUpperCase()}`,
          () => this.download(job, format).catch((error) => this.complain(error)),
          {
            "aria-label": `Download as ${format.toUpperCase()}`,
          },
        ),
      ),
    );
  }

  private async download(job: Solved, format: string): Promise<void> {
    const { quantity, mesh } = this.choice;
    const picture = format === "png" ? `&name=${quantity}&mesh=${mesh}&width=1600` : "";
    const reply = await call(`jobs/${job.id}/field?format=${format}&${this.moment()}${picture}`);
    save(`plate-${job.id.slice(0, 8)}.${format}`, await reply.blob());
  }

  /** The mode or the time step that shows, for a query. */
  private moment(): string {
    return this.playback ? `step=${this.playback.step}` : `mode=${this.choice.mode}`;
  }

  private inSpace(at: Point): Vector {
    return this.whole!.solid ? [...at, heightAt(this.whole!, this.sliceAt)] : at;
  }

  private hover(at: Point | undefined): void {
    const value = at && this.field && valueAt(this.field, this.quantity(), ...at);
    const symbol = QUANTITIES[this.quantity()]?.[0] ?? this.quantity();
    fill(
      this.readout,
      at && value !== undefined
        ? [h("strong", {}, `${symbol} ≈ ${figure(value, 3)}`), ` at ${place(this.inSpace(at), 4)}`]
        : (this.picked ??
            h(
              "span",
              { class: "hint" },
              "Point at the plate for a value, or click the map for all digits.",
            )),
    );
  }

  private async pick(at: Point): Promise<void> {
    const { job, field } = this;
    if (!job || valueAt(field!, "u", ...at) === undefined) return this.map.clearCursor();
    try {
      const path = `jobs/${job.id}/probes?${this.moment()}`;
      const [probe] = (await post<ProbeReply>(path, [this.inSpace(at)])).probes;
      if (field !== this.field) return;
      const moments = probe.moments && `; moments xx, xy, yy: ${figures(probe.moments)}`;
      this.picked = [
        h("strong", {}, `u = ${figures(probe.u, 8)}`),
        ` at ${place(probe.at, 6)}`,
        moments,
      ];
      this.hover(undefined);
    } catch (error) {
      this.complain(error);
    }
  }
}
