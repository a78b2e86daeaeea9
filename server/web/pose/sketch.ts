// The plate as a drawing: click its edges to support them, place loads, draw outlines and holes.
import { boxAround, type Box } from "../api/field";
import type { Point, Stroke, Support } from "../api/types";
import { ARROWS, button, fill, h, refill, svg, type Child } from "../dom";
import { domainKind, equationOf, figure, niceStep, place, tidy } from "../format";
import { viewOf, type View } from "../see/paint";
import type { Draft } from "./draft";
import { equationIn } from "./equations";
import { asPolygon, polygonOf, isSolid } from "./shapes";
import { loopsOf, sidesOf, type Side } from "./sides";

export const SUPPORTS: Record<Support, string> = {
  clamped: "Clamped",
  "simply-supported": "Simply supported",
  free: "Free",
  "cahn-hilliard": "Guided",
};

// Each tool's name and how it is used.
const POINT_TOOLS = {
  load: ["Point load", "Click where the load acts. Its size is in the form."],
  probe: ["Probe", "Click where the result should report its values."],
  outline: ["New outline", "Click the corners in order, then the first one again."],
  hole: ["Hole", "Click the hole's corners in order, then the first one again."],
  slit: ["Slit", "Click the slit's two ends."],
};
type Tool = Support | keyof typeof POINT_TOOLS;

function isSupport(tool: Tool): tool is Support {
  return tool in SUPPORTS;
}

export class Sketch {
  private readonly tools = h("div", {
    class: "toolbar",
    role: "toolbar",
    "aria-label": "Drawing tools",
  });
  private readonly drawing = svg("g");
  private readonly overlay = svg("g", { class: "overlay" });
  private readonly sheet = svg(
    "svg",
    { role: "application", "aria-label": "Drawing of the plate", tabindex: 0 },
    this.drawing,
    this.overlay,
  );
  private readonly panel = h("div", { class: "panel" }, this.sheet);
  private readonly advice = h("p", { class: "hint", "aria-live": "polite" });
  readonly element = h("div", { class: "sketch" }, this.tools, this.panel, this.advice);
  private tool: Tool = "simply-supported";
  private loops: Stroke[][] = [];
  private sides: Side[] = [];
  private box: Box = { x0: 0, y0: 0, x1: 1, y1: 1 };
  private view: View = { left: 0, top: 1, zoom: 1 };
  private grid = 0.05;
  private corners: Point[] = []; // of the shape that is being drawn
  private cursor?: Point;

  constructor(private readonly draft: Draft) {
    new ResizeObserver(() => this.draw()).observe(this.panel);
    draft.onChange(() => this.draw());
    this.sheet.addEventListener("pointermove", (event) => this.moveTo(this.pointOf(event)));
    this.sheet.addEventListener("pointerleave", () => this.moveTo(undefined));
    this.sheet.addEventListener("click", (event) => this.put(this.pointOf(event)));
    this.sheet.addEventListener("keydown", (event) => this.press(event));
  }

  showOutline(strokes: Stroke[]): void {
    if (strokes.length > 0)
      this.box = boxAround(
        strokes.map(({ from }) => from[0]),
        strokes.map(({ from }) => from[1]),
      );
    this.loops = loopsOf(strokes);
    this.sides = sidesOf(
      this.loops,
      Math.hypot(this.box.x1 - this.box.x0, this.box.y1 - this.box.y0),
    );
    this.draw();
  }

  private pixel([x, y]: Point): Point {
    return [(x - this.view.left) * this.view.zoom, (this.view.top - y) * this.view.zoom];
  }

  private path(points: Point[]): string {
    return `M${points.map((point) => this.pixel(point).join(" ")).join("L")}`;
  }

  private chain(strokes: Stroke[]): string {
    return this.path([strokes[0].from, ...strokes.map(({ to }) => to)]);
  }

  private snapped([x, y]: Point): Point {
    return [
      tidy(Math.round(x / this.grid) * this.grid) + 0,
      tidy(Math.round(y / this.grid) * this.grid) + 0,
    ];
  }

  private pointOf(event: MouseEvent): Point {
    const frame = this.sheet.getBoundingClientRect();
    const { left, top, zoom } = this.view;
    return this.snapped([
      left + (event.clientX - frame.left) / zoom,
      top - (event.clientY - frame.top) / zoom,
    ]);
  }

  private draw(): void {
    const { clientWidth: width, clientHeight: height } = this.panel;
    if (width === 0) return;
    this.view = viewOf(this.box, width, height, 48);
    this.grid = niceStep(14 / this.view.zoom);
    const { point_loads = [], probes = [], domain } = this.draft.spec;
    const typed =
      domainKind(this.draft.spec) === "polygon" && this.loops.length === 0
        ? asPolygon(domain)
        : undefined;
    const faulty = typed ? [typed.polygon, ...(typed.holes ?? []), ...(typed.slits ?? [])] : [];
    const isPoint = (point: number[]): point is Point =>
      point.length === 2 && point.every(Number.isFinite);
    refill(
      this.drawing,
      svg("path", { class: "plate", d: this.loops.map((loop) => `${this.chain(loop)}Z`).join("") }),
      this.gridLines(width, height),
      faulty
        .filter((loop) => loop.length > 0 && loop.every(isPoint))
        .map((loop) => svg("path", { class: "faulty", d: `${this.path(loop)}Z` })),
      this.sides.map((side, i) => this.drawSide(side, i)),
      point_loads.map(({ at, value }) => isPoint(at) && this.marker(at, "load", `P = ${value}`)),
      probes.map((at, i) => isPoint(at) && this.marker(at, "probe", `probe ${i + 1}`)),
    );
    this.offerTools();
    this.moveTo(this.cursor);
  }

  private gridLines(width: number, height: number): Child {
    const { left, top, zoom } = this.view;
    const labelled = niceStep(70 / zoom);
    const multiples = (step: number, from: number, to: number): number[] =>
      Array.from(
        { length: Math.floor(to / step) - Math.ceil(from / step) + 1 },
        (_, i) => (Math.ceil(from / step) + i) * step,
      );
    const xs = (step: number): number[] =>
      multiples(step, left + 30 / zoom, left + (width - 16) / zoom);
    const ys = (step: number): number[] =>
      multiples(step, top - (height - 24) / zoom, top - 10 / zoom);
    const lines = (step: number): string =>
      xs(step)
        .map((x) => `M${this.pixel([x, 0])[0]} 0V${height - 20}`)
        .join("") +
      ys(step)
        .map((y) => `M30 ${this.pixel([0, y])[1]}H${width}`)
        .join("");
    return [
      svg("path", { class: "grid", d: lines(this.grid) }),
      xs(labelled).map((x) =>
        svg(
          "text",
          { x: this.pixel([x, 0])[0], y: height - 6, "text-anchor": "middle" },
          figure(x, 6),
        ),
      ),
      ys(labelled).map((y) => svg("text", { x: 4, y: this.pixel([0, y])[1] + 4 }, figure(y, 6))),
    ];
  }

  private drawSide({ strokes, where }: Side, index: number): SVGElement {
    const runs: Stroke[][] = [];
    for (const stroke of strokes)
      if (runs.at(-1)?.[0].type === stroke.type) runs.at(-1)!.push(stroke);
      else runs.push([stroke]);
    const marks = runs.map((run) =>
      svg("path", { class: `edge ${run[0].type}`, d: this.chain(run) }),
    );
    const type = this.tool;
    if (!isSupport(type) || !this.allows(type)) return svg("g", {}, marks);
    const apply = (): void =>
      this.draft.set({
        "/boundary": [
          ...this.draft.rules().filter((rule) => rule.where !== where),
          { type, where },
        ],
      });
    const onkeydown = (event: KeyboardEvent): void => {
      if (event.key !== "Enter" && event.key !== " ") return;
      event.preventDefault();
      apply();
    };
    const name = `Edge from ${place(strokes[0].from)} to ${place(strokes.at(-1)!.to)}: ${SUPPORTS[strokes[0].type]}`;
    return svg(
      "g",
      {
        id: `side-${index}`,
        class: "side",
        role: "button",
        tabindex: 0,
        "aria-label": name,
        onclick: apply,
        onkeydown,
      },
      svg("path", { class: "reach", d: this.chain(strokes) }),
      marks,
    );
  }

  private marker(at: Point, kind: string, label: string): SVGElement {
    return svg(
      "g",
      { class: `marker ${kind}`, transform: `translate(${this.pixel(at).join(" ")})` },
      svg("circle", { r: kind === "load" ? 7 : 4 }),
      kind === "load" && svg("path", { d: "M-4 -4L4 4M-4 4L4 -4" }),
      svg("text", { x: 11, y: -8 }, label),
    );
  }

  private allows(tool: Tool): boolean {
    const { spec } = this.draft;
    if (!spec.domain || isSolid(domainKind(spec))) return false;
    if (tool === "hole" || tool === "slit") return asPolygon(spec.domain) !== undefined;
    if (tool === "load") return ["biharmonic", "von-karman"].includes(equationOf(spec));
    return !isSupport(tool) || !equationIn(spec).support;
  }

  private offerTools(): void {
    const toolButton = (tool: Tool, label: Child): HTMLElement =>
      button(label, () => this.choose(tool), {
        id: `tool-${tool}`,
        "aria-pressed": String(tool === this.tool),
        disabled: !this.allows(tool),
      });
    const sample = (type: string): SVGElement =>
      svg(
        "svg",
        { class: "sample", "aria-hidden": "true" },
        svg("path", { class: `edge ${type}`, d: "M2 6H22" }),
      );
    refill(
      this.tools,
      h(
        "div",
        { class: "segments" },
        Object.entries(SUPPORTS).map(([type, title]) =>
          toolButton(type as Tool, [sample(type), title]),
        ),
      ),
      h(
        "div",
        { class: "segments" },
        Object.entries(POINT_TOOLS).map(([tool, [title]]) => toolButton(tool as Tool, title)),
      ),
      button("Undo", () => this.undo(), { id: "undo" }),
    );
    const advice = isSupport(this.tool)
      ? `Click an edge to make it ${SUPPORTS[this.tool].toLowerCase()}, or reach it with Tab and press Enter.`
      : `${POINT_TOOLS[this.tool][1]} By keyboard: arrows and Enter.`;
    fill(
      this.advice,
      this.allows(this.tool) ? advice : "This equation or domain does not take the chosen tool.",
    );
  }

  private choose(tool: Tool): void {
    this.tool = tool;
    this.corners = [];
    this.draw();
  }

  private undo(): void {
    if (this.corners.pop()) this.draw();
    else this.draft.undo();
  }

  private moveTo(cursor: Point | undefined): void {
    this.cursor = isSupport(this.tool) ? undefined : cursor;
    const trail = this.cursor ? [...this.corners, this.cursor] : this.corners;
    fill(
      this.overlay,
      trail.length > 1 && svg("path", { class: "trail", d: this.path(trail) }),
      this.corners.map((corner) => this.marker(corner, "corner", "")),
      this.cursor && this.marker(this.cursor, "corner", place(this.cursor, 6)),
    );
  }

  private put(point: Point): void {
    if (!this.allows(this.tool)) return;
    if (this.tool === "load") this.draft.append("/point_loads", { at: point, value: 1 });
    else if (this.tool === "probe") this.draft.append("/probes", point);
    else if (!isSupport(this.tool)) this.addCorner(point);
  }

  /** A shape ends at its first corner, or where its last is given twice. */
  private addCorner(point: Point): void {
    const isAt = (corner: Point | undefined): boolean => String(corner) === String(point);
    const repeats = isAt(this.corners[0]) || isAt(this.corners.at(-1));
    if (!repeats) this.corners.push(point);
    if (this.tool === "slit" ? this.corners.length < 2 : !repeats || this.corners.length < 3)
      return this.moveTo(point);
    const corners = this.corners;
    const polygon = asPolygon(this.draft.spec.domain);
    const key = this.tool === "hole" ? "holes" : "slits";
    this.corners = [];
    if (this.tool === "outline") this.draft.setDomain(polygonOf(corners));
    else if (polygon)
      this.draft.set({
        "/domain": { ...polygon, [key]: [...(polygon[key] ?? []), corners] },
        "/mesh": undefined,
        "/exact": undefined,
        "/f": this.draft.spec.f ?? (this.draft.spec.exact && 1),
      });
  }

  private press(event: KeyboardEvent): void {
    if (isSupport(this.tool)) return;
    const arrow = ARROWS[event.key];
    const { x0, y0, x1, y1 } = this.box;
    const [x, y] = this.cursor ?? this.snapped([(x0 + x1) / 2, (y0 + y1) / 2]);
    const stride = (event.shiftKey ? 5 : 1) * this.grid;
    if (arrow) this.moveTo(this.snapped([x + stride * arrow[0], y + stride * arrow[1]]));
    else if (event.key === "Enter" || event.key === " ") this.put([x, y]);
    else if (event.key === "Escape") this.choose(this.tool);
    else return;
    event.preventDefault();
  }
}
