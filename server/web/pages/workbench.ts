// Where a problem is posed, solved and looked at.
import { follow, isPending, post, solved } from "../api/client";
import { loadPreview } from "../api/field";
import type { Capabilities, Example, Job, Progress, Solved, Spec } from "../api/types";
import { button, fill, h, type Child } from "../dom";
import { count, figure } from "../format";
import { maths } from "../maths";
import { Draft } from "../pose/draft";
import { Form } from "../pose/form";
import { encodeState, openShareDialog, type State } from "../pose/share";
import { Sketch } from "../pose/sketch";
import { Stage, type Choice } from "../see/stage";
import { accuracy } from "../understand/accuracy";
import { Convergence } from "../understand/convergence";
import { details, warningList } from "../understand/details";
import { Evolution, restoration } from "../understand/evolution";
import { headline } from "../understand/headline";
import { Sweep } from "../understand/sweep";

const PHASES: Partial<Record<string, string>> = {
  mesh: "meshing",
  assemble: "assembling",
  solve: "solving",
  estimate: "estimating the error",
  bound: "bounding the error",
  error: "measuring the error",
  report: "reporting",
};

function progressWords({ phase, level, latest, step, steps, epsilon }: Progress): string {
  if (steps) return `Time step ${step} of ${steps}.`;
  if (epsilon) return `Solving with ε = ${figure(epsilon, 2)}.`;
  const last =
    latest &&
    ` The last had ${count(latest.dofs)} unknowns${latest.eta === undefined ? "" : ` and the estimate ${figure(latest.eta, 2)}`}.`;
  return `Mesh ${level + 1}: ${PHASES[phase] ?? phase}.${last ?? ""}`;
}

export class Workbench {
  private readonly draft = new Draft();
  private readonly form: Form;
  private readonly sketch = new Sketch(this.draft);
  private readonly stage = new Stage();
  private readonly convergence = new Convergence();
  private readonly sweep = new Sweep();
  private readonly evolution = new Evolution();
  private readonly story = h("div", { class: "story" });
  private readonly status = h("div", { class: "status" });
  private readonly summary = h("div", { class: "stack" });
  private readonly analysis = h("div", { class: "stack" });
  private readonly tabs = [
    button("Result", () => this.showSketch(false)),
    button("Draw and support", () => this.showSketch(true)),
  ];
  private readonly board = h(
    "section",
    { class: "card board" },
    h("div", { class: "heading" }, h("div", { class: "segments" }, this.tabs), this.status),
    this.stage.element,
    this.sketch.element,
  );
  readonly element: HTMLElement;
  private run = new AbortController(); // ends when another problem is solved
  private running?: Promise<Job>;
  private posed?: Spec; // the draft that is on the stage, or on its way there
  /** The fragment of the link to what is on the stage. */
  fragment = "#";

  constructor(capabilities: Capabilities) {
    const share = button("Share: link, curl, JSON", () =>
      openShareDialog({ spec: this.draft.spec, choice: this.stage.choice }),
    );
    this.form = new Form(
      this.draft,
      capabilities,
      {
        solve: () => void this.solve(),
        showSketch: () => this.showSketch(true, true),
        showOutline: (strokes) => this.sketch.showOutline(strokes),
      },
      h("div", { class: "row" }, h("button", { class: "primary" }, "Solve"), share),
    );
    this.element = h(
      "div",
      { class: "workbench" },
      h("div", { class: "stack top" }, this.story, this.board, this.summary),
      this.form.element,
      this.analysis,
    );
    this.element.ondragover = (event) => event.preventDefault();
    this.element.ondrop = (event) => {
      const file = event.dataTransfer?.files[0];
      if (!file) return;
      event.preventDefault();
      if (this.draft.spec.domain) this.form.openMesh(file);
    };
    this.draft.onChange(() => this.noteEdit());
    this.showSketch(false);
  }

  openExample({ title, tex, description, spec }: Example): void {
    this.open({ spec, choice: { quantity: "u" } }, [
      h("h1", {}, title),
      maths(tex),
      h("p", {}, description),
    ]);
  }

  open({ spec, choice }: State, story: Child = h("h1", {}, "A shared problem"), job?: Job): void {
    this.posed = spec;
    this.draft.load(spec);
    fill(this.story, story);
    void this.solve(choice, job);
  }

  complain(error: unknown): void {
    this.form.complain(error, true);
  }

  private noteEdit(): void {
    const { posed } = this;
    const { spec } = this.draft;
    if (spec === posed) return;
    if (spec.domain && (spec.domain !== posed?.domain || spec.boundary !== posed?.boundary))
      this.showSketch(true);
    if (!this.running) fill(this.status, h("span", { class: "stale" }, "Changed: press Solve"));
  }

  private showSketch(sketching: boolean, scroll = false): void {
    this.sketch.element.hidden = !sketching;
    this.stage.element.hidden = sketching;
    this.tabs.forEach((tab, i) => (tab.ariaPressed = String(i === Number(sketching))));
    if (scroll) this.board.scrollIntoView({ block: "nearest" });
  }

  private cancel(): void {
    this.running?.then((job) => post(`jobs/${job.id}/cancel`)).catch(() => undefined);
  }

  /** Shows the job's progress and its growing mesh, until it ends. */
  private async watch(job: Job, signal: AbortSignal): Promise<Job> {
    const words = h("span", { role: "status" }, "Waiting for a worker.");
    const previews = new AbortController();
    let busy = false;
    const preview = async (): Promise<void> => {
      busy = true;
      const field = await loadPreview(job.id, previews.signal).catch(() => undefined);
      if (field && !previews.signal.aborted) this.stage.preview(field);
      setTimeout(() => (busy = false), 150);
    };
    if (isPending(job))
      fill(
        this.status,
        h("progress", { "aria-label": "Solving" }),
        words,
        button("Cancel", () => this.cancel()),
      );
    const started = performance.now();
    return follow(job, signal, (progress) => {
      words.textContent = progressWords(progress);
      if (!busy && progress.phase !== "mesh" && performance.now() > started + 100) void preview();
    }).finally(() => previews.abort());
  }

  private async solve(choice?: Partial<Choice>, earlier?: Job): Promise<void> {
    if (!earlier && this.draft.spec !== this.posed) {
      this.cancel();
      fill(this.story, h("h1", {}, "Your problem"));
    }
    this.run.abort();
    const { signal } = (this.run = new AbortController());
    const spec = (this.posed = this.draft.spec);
    this.form.clear();
    this.element.classList.add("outdated");
    this.running = earlier ? Promise.resolve(earlier) : post<Job>("jobs", spec);
    try {
      const submitted = await this.running;
      signal.throwIfAborted();
      this.showSketch(false, !choice);
      const job = await this.watch(submitted, signal);
      if (job.status === "cancelled")
        return void fill(this.status, h("span", { role: "status" }, "Cancelled."));
      await this.stage.show(solved(job), choice);
      signal.throwIfAborted();
      fill(this.status);
      this.explain(solved(job), signal);
      await this.remember(spec);
    } catch (error) {
      if (signal.aborted) return;
      fill(this.status, h("span", { class: "stale" }, "Not solved: see the form"));
      this.complain(error);
    } finally {
      if (!signal.aborted) this.running = undefined;
    }
  }

  private explain(job: Solved, signal: AbortSignal): void {
    this.element.classList.remove("outdated");
    fill(this.summary, restoration(job), headline(job, signal), warningList(job.result));
    fill(
      this.analysis,
      !job.result.newton && accuracy(job.result),
      this.evolution.element,
      this.convergence.element,
      this.sweep.element,
      details(job.result),
    );
    this.convergence.show(job, signal);
    this.sweep.offer(job, signal);
    this.evolution.show(job.result);
  }

  /** So that a reload comes back to this problem. */
  private async remember(spec: Spec): Promise<void> {
    this.fragment = (await encodeState({ spec })) ?? "#";
    if (!this.element.hidden) history.replaceState(null, "", this.fragment);
  }
}
