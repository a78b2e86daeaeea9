// How the penalty's factor a trades stability against the condition number.
import { Refusal, solveAside } from "../api/client";
import type { Result, Solved, Spec } from "../api/types";
import { button, complaint, fill, h, table } from "../dom";
import { count, figure } from "../format";
import { maths } from "../maths";
import { Chart } from "./chart";

const FACTORS = [0.1, 0.25, 0.5, 0.75, 1, 1.5, 2, 4, 10, 30, 100];
const SMALL_DOFS = 1500;

/** One mesh for all a: the job's own, or, if that adapts, a small uniform one. */
function sweptSpec({ spec, result }: Solved): Spec {
  const adapt = spec.adapt && { theta: 1, max_dofs: Math.max(SMALL_DOFS, result.history[0].dofs) };
  return {
    ...spec,
    adapt,
    sigma: undefined,
    solver: undefined,
    probes: [],
    report: ["stability", "condition"],
  };
}

export class Sweep {
  private readonly stability = new Chart(
    { label: "Penalty factor a", log: true },
    { label: "Stability constant" },
  );
  private readonly condition = new Chart(
    { label: "Penalty factor a", log: true },
    { label: "Condition number", log: true },
  );
  private readonly control = h("div", { class: "toolbar" });
  private readonly findings = h("div");
  readonly element = h(
    "section",
    { class: "card", "aria-label": "Penalty sweep" },
    h("h2", {}, "What the penalty buys"),
    h(
      "p",
      { class: "hint" },
      "The penalty ties the cells' slopes together. Theory guarantees a stability constant of at least ",
      maths("1 - a^{-1/2}"),
      ". A greater a is safer, but it makes the matrix worse conditioned.",
    ),
    this.control,
    this.findings,
  );

  offer(job: Solved, signal: AbortSignal): void {
    this.element.hidden = !job.result.penalty || job.result.newton !== undefined;
    fill(this.findings);
    fill(
      this.control,
      button(`Sweep a from ${FACTORS[0]} to ${FACTORS.at(-1)}`, () => this.run(job, signal)),
    );
  }

  private async run(job: Solved, outer: AbortSignal): Promise<void> {
    const stop = new AbortController();
    const signal = AbortSignal.any([outer, stop.signal]);
    const status = h("span", { class: "hint", role: "status" });
    const figures = h("details");
    const results = new Map<number, Result | undefined>();
    fill(
      this.control,
      button("Stop", () => stop.abort()),
      status,
    );
    fill(
      this.findings,
      h("div", { class: "pair" }, this.stability.element, this.condition.element),
      figures,
    );
    try {
      for (const a of FACTORS) {
        this.draw(results, figures);
        status.textContent = `Solving with a = ${a}…`;
        const result = await solveAside(
          { ...sweptSpec(job), a },
          signal,
          (job) => job.result,
        ).catch((error) => {
          if (error instanceof Refusal && error.problem.code === "not_positive_definite")
            return undefined;
          throw error;
        });
        results.set(a, result);
      }
      this.draw(results, figures);
      const failed = FACTORS.findLast((a) => !results.get(a));
      const breakdown =
        failed === undefined
          ? ""
          : ` At a = ${failed} the matrix is not positive definite, and the method fails.`;
      fill(
        this.control,
        h(
          "p",
          { role: "status" },
          `On one mesh with ${count(results.get(FACTORS.at(-1)!)!.dofs)} unknowns.${breakdown}`,
        ),
      );
    } catch (error) {
      if (!outer.aborted)
        fill(
          this.control,
          button("Sweep again", () => this.run(job, outer)),
          !signal.aborted && complaint(error),
        );
    }
  }

  private draw(results: Map<number, Result | undefined>, figures: HTMLElement): void {
    const pointsOf = (key: "stability" | "condition"): [number, number][] =>
      [...results].map(([a, result]) => [a, result?.[key] ?? NaN]);
    const guarantee = (a: number): number => 1 - 1 / Math.sqrt(a);
    const curve = Array.from({ length: 41 }, (_, i): [number, number] => [
      10 ** (i / 20),
      guarantee(10 ** (i / 20)),
    ]);
    this.stability.show([
      { label: "Measured", points: pointsOf("stability"), colour: 0 },
      { label: "Guaranteed: 1 − 1/√a", points: curve, dash: [6, 4] },
    ]);
    this.condition.show([
      { label: "Condition number of the matrix", points: pointsOf("condition"), colour: 1 },
    ]);
    const rows = [...results].map(([a, result]) => [
      String(a),
      a > 1 ? figure(guarantee(a)) : "none",
      result ? figure(result.stability) : "fails",
      figure(result?.condition, 3),
    ]);
    fill(
      figures,
      h("summary", {}, "The figures of the sweep"),
      table(["a", "Guaranteed", "Measured", "Condition"], rows),
    );
  }
}
