// Runs the real daemon on loopback, and opens its page in Chromium.
import assert from "node:assert/strict";
import { execSync, spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { chromium } from "playwright-core";

export const BINARY = process.env.BIHARMD ?? "build/biharmd";

export async function startDaemon() {
  const folder = mkdtempSync(join(tmpdir(), "biharmd-"));
  const db = join(folder, "jobs.db");
  const env = Object.fromEntries(
    Object.entries(process.env).filter(([name]) => !name.startsWith("BIHARMD_")),
  );
  const daemon = spawn(BINARY, ["serve", "--port", "0", "--db", db], {
    env,
    stdio: ["ignore", "ignore", "pipe"],
  });
  const [line] = await once(daemon.stderr, "data");
  daemon.stderr.resume();
  const stop = async () => {
    daemon.kill("SIGKILL");
    await once(daemon, "exit");
    rmSync(folder, { recursive: true });
  };
  return { url: `${/http:\/\/127\.0\.0\.1:\d+/.exec(line)[0]}/`, db, stop };
}

export function startBrowser() {
  return chromium.launch({
    executablePath: process.env.CHROMIUM ?? execSync("command -v chromium").toString().trim(),
    args: ["--enable-unsafe-swiftshader", "--disable-quic"],
  });
}

/** A new visitor. `leave` fails if a script threw, the policy was broken or another host was asked. */
export async function visit(browser, url, { prepare, ...options } = {}) {
  const context = await browser.newContext({ viewport: { width: 1440, height: 900 }, ...options });
  const page = await context.newPage();
  const faults = [];
  page.setDefaultTimeout(60_000);
  page.on("pageerror", (error) => faults.push(error.stack));
  page.on(
    "console",
    (message) =>
      /Content Security Policy|Trusted/.test(message.text()) && faults.push(message.text()),
  );
  page.on(
    "request",
    (request) =>
      new URL(request.url()).origin !== new URL(url).origin && faults.push(request.url()),
  );
  if (prepare) await page.addInitScript(prepare);
  await page.goto(url);
  const leave = async () => {
    await context.close();
    assert.deepEqual(faults, []);
  };
  return { page, leave };
}

export function settled(page) {
  return page.locator(".workbench:not(.outdated) .headline").waitFor();
}

export async function solve(page) {
  await page.getByRole("button", { name: "Solve", exact: true }).click();
  await settled(page);
}
