// The three figures for the error, told apart.
import type { Result } from "../api/types";
import { h, type Child } from "../dom";
import { figure, outward } from "../format";

function tile(
  kind: string,
  title: string,
  value: string | undefined,
  ...words: Child[]
): HTMLElement {
  return h(
    "div",
    { class: `tile ${kind}` },
    h("h3", {}, title),
    h("p", { class: value ? "value" : "value absent" }, value ?? "none"),
    h("p", {}, words),
  );
}

function whyNoBound({ warnings, eigenvalues }: Result): string {
  const warning = warnings.find(({ code }) => code === "no_bound");
  if (warning) return warning.message;
  if (eigenvalues)
    return "This bound is for a plate under a load, so modes have none. Where an eigenvalue has a guaranteed interval, it stands under the headline.";
  return "It was not asked for.";
}

function boundWords(result: Result): Child {
  const { bound, error } = result;
  if (!bound) return whyNoBound(result);
  return [
    "A theorem says that the error is no larger than this",
    bound.relative !== null && [
      ", which is ",
      h("strong", {}, `${outward(100 * bound.relative, 1, 2)}%`),
      " of the solution's size",
    ],
    ".",
    error &&
      error.energy > 0 &&
      ` Here it is ${figure(bound.energy / error.energy, 3)} times the true error.`,
  ];
}

export function accuracy(result: Result): HTMLElement {
  const { estimate, bound, error, hermite } = result;
  return h(
    "section",
    { class: "card" },
    h("h2", {}, "How wrong can it be?"),
    h(
      "p",
      { class: "hint" },
      "All three measure the error in the bending energy norm, which compares curvatures.",
    ),
    h(
      "div",
      { class: "tiles" },
      tile(
        "estimate",
        "Estimate",
        estimate && figure(estimate.eta, 3),
        "How badly the solution misses the equation. It falls as fast as the error and shows where to refine, but it is off by an unknown factor, so it promises nothing.",
      ),
      tile(
        "bound",
        "Guaranteed bound",
        bound ? outward(bound.energy, 1, 3) : undefined,
        boundWords(result),
      ),
      tile(
        "truth",
        "True error",
        error && figure(error.energy, 3),
        error
          ? "The distance from the exact solution that you gave. Real problems have none, which is why the other two exist."
          : "It is known only if the exact solution is. Enter one in the form to see all three side by side.",
      ),
    ),
    hermite &&
      h(
        "p",
        {},
        `Nakao's ${hermite.rigour} bounds on ‖Δ(u − uₕ)‖: ${outward(hermite.a_posteriori, 1, 3)} after solving`,
        hermite.a_priori !== undefined && `, and ${outward(hermite.a_priori, 1, 3)} beforehand`,
        ".",
      ),
    bound &&
      h(
        "details",
        {},
        h("summary", {}, "What the bound assumes"),
        h(
          "ul",
          {},
          bound.assumptions.map((text) => h("li", {}, text)),
        ),
      ),
  );
}
