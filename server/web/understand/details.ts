// A result's warnings and tables.
import type { Enclosure, Result } from "../api/types";
import { h, table, type Child } from "../dom";
import { count, figure, figures, outward, place } from "../format";
import { SUPPORTS } from "../pose/sketch";

export function warningList({ warnings }: Result): Child {
  const items = warnings
    .filter(({ code }) => code !== "no_bound")
    .map(({ message }) => h("li", {}, message));
  return items.length > 0 && h("ul", { class: "warnings", "aria-label": "Warnings" }, items);
}

/** A table with the columns that some item has a value for. */
function columns<T>(
  title: string,
  items: T[],
  cells: Record<string, (item: T, index: number) => string | undefined>,
): Child {
  const used = Object.entries(cells).filter(([, cell]) =>
    items.some((item, i) => cell(item, i) !== undefined),
  );
  const rows = items.map((item, i) => used.map(([, cell]) => cell(item, i) ?? "–"));
  return (
    items.length > 0 && [
      h("h3", {}, title),
      table(
        used.map(([heading]) => heading),
        rows,
        "plain",
      ),
    ]
  );
}

function optional(value: number | undefined, digits = 6): string | undefined {
  return value === undefined ? undefined : figure(value, digits);
}

function interval({ lower, upper }: Enclosure): string | undefined {
  return lower === undefined || upper === undefined
    ? undefined
    : `${outward(lower, -1, 8)} to ${outward(upper, 1, 8)}`;
}

function extreme(end: NonNullable<Result["extremes"]>[string]["min"]): string {
  const found = `${figure(end.value, 4)} at ${place(end.at, 4)}`;
  return end.unbounded ? `unbounded (on this mesh ${found})` : found;
}

export function details(result: Result): HTMLElement {
  return h(
    "section",
    { class: "card", "aria-label": "Details" },
    h("h2", {}, "Details"),
    columns("Modes", result.eigenvalues ?? [], {
      Mode: (_, i) => String(i + 1),
      Eigenvalue: ({ value }) => figure(value, 8),
      Hertz: ({ hz }) => optional(hz),
      "Guaranteed interval": interval,
    }),
    columns("Probes", result.probes.slice(0, 200), {
      Point: ({ at }) => place(at, 6),
      u: ({ u }) => figures(u, 8),
      ψ: ({ psi }) => optional(psi, 8),
      "Guaranteed interval": interval,
      "Moments xx, xy, yy": ({ moments }) => moments && figures(moments),
      "Shear forces x, y": ({ shear }) => shear && figures(shear),
      "Von Mises stress": ({ stress }) => optional(stress?.von_mises, 4),
    }),
    columns("Extremes", Object.entries(result.extremes ?? {}), {
      Field: ([name]) => name,
      Least: ([, { min }]) => extreme(min),
      Greatest: ([, { max }]) => extreme(max),
    }),
    columns("Sections", result.sections ?? [], {
      Section: (_, i) => String(i + 1),
      Length: ({ length }) => figure(length),
      Moment: ({ moment }) => figure(moment),
      "Shear force": ({ shear }) => optional(shear),
    }),
    columns("Continuation in ε", result.continuation ?? [], {
      ε: ({ epsilon }) => figure(epsilon),
      "Error in L²": ({ error }) => optional(error?.l2, 3),
      "In H¹": ({ error }) => optional(error?.h1, 3),
      "In H²": ({ error }) => optional(error?.energy, 3),
    }),
    result.convex &&
      h("p", {}, "The solution is convex, but for the layer along the edges where Δu = 0."),
    result.newton &&
      h(
        "p",
        {},
        `Newton's method took ${count(result.newton.iterations)} steps and ${count(result.newton.factorizations)} factorizations. Its last residuals were ${figures(result.newton.residuals.slice(-6), 2)}.`,
      ),
    columns("Edges", result.boundary, {
      Support: ({ type }) => SUPPORTS[type],
      Conditions: ({ conditions }) => conditions.join("; "),
      Length: ({ length }) => optional(length),
      Reaction: ({ reaction }) => optional(reaction),
    }),
    columns("Columns and walls", result.supports?.slice(0, 200) ?? [], {
      Support: (_, i) => String(i + 1),
      Conditions: ({ conditions }) => conditions.join("; "),
      Reaction: ({ reaction }) => optional(reaction),
    }),
    result.foundation_reaction !== undefined &&
      h("p", {}, `The foundation's reaction is ${figure(result.foundation_reaction, 6)}.`),
    result.load !== undefined &&
      h(
        "p",
        { class: "hint" },
        `The total load is ${figure(result.load, 6)}, and the work that it does is ${figure(result.compliance, 8)}.`,
      ),
  );
}
