// The form beside the stage. The server checks the draft while it is being typed.
import { Refusal, post } from "../api/client";
import type { Capabilities, Check, Spec, Stroke } from "../api/types";
import { complaint, fill, h, refill, type Child } from "../dom";
import { domainKind } from "../format";
import { Controls, clearProblem, showProblem } from "./controls";
import type { Draft } from "./draft";
import { equationIn } from "./equations";
import { meshSection, methodSection } from "./method";
import {
  checkSection,
  domainSection,
  edgeSection,
  equationSection,
  loadSection,
  materialSection,
  structureSection,
  type Upload,
} from "./physics";
import { isSolid } from "./shapes";
import { readUpload } from "./upload";

const TYPING_MILLISECONDS = 350;

export interface FormHost {
  solve(): void;
  showSketch(): void;
  showOutline(strokes: Stroke[]): void;
}

export class Form {
  private readonly sections = h("div", { class: "sections" });
  private readonly trouble = h("div");
  readonly element: HTMLFormElement;
  private extrasOpen = false;
  private checking = new AbortController();
  private outlined: unknown[] = [];

  constructor(
    private readonly draft: Draft,
    private readonly capabilities: Capabilities,
    private readonly host: FormHost,
    actions: Child,
  ) {
    this.element = h(
      "form",
      { class: "pose", "aria-label": "The problem" },
      this.sections,
      h("div", { class: "actions" }, this.trouble, actions),
    );
    this.element.onsubmit = (event) => {
      event.preventDefault();
      host.solve();
    };
    draft.onChange((edit) => {
      if (edit === "chosen") this.build();
      this.checking.abort();
      const { signal } = (this.checking = new AbortController());
      setTimeout(() => void this.check(signal), edit === "typed" ? TYPING_MILLISECONDS : 0);
    });
  }

  /** At the field that caused it, or else beside the Solve button. */
  complain(error: unknown, focus: boolean): void {
    if (focus) this.checking.abort();
    this.clear();
    if (!(error instanceof Refusal && showProblem(this.sections, error.problem, focus)))
      fill(this.trouble, complaint(error));
  }

  clear(): void {
    clearProblem(this.sections);
    fill(this.trouble);
  }

  openMesh(file: File): void {
    this.upload(file, (gmsh_base64) => {
      this.draft.setDomain({ gmsh_base64 });
      this.host.showSketch();
    });
  }

  private readonly upload: Upload = (file, use) =>
    void readUpload(file, this.capabilities.limits.body_bytes).then(use, (error) =>
      this.complain(error, true),
    );

  private build(): void {
    const c = new Controls(this.draft);
    const section = (title: string, ...content: Child[]): HTMLElement =>
      h("fieldset", {}, h("legend", {}, title), content);
    const structure = structureSection(c);
    const extras: HTMLDetailsElement = h(
      "details",
      {
        open: this.extrasOpen || this.draft.spec.exact !== undefined,
        ontoggle: () => (this.extrasOpen = extras.open),
      },
      h("summary", {}, "Exact solution, names and probes"),
      checkSection(c),
    );
    refill(
      this.sections,
      section("Problem", equationSection(c, this.upload), loadSection(c), materialSection(c)),
      this.draft.spec.domain !== undefined &&
        section(
          "Domain and supports",
          domainSection(
            c,
            (file) => this.openMesh(file),
            () => this.host.showSketch(),
          ),
          edgeSection(c),
        ),
      structure && section("Structure", structure),
      section("Finite elements", methodSection(c, this.capabilities.methods), meshSection(c)),
      extras,
    );
  }

  /** The drawing follows the domain and its edges, even while another field is wrong. */
  private async outline(signal: AbortSignal): Promise<void> {
    const { support } = equationIn(this.draft.spec);
    const { domain, boundary = support } = this.draft.spec;
    const names = support ? undefined : this.draft.spec.let;
    const parts = [domain, boundary, names];
    if (parts.every((part, i) => part === this.outlined[i])) return;
    try {
      const spec: Spec = { domain, boundary, let: names, f: 0 };
      this.host.showOutline(
        !domain || isSolid(domainKind(spec))
          ? []
          : (await post<Check>("check", spec, signal)).outline,
      );
      this.outlined = parts;
    } catch (error) {
      if (!signal.aborted && domain !== this.outlined[0]) {
        this.host.showOutline([]);
        this.outlined = [];
      }
      throw error;
    }
  }

  private async check(signal: AbortSignal): Promise<void> {
    try {
      signal.throwIfAborted();
      await this.outline(signal);
      await post("check", this.draft.spec, signal);
      if (!signal.aborted) this.clear();
    } catch (error) {
      if (!signal.aborted) this.complain(error, false);
    }
  }
}
