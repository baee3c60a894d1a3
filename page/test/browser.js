// Builds pages with flowc, and opens them in a browser that fails the test on any error or request.

import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { existsSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { delimiter, join } from "node:path";
import { after } from "node:test";
import { fileURLToPath, pathToFileURL } from "node:url";

import { chromium } from "playwright-core";

const repository = fileURLToPath(new URL("../..", import.meta.url));
const program = process.env.FLOWC ?? join(repository, "target/debug/flowc");
const folder = mkdtempSync(join(tmpdir(), "flowc-page-"));
const executablePath =
  process.env.CHROMIUM ??
  process.env.PATH.split(delimiter)
    .map((it) => join(it, "chromium"))
    .find(existsSync);
const browser = await chromium.launch({
  executablePath,
  args: ["--disable-background-networking", "--disable-component-update"],
});
after(async () => {
  await browser.close();
  rmSync(folder, { recursive: true });
});

export const PHONE = { viewport: { width: 360, height: 740 }, hasTouch: true, isMobile: true };

export const example = (name) => readFileSync(join(repository, "examples", name), "utf8");
export const flowc = (words, input) =>
  execFileSync(program, words.split(" "), { input, encoding: "utf8", stdio: "pipe" });

let pages = 0;

export async function withPage(flow, options, use) {
  const { flags = "", ...settings } = options;
  const file = join(folder, `${pages++}.html`);
  writeFileSync(file, flowc(`build - --emit html ${flags}`.trim(), flow));
  const context = await browser.newContext({ viewport: { width: 1200, height: 900 }, offline: true, ...settings });
  const [page, url, trouble] = [await context.newPage(), pathToFileURL(file).href, []];
  page.on("console", (message) => trouble.push(`console: ${message.text()}`));
  page.on("pageerror", (error) => trouble.push(`error: ${error}`));
  page.on("dialog", (dialog) => trouble.push(`dialog: ${dialog.message()}`));
  page.on("request", (request) => request.url() === url || trouble.push(`request: ${request.url()}`));
  try {
    await page.goto(url);
    await use(page);
    assert.deepEqual(trouble, []);
  } finally {
    await context.close();
  }
}

export const names = (page, side = "planned") => page.locator(`#${side} .name`).allTextContents();

export async function row(page, name) {
  return page.locator("#planned li").nth((await names(page)).indexOf(name));
}

export async function centre(locator) {
  const { x, y, width, height } = await locator.boundingBox();
  return [x + width / 2, y + height / 2];
}

/** Presses the mouse on one row and takes it to another. */
export async function carry(page, name, onto) {
  const [from, to] = [await centre(await row(page, name)), await centre(await row(page, onto))];
  await page.mouse.move(...from);
  await page.mouse.down();
  await page.mouse.move(...to, { steps: 6 });
}

/** flowc's plan for the flow when constraints force this order on it. It throws if the order is illegal. */
export function planInOrder(flow, order, { hasEnds = true } = {}) {
  const chain = (hasEnds ? order.slice(1, -1) : order).map((name) => JSON.stringify(name)).join(" before ");
  return JSON.parse(flowc("build - --emit json", `${flow}\n${chain}\n`));
}

export async function assertCostsAsInFlowc(page, flow, options) {
  const order = await names(page);
  const plan = planInOrder(flow, order, options);
  assert.deepEqual(
    plan.tasks.map((task) => task.name),
    order,
  );
  const shown = Number(await page.locator("#outcome data").getAttribute("value"));
  assert.ok(Math.abs(shown - plan.cost) <= 1e-12 * plan.cost, `${shown} on the page, ${plan.cost} in flowc`);
}
