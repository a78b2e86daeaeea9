// What a run of time steps has to show besides its frames.
import type { Result, Solved } from "../api/types";
import { button, fill, h, save, table, type Child } from "../dom";
import { figure } from "../format";
import { fromBase64, pngCanvas } from "../pose/upload";
import { Chart } from "./chart";

const MOST_ROWS = 100;

export function restoration({ spec, result: { image_base64: restored } }: Solved): Child {
  if (!restored) return undefined;
  const { equation } = spec;
  const given =
    typeof equation === "object" && equation.type === "inpainting" ? equation.image_base64 : "";
  const picture = (base64: string, label: string): HTMLElement =>
    h("figure", {}, pngCanvas(base64, label), h("figcaption", { class: "hint" }, label));
  const download = (): void =>
    save("restored.png", new Blob([fromBase64(restored)], { type: "image/png" }));
  return h(
    "section",
    { class: "card" },
    h(
      "div",
      { class: "heading" },
      h("h2", {}, "The restored image"),
      button("↓ restored.png", download),
    ),
    h("div", { class: "pair" }, picture(given, "Damaged"), picture(restored, "Restored")),
  );
}

export class Evolution {
  private readonly chart = new Chart({ label: "Time step" }, { label: "Free energy" });
  private readonly words = h("p", { class: "hint" });
  private readonly figures = h("details");
  readonly element = h(
    "section",
    { class: "card", "aria-label": "Energy and mass" },
    h("h2", {}, "Energy and mass"),
    this.words,
    this.chart.element,
    this.figures,
  );

  show({ steps = [] }: Result): void {
    this.element.hidden = steps.length === 0;
    this.words.textContent = `The mass is ${figure(steps.at(0)?.mass, 10)} after the first step, and ${figure(steps.at(-1)?.mass, 10)} after the last.`;
    this.chart.show([
      { label: "Free energy", points: steps.map(({ energy }, i) => [i + 1, energy]), colour: 0 },
    ]);
    const rows = steps
      .map(({ time, mass, energy }, i) => [
        String(i + 1),
        figure(time),
        figure(mass, 10),
        figure(energy, 8),
      ])
      .filter((_, i) => (i + 1) % Math.ceil(steps.length / MOST_ROWS) === 0);
    fill(
      this.figures,
      h("summary", {}, "The figures by step"),
      table(["Step", "Time", "Mass", "Energy"], rows),
    );
  }
}
