import assert from "node:assert/strict";
import { test } from "node:test";

import { PHONE, carry, example, names, row, withPage } from "./browser.js";

const reviews = example("reviews.flow");
const lines = (page, selector) => page.locator(selector).allTextContents();

test("without JavaScript, it has the saving, both orders and the tables, and no dead control", () =>
  withPage(reviews, { javaScriptEnabled: false }, async (page) => {
    assert.equal(await page.locator("h1").textContent(), "The plan saves 92.6%");
    assert.equal(
      (await names(page, "written")).join(" "),
      "reviews has_text sentiment language english low_stars report",
    );
    assert.equal((await names(page)).join(" "), "reviews low_stars has_text language english sentiment report");
    assert.equal(await page.locator(".lines path").count(), 7);
    const text = await page.locator("body").innerText();
    for (const words of [
      "91.4%\tmove sentiment after low_stars",
      "language before english, for the field lang",
      "may be",
    ]) {
      assert.ok(text.includes(words), words);
    }
    assert.equal(await page.getByRole("button").count(), 0);
  }));

test("bars on both sides have one scale, also when the reader's order outgrows it", () =>
  withPage(
    "task a { cost: 10 }\ntask wide { cost: 1, sel: 4 }\ntask narrow { cost: 1, sel: 50% }",
    {},
    async (page) => {
      const bar = (side) =>
        page
          .locator(`#${side} [data-task="0"] .cost`)
          .evaluate((it) => parseFloat(getComputedStyle(it, "::before").width));
      const ratio = async () => Math.round((100 * (await bar("planned"))) / (await bar("written"))) / 100;
      assert.equal(await ratio(), 0.5);
      await carry(page, "a", "wide");
      assert.equal(await ratio(), 2);
    },
  ));

test("pointing shows what a task needs and what needs it", () =>
  withPage(reviews, {}, async (page) => {
    await (await row(page, "language")).hover();
    assert.deepEqual(await lines(page, "#details p"), [
      "language map · costs 700 µs a record",
      "Needs has_text (“both fail on an empty text”)",
      "Needed by english (the field lang)",
    ]);
    await page.locator("#written li", { hasText: "english" }).hover();
    assert.deepEqual(await lines(page, "#planned .needs .name"), ["has_text", "language"]);
    assert.deepEqual(await lines(page, "li.neededBy"), []);
  }));

test("a flow with segments keeps its graphs, and pointing finds every copy", () =>
  withPage(example("segments.flow"), {}, async (page) => {
    await page.locator(".task", { hasText: "recent" }).first().hover();
    assert.deepEqual(await lines(page, ".task.pointed > text:first-of-type"), ["recent", "recent", "recent"]);
    assert.match((await lines(page, "#details p"))[2], /^Needed by once \(a dedupe is passed only by/);
    assert.equal(await page.getByRole("button").count(), 0);
  }));

const AWKWARD = [
  "</script><script>alert(1)</script>",
  "<img src=x onerror=alert(1)>",
  '" onmouseover="alert(1)',
  "<!-- <script>",
  "a & b &lt; {c}",
  "back\\slash ${x}",
  "two  spaces",
  "مرشح 🧹",
  "__proto__",
];

test("awkward names and comments stay text", async () => {
  for (const awkward of [AWKWARD, [...AWKWARD, "odd ` tick <b>"]]) {
    const quoted = awkward.map((name) => JSON.stringify(name));
    const comment = `${AWKWARD[0]} \`x\` ${AWKWARD[1]}`;
    const tasks = quoted.map(
      (name, at) => `task ${name} { cost: ${20 - at}, sel: 50%, writes: [${at < 2 ? quoted[1] : name}] } // ${comment}`,
    );
    const body = `source in\n${tasks.join("\n")}\nsink out\n`;
    const tie = `${quoted[2]} before ${quoted[3]} // ${comment}`;
    const assertNoMarkup = async (page) => {
      assert.equal(await page.title(), awkward[0]);
      assert.equal(await page.locator("img, b:not([class]), [onmouseover]").count(), 0);
      assert.equal(await page.locator("script").count(), 2);
    };
    await withPage(`flow ${quoted[0]}\n${body}${tie}`, {}, async (page) => {
      assert.deepEqual(await names(page, "written"), ["in", ...awkward, "out"]);
      const tables = (await lines(page, "table")).join();
      for (const name of awkward) {
        await (await row(page, name)).hover();
        assert.deepEqual([(await lines(page, "#details code"))[0], await lines(page, "#details q")], [name, [comment]]);
        assert.ok(tables.includes(name), name);
      }
      for (const [name, onto, reason] of [
        [awkward[3], awkward[2], comment],
        [awkward[1], awkward[0], awkward[1]],
      ]) {
        await carry(page, name, onto);
        await page.mouse.up();
        assert.ok((await page.locator(".refusal .reason").textContent()).includes(reason));
      }
      await assertNoMarkup(page);
    });
    await withPage(`flow ${quoted[0]}\nsegment ${quoted[1]} {\n${body}}`, {}, async (page) => {
      assert.deepEqual(await lines(page, "figure:first-child .task > text:first-of-type"), ["in", ...awkward, "out"]);
      await assertNoMarkup(page);
    });
  }
});

test("on a phone, nothing is wider than the screen", async () => {
  const longName = `task ${"long".repeat(40)} { cost: 9 }\ntask keep { cost: 1, sel: 1% }`;
  for (const flow of [example("crawl.flow"), example("segments.flow"), longName]) {
    await withPage(flow, PHONE, async (page) => {
      assert.equal(await page.evaluate(() => document.documentElement.scrollWidth), PHONE.viewport.width);
    });
  }
});

test("names are readable in light and in dark", async () => {
  const luminance = (colour) => {
    const [red, green, blue] = colour.match(/\d+/g).map((part) => ((part / 255 + 0.055) / 1.055) ** 2.4);
    return 0.2126 * red + 0.7152 * green + 0.0722 * blue + 0.05;
  };
  for (const colorScheme of ["light", "dark"]) {
    await withPage(example("crawl.flow"), { colorScheme }, async (page) => {
      const paper = luminance(await page.evaluate(() => getComputedStyle(document.body).backgroundColor));
      assert.equal(paper > 0.5, colorScheme === "light");
      for (const ink of await page
        .locator(".name, h1")
        .evaluateAll((all) => all.map((it) => getComputedStyle(it).color))) {
        assert.ok(Math.max(luminance(ink) / paper, paper / luminance(ink)) >= 4.5, `${ink} in ${colorScheme}`);
      }
    });
  }
});
