// From a quantity's values to colours.
import { extent, isByCell, type Field } from "../api/field";
import { h } from "../dom";
import { figure, niceStep, powerOfTen } from "../format";

// Both suit colour-blind readers: viridis (van der Walt and Smith), and Brewer's red–blue.
const ONE_SIGN = [
  "440154",
  "472d7b",
  "3b528b",
  "2c728e",
  "21918c",
  "28ae80",
  "5ec962",
  "addc30",
  "fde725",
];
const BOTH_SIGNS = [
  "2166ac",
  "4393c3",
  "92c5de",
  "d1e5f0",
  "f7f7f7",
  "fddbc7",
  "f4a582",
  "d6604d",
  "b2182b",
];

export interface Scale {
  /** What is drawn: for the indicator, its logarithm. */
  values: Float64Array;
  logarithmic: boolean;
  byCell: boolean;
  low: number;
  high: number;
  /** Do values at a singularity lie beyond the ends? */
  clipped: boolean;
  /** Is zero in the middle? */
  signed: boolean;
  changesSign: boolean;
  /** Between contours. */
  step: number;
  /** Red, green and blue of 256 shades. */
  palette: Uint8Array;
}

function paletteOf(stops: string[]): Uint8Array {
  const channel = (stop: number, c: number): number =>
    parseInt(stops[stop].slice(2 * c, 2 * c + 2), 16);
  return new Uint8Array(3 * 256).map((_, i) => {
    const along = (Math.floor(i / 3) / 255) * (stops.length - 1);
    const stop = Math.min(Math.floor(along), stops.length - 2);
    return (
      channel(stop, i % 3) + (along - stop) * (channel(stop + 1, i % 3) - channel(stop, i % 3))
    );
  });
}

/** The peak, or less if all near it lies in a speck of the plate, as moments at a corner do. */
function usefulPeak({ x, y, triangles }: Field, values: Float64Array, peak: number): number {
  const areas = new Float64Array(256); // by quarter octaves below the peak
  for (let i = 0; i < triangles.length; i += 3) {
    const [a, b, c] = [triangles[i], triangles[i + 1], triangles[i + 2]];
    const area = Math.abs((x[b] - x[a]) * (y[c] - y[a]) - (x[c] - x[a]) * (y[b] - y[a]));
    areas[Math.min(255, Math.floor(4 * Math.log2(peak / Math.abs(values[a]))))] += area;
  }
  let speck = 0.003 * areas.reduce((sum, area) => sum + area);
  const band = areas.findIndex((area) => (speck -= area) < 0);
  return band > 4 && band < 255 ? peak / 2 ** (band / 4) : peak;
}

export function scaleFor(field: Field, name: string, symmetric = false): Scale {
  const byCell = isByCell(name);
  const logarithmic = name === "indicator";
  const given = field.quantities.get(name)!;
  const values = logarithmic ? given.map((eta) => Math.log10(Math.max(eta, 1e-300))) : given;
  let [low, high] = extent(values);
  const peak = Math.max(-low, high);
  const limit = byCell || name === "u" || peak === 0 ? peak : usefulPeak(field, values, peak);
  const changesSign = !byCell && Math.min(-low, high) > 0.1 * limit;
  const signed = changesSign || symmetric;
  if (logarithmic) low = Math.max(low, high - 6);
  else [low, high] = signed ? [-limit, limit] : [Math.max(low, -limit), Math.min(high, limit)];
  if (!(high > low)) high = low + (Math.abs(low) || 1);
  const palette = paletteOf(signed ? BOTH_SIGNS : ONE_SIGN);
  return {
    values,
    logarithmic,
    byCell,
    low,
    high,
    clipped: limit < peak,
    signed,
    changesSign,
    step: niceStep((high - low) / 18),
    palette,
  };
}

export function colourBar(scale: Scale): HTMLElement {
  const strip = h("canvas", { width: 256, height: 1 });
  const pixels = new Uint8ClampedArray(4 * 256).map((_, i) =>
    i % 4 === 3 ? 255 : scale.palette[i - (i >> 2)],
  );
  strip.getContext("2d")!.putImageData(new ImageData(pixels, 256), 0, 0);
  const { low, high, logarithmic } = scale;
  const step = niceStep((high - low) / 4.5);
  const labels: HTMLElement[] = [];
  for (let i = Math.ceil(low / step - 0.01); i <= high / step + 0.01; i++) {
    const digits = 2 + Math.ceil(Math.log10(Math.abs(i) + 1));
    const power = Number.isInteger(i * step) ? powerOfTen(i * step) : figure(10 ** (i * step), 2);
    const label = h("span", {}, logarithmic ? power : figure(i * step, digits));
    label.style.left = `${(100 * (i * step - low)) / (high - low)}%`;
    labels.push(label);
  }
  return h(
    "div",
    { class: "colour-bar" },
    strip,
    h("div", { class: "ticks" }, labels),
    scale.clipped && h("p", { class: "hint" }, "Values at a singular point lie beyond this scale."),
  );
}
