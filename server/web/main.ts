// The URL's fragment chooses the page, or what the workbench opens.
import { post, read } from "./api/client";
import type { Capabilities, Check, Example, Examples, Job, Spec } from "./api/types";
import { offerSignOut } from "./api/token";
import { complaint, fill, h } from "./dom";
import { gallery } from "./pages/gallery";
import { jobList, jobTitle } from "./pages/jobs";
import { reference } from "./pages/reference";
import { Workbench } from "./pages/workbench";
import { LINK_PREFIX, decodeState } from "./pose/share";
import { switchTheme } from "./theme";

type Page = (signal: AbortSignal) => HTMLElement | Promise<HTMLElement>;

/** The form shows a spec's own keys, in the server's spelling and without its other defaults. */
async function respelled(spec: Spec): Promise<Spec> {
  const checked = await post<Check>("check", spec);
  return Object.fromEntries(Object.entries(checked.spec).filter(([key]) => key in spec));
}

async function openOn(workbench: Workbench, fragment: string, examples: Example[]): Promise<void> {
  const [kind, name] = fragment.split("=");
  if (fragment.startsWith(LINK_PREFIX)) {
    const { spec, choice = {} } = await decodeState(fragment);
    workbench.open({ spec: await respelled(spec).catch(() => spec), choice });
  } else if (kind === "#job") {
    const job = await read<Job>(`jobs/${encodeURIComponent(name)}`);
    workbench.open({ spec: job.spec, choice: {} }, h("h1", {}, jobTitle(job)), job);
  } else {
    workbench.openExample(examples.find((example) => example.name === name) ?? examples[0]);
  }
}

async function start(main: HTMLElement): Promise<void> {
  const [capabilities, { examples }] = await Promise.all([
    read<Capabilities>("capabilities"),
    read<Examples>("examples"),
  ]);
  const pages: Partial<Record<string, Page>> = {
    "#gallery": (signal) => gallery(examples, signal),
    "#jobs": jobList,
    "#api": reference,
  };
  const workbench = new Workbench(capabilities);
  const other = h("div");
  let visit = new AbortController();
  let opened = false;
  fill(main, workbench.element, other);

  const navigate = async (): Promise<void> => {
    const fragment = location.hash;
    const page = pages[fragment];
    visit.abort();
    const { signal } = (visit = new AbortController());
    for (const link of document.querySelectorAll<HTMLAnchorElement>("nav a"))
      link.ariaCurrent = link.hash === (page ? fragment : "") ? "page" : null;
    workbench.element.hidden = page !== undefined;
    fill(other);
    scrollTo(0, 0);
    try {
      if (page) fill(other, await page(signal));
      else if (opened && (fragment === "" || fragment === workbench.fragment))
        history.replaceState(null, "", workbench.fragment);
      else await openOn(workbench, fragment, examples);
      opened ||= !page;
    } catch (error) {
      if (signal.aborted) return;
      workbench.element.hidden = true;
      fill(
        other,
        h(
          "div",
          { class: "page" },
          complaint(error),
          h("a", { href: "#gallery" }, "Open an example instead"),
        ),
      );
    }
  };
  addEventListener("hashchange", () => void navigate());
  await navigate();
}

const main = document.querySelector("main")!;
document.getElementById("theme")!.onclick = switchTheme;
offerSignOut();
start(main).catch((error) => fill(main, h("div", { class: "page" }, complaint(error))));
