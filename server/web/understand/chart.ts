// A line chart that follows its panel's width and the theme.
import type Plot from "uplot";
import { fill, h, svg } from "../dom";
import { figure, powerOfTen } from "../format";
import { onThemeChange, themeColour } from "../theme";

export interface Line {
  label: string;
  points: [number, number][];
  /** An index into the theme's colours; without one it is a thin guide. */
  colour?: number;
  dash?: number[];
}

export interface Axis {
  label: string;
  log?: boolean;
}

const COLOURS = 6;
const HEIGHT = 320;

function strokeOf(line: Line): string {
  return themeColour(line.colour === undefined ? "muted" : `series-${line.colour % COLOURS}`);
}

/** The powers of ten in a range; of many, every second or third. */
function decades(low: number, high: number): number[] {
  const [first, last] = [Math.ceil(Math.log10(low) - 1e-9), Math.floor(Math.log10(high))];
  const stride = Math.ceil((last - first + 1) / 9);
  return Array.from({ length: (last - first) / stride + 1 }, (_, i) => 10 ** (first + i * stride));
}

function axisOf({ label, log }: Axis, size: number): Plot.Axis {
  const font = `13px ${getComputedStyle(document.body).fontFamily}`;
  return {
    label,
    size,
    font,
    labelFont: font,
    labelSize: 22,
    stroke: themeColour("muted"),
    grid: { stroke: themeColour("line"), width: 1 },
    ticks: { stroke: themeColour("line"), width: 1, size: 5 },
    ...(log && { splits: (_, __, low, high) => decades(low, high), filter: (_, ticks) => ticks }),
    values: (_, ticks) =>
      ticks.map((tick) => (log ? powerOfTen(Math.round(Math.log10(tick))) : figure(tick, 6))),
  };
}

export class Chart {
  private readonly frame = h("div", { class: "frame", role: "img" });
  private readonly key = h("ul", { class: "key" });
  readonly element = h("div", { class: "chart" }, this.frame, this.key);
  private plot?: Plot;
  private lines: Line[] = [];

  constructor(
    private readonly x: Axis,
    private readonly y: Axis,
  ) {
    this.frame.ariaLabel = `${y.label} against ${x.label}. The figures are in the table below.`;
    new ResizeObserver(
      () => this.plot?.width !== this.frame.clientWidth && void this.draw(),
    ).observe(this.frame);
    onThemeChange(() => void this.draw());
  }

  show(lines: Line[]): void {
    const fits = ([x, y]: [number, number]): boolean =>
      (!this.x.log || x > 0) && (!this.y.log || y > 0) && Number.isFinite(y);
    this.lines = lines
      .map((line) => ({ ...line, points: line.points.filter(fits) }))
      .filter((line) => line.points.length > 0);
    void this.draw();
  }

  private async draw(): Promise<void> {
    const { default: Plot } = await import("uplot");
    this.plot?.destroy();
    this.plot = undefined;
    const sample = (line: Line): SVGElement =>
      svg(
        "svg",
        { class: "sample", "aria-hidden": "true" },
        svg("path", {
          d: "M0 6H24",
          stroke: strokeOf(line),
          "stroke-width": 2.5,
          "stroke-dasharray": line.dash?.join(" "),
        }),
      );
    fill(
      this.key,
      this.lines.map((line) => h("li", {}, sample(line), line.label)),
    );
    if (this.lines.length === 0 || this.frame.clientWidth === 0) return;
    const tables = this.lines.map(({ points }): Plot.AlignedData => [
      points.map(([x]) => x),
      points.map(([, y]) => y),
    ]);
    const series = this.lines.map((line): Plot.Series => ({
      stroke: strokeOf(line),
      width: line.colour === undefined ? 1.25 : 2,
      dash: line.dash,
      spanGaps: true,
      points: {
        show: line.colour !== undefined && line.points.length < 60,
        size: 5,
        fill: strokeOf(line),
      },
    }));
    const scaleOf = ({ log }: Axis): Plot.Scale =>
      log
        ? {
            time: false,
            distr: 3,
            range: (_, low, high) => [
              high > 50 * low ? low / 1.5 : 10 ** Math.floor(Math.log10(low)),
              1.5 * Math.max(high, 7 * low),
            ],
          }
        : { time: false };
    const options: Plot.Options = {
      width: this.frame.clientWidth,
      height: HEIGHT,
      legend: { show: false },
      cursor: { show: false },
      scales: { x: scaleOf(this.x), y: scaleOf(this.y) },
      axes: [axisOf(this.x, 28), axisOf(this.y, this.y.log ? 48 : 64)],
      series: [{}, ...series],
    };
    this.plot = new Plot(options, Plot.join(tables), this.frame);
  }
}
