// Times the page in Chromium, on loopback: the medians of five visits.
import { settled, startBrowser, startDaemon, visit } from "./harness.mjs";

const ROUNDS = 5;
const LARGE = {
  domain: "unit-square",
  f: 1,
  degree: 2,
  mesh: { cells: 320 },
  report: ["estimate"],
};

const browser = await startBrowser();

/** Seconds from the start of navigation to the first picture, and to that of the result. */
async function timeVisit(url) {
  const { page, leave } = await visit(browser, url);
  await settled(page);
  const times = await page.evaluate(() =>
    performance.getEntriesByName("picture").map(({ startTime }) => startTime / 1000),
  );
  await leave();
  return [times[0], times.at(-1)];
}

async function report(title, measure) {
  const rounds = [];
  for (let round = 0; round < ROUNDS; round++) rounds.push(await measure());
  const median = (times) => times.sort((a, b) => a - b)[ROUNDS >> 1].toFixed(2);
  const [first, last] = [0, 1].map((i) => median(rounds.map((times) => times[i])));
  console.log(`${title}: first picture ${first} s, result ${last} s`);
}

await report("first visit, empty cache", async () => {
  const daemon = await startDaemon();
  return timeVisit(daemon.url).finally(daemon.stop);
});
const daemon = await startDaemon();
const job = await (
  await fetch(`${daemon.url}v1/solve`, { method: "POST", body: JSON.stringify(LARGE) })
).json();
await report("first visit, result cached", () => timeVisit(daemon.url));
await report(`a job of ${job.result.cells} cells`, () => timeVisit(`${daemon.url}#job=${job.id}`));
await Promise.all([daemon.stop(), browser.close()]);
