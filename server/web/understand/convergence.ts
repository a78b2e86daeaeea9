// Error against unknowns, for the run on the stage and any others beside it.
import { solveAside } from "../api/client";
import type { Level, Solved, Spec } from "../api/types";
import { button, checkbox, complaint, fill, h, refill, table } from "../dom";
import { count, describeMethod, domainKind, equationOf, figure, outward } from "../format";
import { equationIn } from "../pose/equations";
import { shapeTitle } from "../pose/shapes";
import { STRUCTURE, partOf } from "../pose/structure";
import { Chart, type Line } from "./chart";

const MOST_RUNS = 12;

interface Measure {
  name: string;
  of: (level: Level) => number | undefined;
  dash?: number[];
  shown: boolean;
}

interface Run {
  spec: Spec;
  history: Level[];
  dimension: number;
  shown: boolean;
}

function physicsOf(spec: Spec): string {
  const { domain, equation, boundary, plate, f, exact, point_loads, let: names } = spec;
  const structure = partOf(spec, STRUCTURE);
  return JSON.stringify([
    domain,
    equation,
    boundary,
    plate,
    f,
    exact,
    point_loads,
    names,
    structure,
  ]);
}

/** The p of the best rate, unknowns^−p. */
function bestRate({ spec, dimension }: Run): number {
  const degree = Number(spec.degree);
  return (
    (spec.method === "ciarlet-raviart"
      ? degree
      : spec.method === "incomplete-biquadratic"
        ? 1
        : degree - 1) / dimension
  );
}

function pointsOf(run: Run, measure: Measure): [number, number][] {
  return run.history
    .map((level): [number, number] => [level.dofs, measure.of(level) ?? 0])
    .filter(([x, y]) => x > 0 && y > 0);
}

/** Fitted over the last decade of unknowns. */
function measuredSlope(points: [number, number][]): number | undefined {
  const logs = points
    .filter(([x]) => 10 * x >= points.at(-1)![0])
    .map((point) => point.map(Math.log));
  const mean = (of: (point: number[]) => number): number =>
    logs.reduce((sum, point) => sum + of(point), 0) / logs.length;
  const middle = mean(([x]) => x);
  return logs.length > 1
    ? mean(([x, y]) => (x - middle) * y) / mean(([x]) => (x - middle) ** 2)
    : undefined;
}

export class Convergence {
  private readonly measures: Measure[] = [
    { name: "Estimate", of: (level) => level.eta, dash: [2, 4], shown: true },
    { name: "Bound", of: (level) => level.bound, dash: [8, 4], shown: true },
    { name: "True error", of: (level) => level.error?.energy, shown: true },
  ];
  private readonly chart = new Chart(
    { label: "Unknowns", log: true },
    { label: "Error in the energy norm", log: true },
  );
  private readonly choices = h("div", { class: "choices" });
  private readonly offers = h("div", { class: "toolbar" });
  private readonly figures = h("div");
  readonly element = h(
    "section",
    { class: "card", "aria-label": "Convergence" },
    h("h2", {}, "Convergence"),
    h(
      "p",
      { class: "hint" },
      "A straight line here is a power law, and a steeper one is a better method. Solve the same plate in another way, and its run joins the plot.",
    ),
    h("div", { class: "beside" }, this.chart.element, h("div", {}, this.choices, this.offers)),
    h("details", {}, h("summary", {}, "The figures of each mesh"), this.figures),
  );
  private runs: Run[] = [];

  show(job: Solved, signal: AbortSignal): void {
    const [{ eta, bound, error }] = job.result.history;
    this.element.hidden =
      (eta ?? bound ?? error) === undefined || job.result.continuation !== undefined;
    if (this.element.hidden) return;
    const physics = physicsOf(job.spec);
    for (const run of this.runs) run.shown &&= physicsOf(run.spec) === physics;
    this.add(job);
    this.offerOthers(job, signal);
    const rows = job.result.history.map(({ dofs, cells, eta, bound, error, seconds }) => [
      count(dofs),
      count(cells),
      figure(eta),
      bound === undefined ? "–" : outward(bound, 1),
      figure(error?.energy),
      figure(seconds, 2),
    ]);
    fill(
      this.figures,
      table(["Unknowns", "Cells", "Estimate", "Bound", "True error", "Seconds"], rows),
    );
  }

  private add({ spec, result }: Solved): void {
    const others = this.runs.filter((run) => JSON.stringify(run.spec) !== JSON.stringify(spec));
    this.runs = [
      ...others.slice(1 - MOST_RUNS),
      { spec, history: result.history, dimension: result.max.at.length, shown: true },
    ];
    this.draw();
  }

  private offerOthers({ spec }: Solved, signal: AbortSignal): void {
    const trouble = h("div");
    const offer = (label: string, changes: Spec[]): HTMLElement => {
      const element = button(label, async () => {
        element.disabled = true;
        try {
          for (const change of changes)
            await solveAside({ ...spec, ...change }, signal, (job) => this.add(job));
        } catch (error) {
          fill(trouble, complaint(error));
        }
        element.disabled = false;
      });
      return element;
    };
    const adapt = typeof spec.adapt === "object" ? spec.adapt : undefined;
    const mesh = { shape: spec.mesh?.shape };
    fill(
      this.offers,
      adapt?.theta !== 1 && offer("Add uniform refinement", [{ mesh, adapt: { theta: 1 } }]),
      (adapt?.theta ?? 1) === 1 &&
        !equationIn(spec).support &&
        mesh.shape === "triangle" &&
        offer("Add adaptive refinement", [{ mesh, adapt: true }]),
      adapt &&
        spec.method === "c0ip" &&
        offer(
          "Add degrees 2 to 5",
          [2, 3, 4, 5].filter((k) => k !== spec.degree).map((degree) => ({ degree })),
        ),
      trouble,
    );
  }

  /** Below the last decades of the lowest curve, with the slope that the degree allows at best. */
  private reference(run: Run, curves: Line[]): Line[] {
    const rate = bestRate(run);
    const ends = curves.map(({ points }) => points.at(-1)!).sort((a, b) => a[1] - b[1]);
    if (ends.length === 0 || run.history.length < 2 || !Number.isFinite(rate)) return [];
    const [x, y] = ends[0];
    const span = Math.min(20, x / Math.max(1, run.history[0].dofs));
    const start = curves
      .find(({ points }) => points.at(-1) === ends[0])!
      .points.find(([dofs]) => dofs * span >= x)!;
    const level = Math.min(y, start[1] * (start[0] / x) ** rate) / 2.5;
    return [
      {
        label: `Slope −${figure(rate, 3)}, the best possible`,
        points: [
          [x / span, level * span ** rate],
          [x, level],
        ],
      },
    ];
  }

  private draw(): void {
    const shown = this.runs.filter((run) => run.shown);
    const nameOf = ({ spec }: Run): string =>
      `${shapeTitle(domainKind(spec))}, ${equationOf(spec) === "biharmonic" ? "" : `${equationOf(spec)}, `}${describeMethod(spec)}`;
    const references = new Map<number, Line[]>();
    const lines = shown.flatMap((run, i) => {
      const curves = this.measures.flatMap((measure, m): Line[] => {
        const points = pointsOf(run, measure);
        const slope = points.length > 0 ? measuredSlope(points) : undefined;
        const label = `${measure.name}${shown.length > 1 ? `, ${describeMethod(run.spec)}` : ""}${slope === undefined ? "" : `: slope ${figure(slope, 2)}`}`;
        return measure.shown && points.length > 0
          ? [{ label, points, colour: shown.length > 1 ? i : m, dash: measure.dash }]
          : [];
      });
      if (!references.get(bestRate(run))?.length)
        references.set(bestRate(run), this.reference(run, curves));
      return curves;
    });
    this.chart.show([...lines, ...[...references.values()].flat()]);
    const toggle = (item: { shown: boolean }, label: string, id: string): HTMLElement =>
      checkbox(
        label,
        item.shown,
        (on) => {
          item.shown = on;
          this.draw();
        },
        id,
      );
    refill(
      this.choices,
      h("h3", {}, "Figures"),
      h(
        "div",
        { class: "toolbar" },
        this.measures.map((measure, i) => toggle(measure, measure.name, `measure-${i}`)),
      ),
      h("h3", {}, "Runs"),
      this.runs.map((run, i) => toggle(run, nameOf(run), `run-${i}`)),
    );
  }
}
