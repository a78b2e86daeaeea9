// The figure that a result is about, with a guaranteed interval. For a deflection that is of
// the value at one point: the true greatest deflection may lie elsewhere, and be greater.
import { solveAside } from "../api/client";
import type { Enclosure, Solved, Spec } from "../api/types";
import { button, fill, h, type Child } from "../dom";
import { count, equationOf, figure, outward, place } from "../format";
import { equationIn } from "../pose/equations";
import { firstBendingMode } from "../see/stage";

const QUICK_SECONDS = 2; // an enclosure takes another solve, so after a slower one it is only offered

/** The headline's name and value. */
export function headlineOf(job: Solved): [string, string] {
  const { max, eigenvalues, area = 0 } = job.result;
  const mode = eigenvalues?.[firstBendingMode(job)];
  const { unknown = "deflection" } = equationIn(job.spec);
  const along = max.component === undefined ? "" : ` in ${"xy"[max.component]}`;
  if (!mode)
    return [
      `Greatest ${unknown}${along}, at ${place(max.at, 3, Math.sqrt(area))}`,
      figure(max.u, 7),
    ];
  if (mode.hz !== undefined) return ["Lowest frequency", `${figure(mode.hz, 7)} Hz`];
  const { equation } = job.spec;
  const buckling =
    typeof equation === "object" && "thrust" in equation
      ? "Buckling factor on the thrust"
      : "Buckling load";
  return [
    equationOf(job.spec) === "buckling" ? buckling : "Lowest eigenvalue",
    figure(mode.value, 7),
  ];
}

/** The spec that encloses the headline, or why there is none. */
function enclosingSpec({ spec, result }: Solved): Spec | string {
  const report: Spec["report"] = ["enclosures"];
  if (equationOf(spec) === "vibration" && result.max.at.length === 2) return { ...spec, report };
  if (result.bound) return { ...spec, report, probes: [result.max.at] };
  return "No guaranteed interval for this problem.";
}

function interval(subject: string, { lower, upper }: Enclosure, inHertz: boolean): Child {
  if (lower === undefined || upper === undefined) return undefined;
  const [low, high] = [lower, upper].map((value) =>
    inHertz ? Math.sqrt(Math.max(0, value)) / (2 * Math.PI) : value,
  );
  const digits = Math.max(
    3,
    Math.min(12, 2 + Math.ceil(Math.log10(Math.max(-low, high) / (high - low)) || 0)),
  );
  return [
    `The true ${subject} is guaranteed to lie between `,
    h("strong", {}, outward(low, -1, digits)),
    " and ",
    h("strong", {}, outward(high, 1, digits)),
    ".",
  ];
}

function enclosureLine(job: Solved, signal: AbortSignal): HTMLElement {
  const line = h("p", { class: "enclosure" });
  const spec = enclosingSpec(job);
  if (typeof spec === "string") return fill(line, spec);
  const subject = job.result.eigenvalues ? "value" : "deflection at this point";
  const enclose = (): Promise<unknown> => {
    fill(line, `Enclosing the true ${subject}…`);
    return solveAside(spec, signal, ({ result }) => {
      const mode = result.eigenvalues?.[firstBendingMode(job)];
      const why = result.warnings.find(({ code }) => code === "no_enclosures")?.message;
      fill(line, interval(subject, mode ?? result.probes[0], mode?.hz !== undefined) ?? why);
    }).catch((error: Error) => fill(line, `No interval: ${error.message}`));
  };
  if (job.result.timing.total < QUICK_SECONDS) void enclose();
  else fill(line, button(`Enclose the true ${subject}`, enclose));
  return line;
}

export function headline(job: Solved, signal: AbortSignal): HTMLElement {
  const [name, value] = headlineOf(job);
  const { dofs, cells, timing } = job.result;
  const fact = (label: string, text: string): HTMLElement =>
    h("div", {}, h("dt", {}, label), h("dd", {}, text));
  return h(
    "section",
    { class: "card headline", "aria-label": "Headline" },
    h("div", {}, h("h2", {}, name), h("p", { class: "value" }, value), enclosureLine(job, signal)),
    h(
      "dl",
      {},
      fact("Unknowns", count(dofs)),
      fact("Cells", count(cells)),
      fact(job.cached ? "Cached; took" : "Solved in", `${figure(timing.total, 2)} s`),
    ),
  );
}
