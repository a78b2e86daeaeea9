// The plate from above, to be zoomed, dragged and pointed at.
import type { Field } from "../api/field";
import type { Point } from "../api/types";
import { ARROWS, button, h } from "../dom";
import { paint, viewOf, type Look, type View } from "./paint";

export interface Pointing {
  hover(at: Point | undefined): void;
  pick(at: Point): void;
}

export class MapView {
  private readonly canvas = h("canvas", {
    tabindex: 0,
    role: "application",
    "aria-label":
      "Colour map. Arrow keys move the cursor, Enter reads exact values, plus and minus zoom.",
  });
  private readonly cursor = h("div", { class: "cursor", hidden: true });
  readonly element = h(
    "div",
    { class: "panel map" },
    this.canvas,
    this.cursor,
    h(
      "div",
      { class: "corner" },
      button("+", () => this.zoomBy(2), { "aria-label": "Zoom in" }),
      button("−", () => this.zoomBy(0.5), { "aria-label": "Zoom out" }),
    ),
  );
  private scene?: { field: Field; look: Look };
  private zoomed?: View; // in CSS pixels, as is the spot
  private spot?: Point;
  private gain = 1;
  private frame = 0;

  constructor(private readonly pointing: Pointing) {
    new ResizeObserver(() => this.redraw()).observe(this.element);
    this.canvas.addEventListener("keydown", (event) => this.press(event));
    this.canvas.addEventListener("dblclick", () => this.zoomBy(2));
    this.canvas.addEventListener("pointerleave", () => pointing.hover(undefined));
    this.canvas.addEventListener("wheel", (event) => {
      if (!event.ctrlKey && document.activeElement !== this.canvas) return;
      event.preventDefault();
      this.zoomBy(2 ** (-Math.sign(event.deltaY) / 3), [event.offsetX, event.offsetY]);
    });
    this.listenToDrags();
  }

  show(field: Field, look: Look): void {
    if (JSON.stringify(field.box) !== JSON.stringify(this.scene?.field.box))
      this.zoomed = undefined;
    this.scene = { field, look };
    this.gain = 1;
    this.draw();
  }

  swing(gain: number): void {
    this.gain = gain;
    this.redraw();
  }

  clearCursor(): void {
    this.spot = undefined;
    this.cursor.hidden = true;
  }

  private fitted(): View {
    return viewOf(this.scene!.field.box, this.element.clientWidth, this.element.clientHeight, 18);
  }

  private pointAt([x, y]: Point): Point {
    const { left, top, zoom } = this.zoomed ?? this.fitted();
    return [left + x / zoom, top - y / zoom];
  }

  private middle(): Point {
    return [this.element.clientWidth / 2, this.element.clientHeight / 2];
  }

  private draw(): void {
    if (!this.scene || this.element.clientWidth === 0) return;
    const density = Math.min(devicePixelRatio, 2);
    const view = this.zoomed ?? this.fitted();
    this.canvas.width = density * this.element.clientWidth;
    this.canvas.height = density * this.element.clientHeight;
    this.element.classList.toggle("zoomed", this.zoomed !== undefined);
    paint(
      this.canvas,
      this.scene.field,
      { ...view, zoom: density * view.zoom },
      this.scene.look,
      this.gain,
    );
  }

  private redraw(): void {
    cancelAnimationFrame(this.frame);
    this.frame = requestAnimationFrame(() => this.draw());
  }

  /** The point under `pixel` stays where it is. */
  private zoomBy(factor: number, pixel = this.spot ?? this.middle()): void {
    if (!this.scene) return;
    const [x, y] = this.pointAt(pixel);
    const least = this.fitted().zoom;
    const zoom = Math.min(factor * (this.zoomed?.zoom ?? least), 1e4 * least);
    this.zoomed =
      zoom > 1.01 * least
        ? { left: x - pixel[0] / zoom, top: y + pixel[1] / zoom, zoom }
        : undefined;
    if (!this.zoomed || pixel !== this.spot) this.clearCursor();
    this.redraw();
  }

  private mark(pixel: Point): void {
    this.spot = pixel;
    this.cursor.hidden = false;
    this.cursor.style.translate = `${pixel[0]}px ${pixel[1]}px`;
  }

  private listenToDrags(): void {
    let start: { pixel: Point; view?: View } | undefined;
    const travel = (event: PointerEvent): Point => [
      event.offsetX - start!.pixel[0],
      event.offsetY - start!.pixel[1],
    ];
    this.canvas.addEventListener("pointerdown", (event) => {
      start = { pixel: [event.offsetX, event.offsetY], view: this.zoomed };
      this.canvas.setPointerCapture(event.pointerId);
    });
    this.canvas.addEventListener("pointermove", (event) => {
      if (start?.view && event.buttons) {
        const [{ left, top, zoom }, [dx, dy]] = [start.view, travel(event)];
        this.zoomed = { left: left - dx / zoom, top: top + dy / zoom, zoom };
        this.clearCursor();
        this.redraw();
      } else if (this.scene) this.pointing.hover(this.pointAt([event.offsetX, event.offsetY]));
    });
    this.canvas.addEventListener("pointerup", (event) => {
      if (this.scene && start && Math.hypot(...travel(event)) < 4) {
        this.mark(start.pixel);
        this.pointing.pick(this.pointAt(start.pixel));
      }
      start = undefined;
    });
  }

  private press(event: KeyboardEvent): void {
    if (!this.scene || event.ctrlKey || event.metaKey || event.altKey) return;
    const arrow = ARROWS[event.key];
    const [x, y] = this.spot ?? this.middle();
    if (arrow || event.key === "Enter") {
      const [dx, dy] = (arrow ?? [0, 0]).map((step) => step * (event.shiftKey ? 1 : 10));
      const [width, height] = [this.element.clientWidth, this.element.clientHeight];
      this.mark([Math.max(0, Math.min(width, x + dx)), Math.max(0, Math.min(height, y - dy))]);
      if (arrow) this.pointing.hover(this.pointAt(this.spot!));
      else this.pointing.pick(this.pointAt(this.spot!));
    } else if (["+", "=", "-"].includes(event.key)) this.zoomBy(event.key === "-" ? 0.5 : 2);
    else return;
    event.preventDefault();
  }
}
