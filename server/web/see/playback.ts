// Steps through the frames of a job in time.
import { loadField, type Field } from "../api/field";
import type { Solved } from "../api/types";
import { button, h } from "../dom";
import { figure } from "../format";

const PIECES = 30_000;
const FRAME_MILLISECONDS = 80;
const LONGEST_PLAY = 150; // frames; of more, some are skipped

export class Playback {
  /** The time step that shows. */
  step: number;
  private readonly last: number;
  private readonly slider: HTMLInputElement;
  private readonly toggle = button("Play", () => this.setPlaying(!this.playing));
  private readonly clock = h("output");
  readonly element: HTMLElement;
  private playing = false;
  private busy = false;

  constructor(
    private readonly job: Solved,
    private readonly signal: AbortSignal,
    private readonly show: (frame: Field) => void,
    private readonly complain: (error: unknown) => void,
  ) {
    this.step = job.result.steps!.length;
    this.last = Math.ceil(this.step / job.result.frame_stride!);
    this.slider = h("input", {
      type: "range",
      max: this.last,
      value: this.last,
      "aria-label": "Time step",
    });
    this.slider.oninput = () => this.setPlaying(false);
    this.element = h("div", { class: "playback" }, this.toggle, this.slider, this.clock);
    this.tellTime();
  }

  private wantedStep(): number {
    return Math.min(
      this.slider.valueAsNumber * this.job.result.frame_stride!,
      this.job.result.steps!.length,
    );
  }

  private tellTime(): void {
    this.clock.textContent = `Step ${this.step}, t = ${figure(this.job.result.steps![this.step - 1]?.time ?? 0, 3)}`;
  }

  private setPlaying(playing: boolean): void {
    if (playing && this.slider.valueAsNumber === this.last) this.slider.valueAsNumber = 0;
    this.playing = playing;
    this.toggle.textContent = playing ? "Pause" : "Play";
    if (this.busy) return;
    this.busy = true;
    this.catchUp()
      .catch(this.complain)
      .finally(() => (this.busy = false));
  }

  /** One frame at a time, until it has reached the slider. */
  private async catchUp(): Promise<void> {
    while (this.playing || this.step !== this.wantedStep()) {
      const step = this.wantedStep();
      const pause = new Promise((resume) => setTimeout(resume, FRAME_MILLISECONDS));
      this.show(await loadField(this.job, `step=${step}`, PIECES, this.signal));
      this.step = step;
      this.tellTime();
      await pause;
      if (this.playing && this.slider.valueAsNumber === this.last) this.setPlaying(false);
      if (this.playing) this.slider.valueAsNumber += Math.ceil(this.last / LONGEST_PLAY);
    }
  }
}
