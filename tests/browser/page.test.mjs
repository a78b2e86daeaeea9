import assert from "node:assert/strict";
import { execSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { after, before, test } from "node:test";
import { BINARY, settled, solve, startBrowser, startDaemon, visit } from "./harness.mjs";

// Timoshenko and Woinowsky-Krieger, for f = 1 and D = 1.
const CLAMPED_SQUARE = 0.00126532;
const SUPPORTED_SQUARE = 0.00406235;

const TWO_TRIANGLES = `$MeshFormat\n2.2 0 8\n$EndMeshFormat
$PhysicalNames\n1\n1 7 "<b>rim</b>"\n$EndPhysicalNames
$Nodes\n4\n1 0 0 0\n2 1 0 0\n3 1 1 0\n4 0 1 0\n$EndNodes
$Elements\n6\n1 1 2 7 1 1 2\n2 1 2 7 1 2 3\n3 1 2 7 1 3 4\n4 1 2 7 1 4 1
5 2 2 1 1 1 2 3\n6 2 2 1 1 1 3 4\n$EndElements\n`;

let browser, daemon;
before(async () => ([browser, daemon] = await Promise.all([startBrowser(), startDaemon()])));
after(() => Promise.all([browser.close(), daemon.stop()]));

// WebGL in software is slow, so only the tests that are about it have it.
function withoutWebGL() {
  const getContext = HTMLCanvasElement.prototype.getContext;
  HTMLCanvasElement.prototype.getContext = function (kind, ...rest) {
    return kind === "2d" ? getContext.call(this, kind, ...rest) : null;
  };
}

function scenario(name, options, steps) {
  test(name, async () => {
    const { page, leave } = await visit(browser, daemon.url + (options.at ?? ""), {
      prepare: withoutWebGL,
      ...options,
    });
    await steps(page).finally(leave);
  });
}

const press = (page, name) => page.getByRole("button", { name, exact: true }).click();
const numbersIn = (text) =>
  text
    .replaceAll("−", "-")
    .match(/-?\d+\.?\d*/g)
    .map(Number);
const headline = async (page) => numbersIn(await page.locator(".headline .value").textContent())[0];
const close = (value, truth, tolerance) =>
  assert.ok(Math.abs(value / truth - 1) < tolerance, `${value} is not ${truth}`);

/** The share of an element's screenshot that is neither grey nor white. */
async function colourful(locator) {
  const bytes = [...(await locator.screenshot())];
  return locator.page().evaluate(async (bytes) => {
    const image = await createImageBitmap(new Blob([new Uint8Array(bytes)]));
    const pen = new OffscreenCanvas(image.width, image.height).getContext("2d");
    pen.drawImage(image, 0, 0);
    const { data } = pen.getImageData(0, 0, image.width, image.height);
    return (
      data.filter((red, i) => i % 4 === 0 && Math.abs(red - data[i + 1]) > 30).length /
      (data.length / 4)
    );
  }, bytes);
}

/** Clicks points of the drawing, while it shows the unit square. */
async function clickOn(page, ...points) {
  const { x, y, width, height } = await page.locator(".plate").boundingBox();
  for (const [u, v] of points) await page.mouse.click(x + u * width, y + (1 - v) * height);
}

async function sketchSquare(page) {
  await settled(page);
  await page.getByLabel("Shape", { exact: true }).selectOption("unit-square");
  await page
    .getByRole("button", { name: "Edge from (0, 0) to (1, 0)" })
    .waitFor({ state: "attached" });
}

async function sharedSpec(page) {
  await page.getByRole("button", { name: "Share" }).click();
  const spec = JSON.parse(await page.getByLabel("Spec", { exact: true }).inputValue());
  await press(page, "Close");
  return spec;
}

scenario(
  "a first visit shows a solved example, in 2D and 3D",
  { prepare: undefined },
  async (page) => {
    await page.getByText("true deflection at this point is guaranteed to lie between").waitFor();
    const [lower, upper] = numbersIn(await page.locator(".enclosure").textContent());
    assert.ok(
      lower < (await headline(page)) && (await headline(page)) < upper && upper < 1.01 * lower,
    );
    assert.ok((await colourful(page.locator(".map"))) > 0.3);
    await page.locator(".relief canvas").hover();
    await page.locator(".readout").getByText("u ≈").waitFor();
    assert.ok((await colourful(page.locator(".relief"))) > 0.1);
    await page.locator(".story .katex").waitFor();
  },
);

scenario(
  "without WebGL the map works, by keyboard too",
  { at: "#example=clamped-square" },
  async (page) => {
    await page.getByText("needs WebGL").waitFor();
    await page.locator(".map canvas").press("Enter");
    const reading = page.locator(".readout").getByText("u =");
    close(numbersIn(await reading.textContent())[0], CLAMPED_SQUARE, 1e-4);
    for (const quantity of ["mxx", "indicator"]) {
      await page.getByLabel("Quantity").selectOption(quantity);
      assert.ok((await colourful(page.locator(".map"))) > 0.05);
    }
  },
);

scenario("draw, support, solve and read a value", {}, async (page) => {
  await sketchSquare(page);
  await press(page, "New outline");
  await clickOn(page, [0, 0], [0.5, 0], [0.5, 0.5], [0, 0.5], [0, 0]);
  await press(page, "Simply supported");
  await page
    .getByRole("button", { name: "Edge from (0, 0) to (0.5, 0)" })
    .waitFor({ state: "attached" });
  await clickOn(page, [0.5, 0], [1, 0.5], [0.5, 1]);
  await page.getByRole("button", { name: "(0, 0.5) to (0, 0): Clamped" }).press("Enter");
  await page.getByLabel("Load f").fill("2^4");
  await solve(page);
  close(await headline(page), SUPPORTED_SQUARE, 1e-4);
  await page.locator(".map canvas").hover();
  close(
    numbersIn(await page.locator(".readout").getByText("u ≈").textContent())[0],
    SUPPORTED_SQUARE,
    2e-3,
  );
});

scenario("holes, slits and point loads are drawn, and undone", {}, async (page) => {
  await sketchSquare(page);
  await press(page, "Hole");
  await clickOn(page, [0.2, 0.2], [0.4, 0.2], [0.3, 0.4], [0.2, 0.2]);
  await press(page, "Slit");
  await clickOn(page, [1, 0.5], [0.7, 0.5]);
  await press(page, "Point load");
  await clickOn(page, [0.5, 0.7], [0.8, 0.8]);
  await press(page, "Undo");
  await press(page, "Free");
  await page.getByRole("button", { name: "(0.4, 0.2) to (0.3, 0.4)" }).press("Enter");
  await solve(page);
  const { domain, point_loads } = await sharedSpec(page);
  assert.equal(
    JSON.stringify([domain.holes, domain.slits]),
    "[[[[0.2,0.2],[0.4,0.2],[0.3,0.4]]],[[[1,0.5],[0.7,0.5]]]]",
  );
  assert.deepEqual(point_loads, [{ at: [0.5, 0.7], value: 1 }]);
  const free = page.getByRole("row", { name: /^Free/ }).getByRole("cell").nth(2);
  close(Number(await free.textContent()), Math.hypot(0.1, 0.2), 1e-5);
});

scenario("a disk's rim is one edge", {}, async (page) => {
  await settled(page);
  await page.getByLabel("Shape", { exact: true }).selectOption("unit-disk");
  await page.locator("#side-1").waitFor({ state: "detached" });
  await page.locator("#side-0").press("Enter");
  await solve(page);
  close(await headline(page), 5 / 64, 5e-3);
});

scenario("a bad formula is explained at its field, as text", {}, async (page) => {
  await settled(page);
  const load = page.getByLabel("Load f");
  await load.fill("1 + sinn(x)");
  await page
    .locator('[data-pointer="/f"] + .error')
    .getByText(/column 5.*sin/is)
    .waitFor();
  assert.equal(await load.getAttribute("aria-invalid"), "true");
  await load.fill("<img src=x onerror=alert(1)>");
  await load.press("Enter");
  await page.getByText("Not solved").waitFor();
  assert.equal(await page.locator("main img").count(), 0);
  await load.fill("1/(x + 0.5)"); // only solving finds a pole
  await load.press("Enter");
  await page.locator('[data-pointer="/f"] + .error').getByText("without bound").waitFor();
  await load.fill("2");
  await solve(page);
  assert.equal(await page.locator(".error").count(), 0);
});

scenario("the mesh grows until the job is cancelled", {}, async (page) => {
  await settled(page);
  await page.getByLabel("Most unknowns").fill("2000000");
  await page.getByLabel("Share of the error").fill("0.1");
  await press(page, "Solve");
  await page.locator('[data-shows="preview"]').waitFor();
  const pictures = await page.evaluate(() => performance.getEntriesByName("picture").length);
  while ((await page.evaluate(() => performance.getEntriesByName("picture").length)) === pictures)
    await page.waitForTimeout(50);
  await page.getByText(/Mesh \d+: .* unknowns/).waitFor();
  await press(page, "Cancel");
  await page.getByText("Cancelled.").waitFor();
  const { jobs } = await (await fetch(`${daemon.url}v1/jobs?limit=1`)).json();
  assert.equal(jobs[0].status, "cancelled");
});

scenario("a link restores the state, and the command gives the same result", {}, async (page) => {
  await sketchSquare(page);
  await page.getByLabel("Material").selectOption("Steel");
  await page.getByLabel("Load f").fill("1e5*(1 + x)");
  await page.getByLabel("Method").selectOption("argyris");
  await solve(page);
  await page.getByLabel("Quantity").selectOption("von_mises");
  await page.getByRole("button", { name: "Share" }).click();
  const link = await page.getByLabel("Link", { exact: true }).inputValue();
  const command = await page.getByLabel("Command", { exact: true }).inputValue();
  const job = JSON.parse(execSync(`${command} --silent --noproxy 127.0.0.1`));
  assert.equal(job.spec.method, "argyris");

  const friend = await visit(browser, link, { prepare: withoutWebGL });
  await settled(friend.page);
  assert.equal(await friend.page.getByLabel("Load f").inputValue(), "1e5*(1 + x)");
  assert.equal(await friend.page.getByLabel("Quantity").inputValue(), "von_mises");
  close(await headline(friend.page), job.result.max.u, 1e-6);
  await friend.page.goto(link.slice(0, -9));
  await friend.page.getByText("damaged or cut short").waitFor();
  await friend.leave();
});

scenario("a Gmsh file is dropped, and its named curve supported", {}, async (page) => {
  await settled(page);
  await page
    .locator("input[type=file]")
    .setInputFiles({ name: "a.msh", mimeType: "text/plain", buffer: Buffer.from("no mesh") });
  await page.locator('[data-pointer="/domain"] + .error').waitFor();
  const dataTransfer = await page.evaluateHandle((text) => {
    const transfer = new DataTransfer();
    transfer.items.add(new File([text], "square.msh"));
    return transfer;
  }, TWO_TRIANGLES);
  await page.locator(".board").dispatchEvent("drop", { dataTransfer });
  await press(page, "Add a named curve");
  assert.equal(await page.getByLabel("Curve").inputValue(), "<b>rim</b>");
  await solve(page);
  close(await headline(page), SUPPORTED_SQUARE, 1e-4);
});

scenario(
  "runs are overlaid, and a is swept",
  { at: "#example=convergence-study" },
  async (page) => {
    const plot = page.getByRole("region", { name: "Convergence" });
    await plot.getByText("Slope −1, the best possible").waitFor();
    await press(page, "Add degrees 2 to 5");
    const slope = await plot.getByText(/True error, c0ip, degree 5.*slope/).textContent();
    close(numbersIn(slope).at(-1), -2, 0.12);
    await page.getByRole("button", { name: "Sweep a" }).click();
    await page.getByText("not positive definite").waitFor();
    const rows = await page
      .getByRole("region", { name: "Penalty sweep" })
      .locator("tbody tr")
      .evaluateAll((rows) =>
        rows.map((row) => [...row.cells].map((cell) => Number(cell.textContent))),
      );
    const proved = rows.filter(([a]) => a > 1);
    assert.equal(proved.length, 6);
    for (const [a, , measured] of proved)
      assert.ok(measured >= 1 - 1 / Math.sqrt(a) && measured <= 1);
  },
);

scenario("a structure keeps its keys in the form", { at: "#example=plywood" }, async (page) => {
  // Navier's series, with the grain along the sheet and across it.
  await settled(page);
  close(await headline(page), 0.00702839, 1e-5);
  await page.getByLabel("Angle", { exact: true }).fill("90");
  await page.getByLabel("Thickness").fill("0.018 + 0*x");
  await solve(page);
  close(await headline(page), 0.00388839, 1e-5);

  await page.goto(`${daemon.url}#example=raft`);
  await page.getByText("The foundation's reaction is −7.71675×10⁶").waitFor(); // columns and weight
  await page.getByLabel("Foundation", { exact: true }).fill('{"k": 6e7}');
  const loads = JSON.parse(await page.getByLabel("Patch loads").inputValue());
  assert.equal(loads.length, 6);
  await page.getByLabel("Equation", { exact: true }).selectOption("vibration");
  assert.deepEqual((await sharedSpec(page)).patch_loads, loads);

  await page.getByLabel("Shape", { exact: true }).selectOption("unit-square");
  const { patch_loads, foundation, boundary } = await sharedSpec(page);
  assert.deepEqual([patch_loads, foundation, boundary], [undefined, { k: 6e7 }, "free"]);
});

scenario("modes swing, and are downloaded", { at: "#example=chladni" }, async (page) => {
  await settled(page);
  assert.equal(await page.getByLabel("Mode", { exact: true }).inputValue(), "3");
  assert.match(await page.locator(".tile.bound").textContent(), /modes have none/);
  const still = () => page.locator(".map canvas").evaluate((canvas) => canvas.toDataURL());
  for (const first = await still(); (await still()) === first;);
  await page.getByLabel("Swing").uncheck();
  for (const [format, start] of [
    ["PNG", /^.PNG/],
    ["CSV", /^x,y,u,/],
    ["VTU", /VTKFile/],
  ]) {
    const [download] = await Promise.all([
      page.waitForEvent("download"),
      press(page, `Download as ${format}`),
    ]);
    assert.match(readFileSync(await download.path(), "latin1").slice(0, 200), start);
  }
});

scenario(
  "on a dark phone every page fits, and earlier jobs open",
  { viewport: { width: 360, height: 740 }, colorScheme: "dark" },
  async (page) => {
    const go = async (name, last) => {
      await page.getByRole("link", { name, exact: true }).click();
      await last.waitFor();
      assert.equal(await page.evaluate(() => document.documentElement.scrollWidth), 360);
    };
    await go("Workbench", page.locator(".headline"));
    const value = await headline(page);
    assert.equal(await page.locator("html").getAttribute("data-theme"), "dark");
    await go("API", page.getByRole("heading", { name: "POST /v1/solve" }));
    await go("Jobs", page.locator(".job").first());
    await page.getByRole("link", { name: "L-shape: bending" }).first().click();
    await page.getByRole("heading", { name: "L-shape: bending" }).waitFor();
    await settled(page);
    assert.equal(await headline(page), value);
    await go("Gallery", page.locator(".example:last-child .painted").last());
    await page.locator(".example canvas:not(.painted)").last().waitFor({ state: "detached" });
  },
);

test("a server with tokens asks for one, and the page keeps it", async () => {
  const locked = await startDaemon();
  const token = execSync(`${BINARY} token add student --db ${locked.db}`).toString();
  const { page, leave } = await visit(browser, locked.url, { prepare: withoutWebGL });
  try {
    await page.getByLabel("Token", { exact: true }).fill("wrong");
    await press(page, "Sign in");
    await page.getByText("not known").waitFor();
    await page.getByLabel("Token", { exact: true }).fill(token);
    await press(page, "Sign in");
    await settled(page);
    await page.reload();
    await settled(page);
    await press(page, "Sign out");
    await page.getByLabel("Token", { exact: true }).waitFor();
  } finally {
    await leave().finally(locked.stop);
  }
});

scenario("time steps play back", {}, async (page) => {
  await settled(page);
  await page.getByLabel("Equation").selectOption("cahn-hilliard");
  await page.getByLabel("Edge length").fill("0.2");
  await page.getByLabel("Steps", { exact: true }).fill("6");
  await solve(page);
  await page.getByRole("slider", { name: "Time step" }).press("Home");
  await page.getByText("Step 0, t = 0").waitFor();
  await press(page, "Play");
  await page.getByText("Step 6, t = 1.2×10⁻⁵").waitFor();
  const masses = numbersIn(await page.getByText("The mass is").textContent());
  assert.equal(masses[0], masses[1]);
  close(masses[0], 3 * 0.63, 0.02);
});

scenario(
  "an image and its mask are uploaded, and the restored one comes back",
  {},
  async (page) => {
    await settled(page);
    await page.getByLabel("Equation").selectOption("inpainting");
    const whiteBand = async (name, ...box) => {
      const url = await page.evaluate((box) => {
        const pen = Object.assign(document.createElement("canvas"), {
          width: 32,
          height: 32,
        }).getContext("2d");
        pen.fillStyle = "white";
        pen.fillRect(...box.slice(0, 4));
        pen.clearRect(...box.slice(4));
        return pen.canvas.toDataURL();
      }, box);
      const [chooser] = await Promise.all([page.waitForEvent("filechooser"), press(page, name)]);
      await chooser.setFiles({
        name: "a.png",
        mimeType: "image/png",
        buffer: Buffer.from(url.split(",")[1], "base64"),
      });
      await page.getByRole("img", { name }).waitFor();
    };
    await whiteBand("Image…", 0, 10, 32, 12, 12, 0, 8, 32);
    await whiteBand("Mask…", 12, 0, 8, 32, 0, 0, 0, 0);
    await solve(page);
    const restored = page.getByRole("img", { name: "Restored" });
    await restored.waitFor();
    const tones = await restored.evaluate((canvas) =>
      [4, 16].map((y) => canvas.getContext("2d").getImageData(16, y, 1, 1).data[0]),
    );
    assert.deepEqual(tones, [0, 255]);
  },
);
