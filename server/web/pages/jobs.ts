// The user's earlier jobs.
import { call, read, solved } from "../api/client";
import type { Job, JobList } from "../api/types";
import { button, complaint, fill, h } from "../dom";
import { count, describeMethod, domainKind } from "../format";
import { equationIn } from "../pose/equations";
import { shapeTitle } from "../pose/shapes";
import { headlineOf } from "../understand/headline";

export function jobTitle({ spec }: Job): string {
  if (spec.title?.trim()) return spec.title;
  return `${shapeTitle(domainKind(spec))}: ${equationIn(spec).title.replace(/^(?!Monge)./, (first) => first.toLowerCase())}`;
}

function entry(job: Job, trouble: HTMLElement): HTMLElement {
  const { f } = job.spec;
  const [name, value] = job.result ? headlineOf(solved(job)) : [job.problem?.detail ?? "", ""];
  const remove = (): Promise<unknown> =>
    call(`jobs/${job.id}`, { method: "DELETE" }).then(
      () => item.remove(),
      (error) => fill(trouble, complaint(error)),
    );
  const item = h(
    "li",
    { class: "card job" },
    h(
      "div",
      {},
      h("a", { href: `#job=${job.id}` }, jobTitle(job)),
      h(
        "p",
        { class: "hint" },
        f !== undefined && `f = ${String(f).slice(0, 80)}; `,
        describeMethod(job.spec),
        job.result && `; ${count(job.result.dofs)} unknowns`,
      ),
    ),
    h("div", {}, h("strong", {}, value), h("p", { class: "hint" }, name)),
    h(
      "div",
      {},
      h("span", { class: `badge ${job.status}` }, job.status),
      h(
        "p",
        { class: "hint" },
        new Date(job.created).toLocaleString([], { dateStyle: "medium", timeStyle: "short" }),
      ),
    ),
    button("Delete", remove, { "aria-label": `Delete ${jobTitle(job)}` }),
  );
  return item;
}

export function jobList(signal: AbortSignal): HTMLElement {
  const list = h("ul", { class: "stack jobs" });
  const footer = h("div");
  const trouble = h("div");
  const load = async (path: string): Promise<void> => {
    fill(footer, h("progress", { "aria-label": "Loading" }));
    try {
      const { jobs, next } = await read<JobList>(path, { signal });
      const found = await Promise.allSettled(
        jobs.map(({ id }) => read<Job>(`jobs/${id}`, { signal })),
      );
      for (const job of found)
        if (job.status === "fulfilled") list.append(entry(job.value, trouble));
      const empty =
        !list.hasChildNodes() &&
        h("p", {}, "There are no jobs yet. Solve something on the workbench.");
      fill(footer, next ? button("Older jobs", () => load(next.replace("/v1/", ""))) : empty);
    } catch (error) {
      fill(footer, complaint(error));
    }
  };
  void load("jobs?limit=15");
  return h(
    "div",
    { class: "page" },
    h("h1", {}, "Jobs"),
    h("p", { class: "lead" }, "Newest first. Open one to see it again, or to go on from it."),
    trouble,
    list,
    footer,
  );
}
