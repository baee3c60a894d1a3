import assert from "node:assert/strict";
import { test } from "node:test";

import {
  PHONE,
  assertCostsAsInFlowc,
  carry,
  centre,
  example,
  flowc,
  names,
  planInOrder,
  row,
  withPage,
} from "./browser.js";

const reviews = example("reviews.flow");
const PLAN = ["reviews", "low_stars", "has_text", "language", "english", "sentiment", "report"];
const outcome = (page) => page.locator("#outcome").textContent();

test("a dragged task changes the cost before it is dropped, to what flowc gives", () =>
  withPage(reviews, {}, async (page) => {
    await carry(page, "sentiment", "language");
    assert.deepEqual(await names(page), [
      "reviews",
      "low_stars",
      "has_text",
      "sentiment",
      "language",
      "english",
      "report",
    ]);
    await assertCostsAsInFlowc(page, reviews);
    await page.mouse.up();
    assert.equal(
      await outcome(page),
      "Your order: 14.93 min, 170.3% more than the plan and 80.0% less than the written order",
    );
    await page.getByRole("button", { name: "The plan" }).click();
    assert.deepEqual(await names(page), PLAN);
  }));

test("an illegal drop is refused with its reason, and changes nothing", () =>
  withPage(reviews, {}, async (page) => {
    const refusals = [
      ["sentiment", "low_stars", "sentiment cannot run before has_text (“both fail on an empty text”)"],
      ["language", "sentiment", "language cannot run after english (the field lang)"],
      ["low_stars", "reviews", "low_stars cannot run before reviews (a source always runs first)"],
      ["report", "english", "report cannot run before sentiment (a sink always runs last)"],
    ];
    for (const [name, onto, reason] of refusals) {
      await carry(page, name, onto);
      await page.mouse.up();
      assert.equal(await page.locator(".refusal").textContent(), `Not allowed: ${reason}`);
      assert.deepEqual(await names(page), PLAN);
    }
  }));

test("Escape ends a drag where it began", () =>
  withPage(reviews, {}, async (page) => {
    await carry(page, "low_stars", "english");
    assert.notDeepEqual(await names(page), PLAN);
    await page.keyboard.press("Escape");
    await page.mouse.up();
    assert.deepEqual(await names(page), PLAN);
  }));

test("the keyboard alone chooses and moves a task", () =>
  withPage(reviews, {}, async (page) => {
    for (const key of ["Tab", "ArrowDown", "Shift+ArrowUp"]) await page.keyboard.press(key);
    assert.deepEqual((await names(page)).slice(1, 3), ["has_text", "low_stars"]);
    await assertCostsAsInFlowc(page, reviews);
    for (const key of ["Alt+ArrowDown", "Shift+ArrowDown"]) await page.keyboard.press(key);
    assert.match(await outcome(page), /has_text cannot run after language/);
    assert.deepEqual(await names(page), PLAN);
  }));

test("the page and flowc agree on each of many moves, legal or not", async () => {
  const generated = flowc("gen --tasks 30 --family etl --seed 3");
  for (const text of [generated, example("nightly.flow"), example("barrier.flow")]) {
    // `rows` holds for the written order, which the constraints that force an order would change.
    const flow = text.replace("rows: 9000", "sel: 9000/45M").replace("rows: 100 ", "sel: 100/3000 ");
    await withPage(text, {}, async (page) => {
      let [seed, refused] = [7, 0];
      const below = (limit) => (seed = (seed * 48271) % 2147483647) % limit;
      for (let round = 0; round < 25; round++) {
        const order = await names(page);
        const [upper, isDown] = [1 + below(order.length - 3), below(2) === 1];
        await (await row(page, order[isDown ? upper : upper + 1])).focus();
        await page.keyboard.press(isDown ? "Shift+ArrowDown" : "Shift+ArrowUp");
        const swapped = order.toSpliced(upper, 2, order[upper + 1], order[upper]);
        const isRefused = (await page.locator(".refusal").count()) > 0;
        assert.deepEqual(await names(page), isRefused ? order : swapped);
        if (isRefused) assert.throws(() => planInOrder(flow, swapped), /E209/);
        else await assertCostsAsInFlowc(page, flow);
        refused += isRefused;
      }
      assert.ok(refused > 0 && refused < 25);
    });
  }
});

test("records come back from below the range of a float", () => {
  const tasks = ["1e-200", "1e-200", "1e200", "1e200", "0.5", "1"].map(
    (sel, at) => `task t${at} { cost: 1, sel: ${sel} }`,
  );
  const flow = `${tasks.join("\n")}\nt0 before t1 before t2 before t3 before t4, t5`;
  return withPage(flow, {}, async (page) => {
    await carry(page, "t5", "t4");
    assert.match(await outcome(page), /^Your order: 3,/);
    await assertCostsAsInFlowc(page, flow, { hasEnds: false });
  });
});

test("the script writes each figure as flowc does", async () => {
  const priced = (cost) =>
    `source in { rows: 1234567 }\nmap a { cost: ${cost} }\nfilter b { cost: ${cost}, sel: 0.0371 }\nsink out`;
  const flows = ["$0.0123", "$1e-12", "3e-9 €", "7.3ns", "1.7h", "3.3e9", "1.1e-13"].map(priced);
  for (const flow of [
    ...flows,
    priced("1ms").replace("a { cost: 1ms", "a { cost: 9s").replace("0.0371", "1e-4"),
    reviews,
    example("tweets.flow"),
  ]) {
    const figures = (page, side) => page.locator(`#${side} :is(.records, .cost)`).allTextContents();
    await withPage(flow, {}, async (page) => {
      await page.getByRole("button", { name: "As written" }).click();
      assert.deepEqual(await figures(page, "planned"), await figures(page, "written"));
      assert.equal(
        await page.locator("#outcome data").textContent(),
        await page.locator(".totals dd").first().textContent(),
      );
    });
  }
});

test("a drag to the edge of the window scrolls a long chain", () => {
  const flow = Array.from({ length: 90 }, (_, at) => `task t${at} { cost: 1 }`).join("\n");
  return withPage(flow, { viewport: { width: 1200, height: 600 } }, async (page) => {
    const [x, y] = await centre(await row(page, "t0"));
    await page.mouse.move(x, y);
    await page.mouse.down();
    await page.mouse.move(x, 590, { steps: 4 });
    await page.waitForFunction(() => document.querySelector("#planned li:last-child .name").textContent === "t0");
  });
});

test("on a phone, a finger drags by the grip, and the buttons move the tapped task", () =>
  withPage(reviews, PHONE, async (page) => {
    await (await row(page, "has_text")).tap();
    await page.getByRole("button", { name: "Move the chosen task up" }).tap();
    assert.deepEqual((await names(page)).slice(1, 4), ["has_text", "low_stars", "language"]);

    const [x, from] = await centre((await row(page, "low_stars")).locator(".grip"));
    const [, to] = await centre(await row(page, "language"));
    const finger = await page.context().newCDPSession(page);
    for (const [type, y] of [["touchStart", from], ["touchMove", (from + to) / 2], ["touchMove", to], ["touchEnd"]]) {
      await finger.send("Input.dispatchTouchEvent", { type, touchPoints: y ? [{ x, y }] : [] });
    }
    await page.locator("#planned li:nth-child(4):not(.dragged)", { hasText: "low_stars" }).waitFor();
    await assertCostsAsInFlowc(page, reviews);
  }));
