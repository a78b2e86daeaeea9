// Numbers and specs in words.
import type { Spec, Vector } from "./api/types";

export function powerOfTen(exponent: number): string {
  return `10${String(exponent).replace(/./g, (c) => (c === "-" ? "⁻" : "⁰¹²³⁴⁵⁶⁷⁸⁹"[Number(c)]))}`;
}

export function figure(value: number | null | undefined, digits = 4): string {
  if (value === null || value === undefined) return "–";
  const [mantissa, exponent] = value
    .toExponential(digits - 1)
    .split("e")
    .map(Number);
  const text =
    exponent > -5 && exponent < 6
      ? String(Number(value.toPrecision(digits)))
      : `${mantissa}×${powerOfTen(exponent)}`.replace(/^(-?)1×/, "$1");
  return text.replace("-", "−");
}

export function figures(values: number | number[], digits = 4): string {
  return [values]
    .flat()
    .map((value) => figure(value, digits))
    .join(", ");
}

/** Rounds up (+1) or down (−1), so that a bound stays a bound. */
export function outward(value: number, direction: 1 | -1, digits = 4): string {
  const nearest = Number(value.toPrecision(digits));
  const unit = 10 ** (Number(value.toExponential().split("e")[1]) - digits + 1);
  return figure(direction * (nearest - value) >= 0 ? nearest : nearest + direction * unit, digits);
}

export function count(value: number): string {
  return value.toLocaleString("en");
}

/** With `digits` digits of a length: the domain's, if that is greater than the coordinates. */
export function place(point: Vector, digits = 4, length = 0): string {
  const unit =
    10 ** (Math.floor(Math.log10(Math.max(length, ...point.map(Math.abs)) || 1)) + 1 - digits);
  return `(${point.map((x) => figure(Math.round(x / unit) * unit, digits)).join(", ")})`;
}

/** The least of 1, 2 or 5 times a power of ten that is at least `least`. */
export function niceStep(least: number): number {
  const power = 10 ** Math.floor(Math.log10(least));
  return power * ([1, 2, 5].find((factor) => factor * power >= least) ?? 10);
}

/** Without the round-off of a product such as 3 × 0.1. */
export function tidy(value: number): number {
  return Number(value.toPrecision(14));
}

export function equationOf(spec: Spec): string {
  return (typeof spec.equation === "object" ? spec.equation.type : spec.equation) ?? "biharmonic";
}

/** A named domain's name, or else the key that tells its kind. */
export function domainKind(spec: Spec): string {
  if (typeof spec.domain !== "object") return spec.domain ?? "";
  const keys = Object.keys(spec.domain);
  return keys.find((key) => !["holes", "slits", "triangles"].includes(key)) ?? "";
}

export function describeMethod(spec: Spec): string {
  const adapt = typeof spec.adapt === "object" && (spec.adapt.theta === 1 ? "uniform" : "adaptive");
  const penalty = spec.sigma ? `σ = ${spec.sigma}` : spec.a && `a = ${spec.a}`;
  return [spec.method, `degree ${spec.degree}`, penalty, adapt || "one mesh"]
    .filter(Boolean)
    .join(", ");
}
