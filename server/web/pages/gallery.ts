// The examples, each with a picture of its solution.
import { solveAside } from "../api/client";
import { loadField } from "../api/field";
import type { Example, Spec } from "../api/types";
import { h } from "../dom";
import { maths } from "../maths";
import { paint, viewOf } from "../see/paint";
import { scaleFor } from "../see/scale";
import { heightAt, slice } from "../see/slice";
import { firstBendingMode } from "../see/stage";

const SMALL_DOFS = 2500;

/** From a coarse solve, which after the first visitor comes from the cache. */
function paintThumbnail(
  canvas: HTMLCanvasElement,
  { spec, thumbnail }: Example,
  signal: AbortSignal,
): Promise<void> {
  const changes: Spec = thumbnail ?? {};
  const adapt = spec.mesh || changes.mesh ? undefined : { max_dofs: SMALL_DOFS };
  return solveAside({ ...spec, report: [], adapt, ...changes }, signal, async (job) => {
    const whole = await loadField(job, `mode=${firstBendingMode(job)}`, 12_000, signal);
    const field = whole.solid ? slice(whole, heightAt(whole, 0.5)) : whole;
    const look = {
      scale: scaleFor(field, "u", !!job.result.eigenvalues),
      contours: true,
      mesh: false,
    };
    paint(canvas, field, viewOf(field.box, canvas.width, canvas.height, 20), look);
    canvas.classList.add("painted");
  });
}

export function gallery(examples: Example[], signal: AbortSignal): HTMLElement {
  let painting = Promise.resolve(); // one at a time, so that a class does not flood the queue
  const card = (example: Example): HTMLElement => {
    const canvas = h("canvas", { width: 560, height: 320, "aria-hidden": "true" });
    painting = painting.then(() => paintThumbnail(canvas, example, signal)).catch(() => undefined);
    return h(
      "a",
      { class: "card example", href: `#example=${example.name}` },
      canvas,
      h("h3", {}, example.title),
      maths(example.tex),
      h("p", {}, example.description),
    );
  };
  const groups = [...new Set(examples.map(({ group }) => group))];
  return h(
    "div",
    { class: "page" },
    h("h1", {}, "Gallery"),
    h("p", { class: "lead" }, "Open a problem, then change anything in it."),
    groups.map((title) => [
      h("h2", {}, title),
      h("div", { class: "examples" }, examples.filter(({ group }) => group === title).map(card)),
    ]),
  );
}
