// Opens reports in a real Chromium: $CHROMIUM, or the one on PATH. $CONCVM is the binary, or else the debug build.

import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { existsSync, mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { basename, delimiter, join, resolve } from "node:path";
import { after, test } from "node:test";
import { fileURLToPath, pathToFileURL } from "node:url";
import { chromium } from "playwright-core";

/** @typedef {import("playwright-core").Page} Page */

const root = fileURLToPath(new URL("../..", import.meta.url));
const binary = process.env.CONCVM ?? join(process.env.CARGO_TARGET_DIR ?? "target", "debug", "concvm");
const folder = mkdtempSync(join(tmpdir(), "concvm-"));
const browser = await chromium.launch({ executablePath: process.env.CHROMIUM ?? findChromium() });

after(async () => {
  await browser.close();
  rmSync(folder, { recursive: true });
});

function findChromium() {
  const names = ["chromium", "chromium-browser", "google-chrome"];
  const paths = (process.env.PATH ?? "").split(delimiter).flatMap((place) => names.map((name) => join(place, name)));
  return paths.find(existsSync) ?? assert.fail("no Chromium is on PATH; set CHROMIUM");
}

/**
 * Has concvm write a file, opens that, and fails on any console message, dialog or request for anything else.
 * @param {string} command The file's path follows it.
 * @param {string} program
 * @param {(page: Page) => Promise<void>} look
 * @param {import("playwright-core").BrowserContextOptions} [options]
 */
async function open(command, program, look, options) {
  const file = join(folder, `${basename(program)}.${command.startsWith("graph") ? "svg" : "html"}`);
  const done = spawnSync(resolve(root, binary), [...command.split(" "), file, program], { cwd: root, encoding: "utf8" });
  assert.ok(done.status === 0 || done.status === 1, String(done.error ?? done.stderr));
  const [page, address] = [await browser.newPage(options), pathToFileURL(file).href];
  /** @type {string[]} */
  const troubles = [];
  page.on("console", (message) => troubles.push(message.text()));
  page.on("pageerror", (error) => troubles.push(error.message));
  page.on("dialog", (dialog) => troubles.push(dialog.message()));
  page.on("request", (request) => request.url() === address || troubles.push(request.url()));
  await page.goto(address);
  await look(page);
  await page.close();
  assert.deepEqual(troubles, []);
}

const REPORT = "run --explore --html";

/** @type {(page: Page, selector: string) => Promise<string>} */
const text = async (page, selector) => (await page.locator(selector).allTextContents()).join("\n");

/** @type {(page: Page, ...keys: string[]) => Promise<void>} */
const press = async (page, ...keys) => {
  for (const key of keys) await page.keyboard.press(key);
};

/** @type {(page: Page, ...movers: string[]) => Promise<void>} */
const play = async (page, ...movers) => {
  await page.getByRole("button", { name: "Be the scheduler" }).click();
  for (const mover of movers) await page.locator(".move", { has: page.getByText(`Move ${mover}`, { exact: true }) }).click();
};

test("a race loses an update, and a kinder scheduler does not", () =>
  open(REPORT, "examples/1-races/lost-update.conc", async (page) => {
    assert.match(await text(page, "#verdicts"), /determinism✗ violated/);
    assert.match(await text(page, ".node.here"), /START/);
    await press(page, "ArrowRight", "ArrowRight", "ArrowRight", "ArrowLeft");
    assert.equal(await text(page, "#counter"), "step 2 of 4");
    assert.equal(await page.locator("tr.here").getAttribute("data-step"), "2");
    await press(page, "End");
    assert.equal(await text(page, ".entry"), "n1");
    assert.match(await text(page, ".node.here"), /END.*n = 1/);
    await play(page, "P", "P", "Q", "Q");
    assert.equal(await text(page, ".entry"), "n2");
    assert.match(await text(page, "#status"), /The program has ended/);
    assert.match(await text(page, ".node.here"), /END.*n = 2/);
    await page.click("#first");
    assert.equal(await text(page, ".entry"), "n0");
  }));

test("a livelock goes round its loop, and one other move breaks it", () =>
  open(REPORT, "examples/2-mutual-exclusion/fourth-attempt.conc", async (page) => {
    await press(page, "End");
    assert.match(await text(page, "#status"), /repeat for ever/);
    const [first, places] = [await text(page, ".node.here"), await text(page, ".line.here")];
    assert.match(first, /LOOP/);
    for (let step = 0; step < (await page.locator(".shown .edge.loop").count()); step += 1) await page.click("#forward");
    assert.equal(await text(page, ".line.here"), places);
    await play(page, "p", "p", "q", "q", "q", "q", "p");
    assert.equal(await text(page, ".inside h3"), "p is inside");
    await page.locator("#verdicts a").last().click();
    assert.match(await text(page, "#tabs [aria-pressed=true]"), /unbounded waiting/);
  }));

test("the philosophers' deadlock has its cycle, and can be reached by hand", () =>
  open(REPORT, "examples/7-deadlock/philosophers.conc", async (page) => {
    assert.equal(await page.locator("#processes .process:visible").count(), 5);
    assert.equal(await page.locator(".allocation .edge.path").count(), 10);
    assert.match(await text(page, ".diagram figcaption"), /part round the scenario/);
    await press(page, "End");
    assert.equal(await page.locator(".move").count(), 0);
    assert.match(await text(page, "#variables"), /fork\[1\]0 \[philosopher\[0\]\]/);
    await play(page, "philosopher[4]", "philosopher[3]", "philosopher[2]", "philosopher[1]");
    assert.doesNotMatch(await text(page, "#status"), /Deadlock/);
    await press(page, "1");
    assert.match(await text(page, "#status"), /Deadlock/);
    await press(page, "ArrowLeft", "2");
    assert.doesNotMatch(await text(page, "#status"), /Deadlock/);
    assert.ok(await page.locator(".allocation").isHidden());
    await press(page, "ArrowLeft", "1", "1", "1", "1", "1", "1");
    assert.ok(await page.locator(".allocation").isVisible());
  }));

test("write buffers show, and drain when the reader says so", () =>
  open(REPORT, "examples/3-hardware/store-buffering.conc", async (page) => {
    await play(page);
    await press(page, "1");
    assert.match(await text(page, "#variables"), /Write buffers/);
    await page.locator(".move", { hasText: "drains" }).click();
    assert.doesNotMatch(await text(page, "#variables"), /Write buffers/);
  }));

test("the page follows the system's dark mode, and has a switch", () =>
  open(REPORT, "examples/2-mutual-exclusion/peterson.conc", async (page) => {
    const background = () => page.evaluate(() => getComputedStyle(document.body).backgroundColor);
    assert.equal(await background(), "rgb(17, 20, 24)");
    await page.click("#dark");
    assert.equal(await background(), "rgb(244, 245, 247)");
  }, { colorScheme: "dark" }));

test("without its script the page still has the verdicts, the table and the pictures", () =>
  open(REPORT, "examples/7-deadlock/two-locks.conc", async (page) => {
    for (const part of ["#verdicts", ".case .scenario table", ".diagram svg", ".allocation svg"]) {
      assert.ok(await page.locator(part).isVisible(), part);
    }
  }, { javaScriptEnabled: false }));

test("a program's own text stays text", async () => {
  const program = "tests/programs/markup.conc";
  await open(REPORT, program, async (page) => {
    assert.equal(`${await text(page, ".source li")}\n`, readFileSync(join(root, program), "utf8").replaceAll("\r", ""));
    await play(page, "p", "p");
    assert.ok((await text(page, "#variables")).includes("<img src=x onerror=alert(1)> `|` \\N"));
    assert.equal(await page.locator("script").count(), 2);
    assert.equal(await page.locator("img").count(), 0);
  });
  await open("graph -o", program, async (page) => {
    assert.equal(await page.locator("parsererror, script").count(), 0);
    assert.ok((await text(page, ".node")).includes('s = "</script><!--"'));
  });
});

/** Runs in the page, with the browser's own measures of the text. */
function misplacedTexts() {
  const parts = [...document.querySelectorAll(".node, .edge")];
  /** @param {Element} part */
  const frameOf = (part) => /** @type {Element} */ (part.querySelector("rect")).getBoundingClientRect();
  return parts.flatMap((part) => {
    const frame = frameOf(part);
    const isCovered = parts.filter((other) => other !== part).map(frameOf).some((other) => {
      return other.left < frame.right && frame.left < other.right && other.top < frame.bottom && frame.top < other.bottom;
    });
    const texts = [...part.querySelectorAll("text")].map((line) => line.getBoundingClientRect());
    return isCovered || texts.some((line) => line.left < frame.left || line.right > frame.right) ? [part.textContent] : [];
  });
}

for (const [program, states] of Object.entries({
  "examples/2-mutual-exclusion/first-attempt.conc": 16,
  "tests/cases/interleaving/last-writer-wins.conc": 5,
  "examples/2-mutual-exclusion/fourth-attempt.conc": 45,
})) {
  test(`${basename(program)} draws ${states} states, and no text overlaps`, () =>
    open("graph --atomicity statement -o", program, async (page) => {
      assert.equal(await page.locator(".node").count(), states);
      assert.deepEqual(await page.evaluate(misplacedTexts), []);
    }));
}
