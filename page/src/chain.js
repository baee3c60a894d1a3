// The right-hand side of the comparison, which shows whichever order the reader is trying.

import { at, element, make } from "./facts.js";
import { inUnit, percent, significant } from "./numbers.js";
import { loadsOf, totalOf } from "./order.js";
import { tasksAt } from "./pointing.js";

/** @import { Chain } from "./facts.js" */

/**
 * @param {string} side
 * @returns {HTMLElement[]}
 */
function rowsOf(side) {
  return [...element(side).querySelectorAll("li")];
}

/**
 * @param {number} cost
 * @param {number} other
 * @returns {string}
 */
function against(cost, other) {
  if (Math.abs(cost - other) <= 1e-12 * other) return "the same as";
  if (cost >= 3 * other) return `${significant(cost / other, 3)} times as much as`;
  return cost > other ? `${percent(cost / other - 1)} more than` : `${percent(1 - cost / other)} less than`;
}

export class ChainView {
  /** @param {Chain} chain */
  constructor(chain) {
    this.chain = chain;
    this.list = element("#planned ol");
    this.written = rowsOf("#written").flatMap(tasksAt);
    this.planned = rowsOf("#planned").flatMap(tasksAt);
    this.order = this.planned;
    this.writtenCost = totalOf(loadsOf(this.written, chain.records));
    this.plannedCost = totalOf(loadsOf(this.planned, chain.records));
    /** @type {HTMLElement[]} For each task. */
    this.rows = [];
    rowsOf("#planned").forEach((row, place) => (this.rows[at(this.planned, place)] = row));
  }

  /**
   * @param {number[]} order
   * @param {number} [held] A task whose row must stay in the document, to keep the pointer and the focus.
   * @returns {void}
   */
  show(order, held) {
    const anchor = held === undefined ? 0 : order.indexOf(held);
    const rows = order.map((task) => at(this.rows, task));
    for (let place = anchor - 1; place >= 0; place--) {
      if (at(rows, place + 1).previousElementSibling !== rows[place]) at(rows, place + 1).before(at(rows, place));
    }
    for (let place = anchor + 1; place < rows.length; place++) {
      if (at(rows, place - 1).nextElementSibling !== rows[place]) at(rows, place - 1).after(at(rows, place));
    }
    this.order = order;
    const is = (/** @type {number[]} */ other) => order.every((task, place) => task === other[place]);
    const heading = is(this.planned) ? "Planned" : is(this.written) ? "As written" : "Your order";
    element("#planned h2").textContent = heading;
    this.drawLines();
    this.report(heading, this.drawLoads());
  }

  /** @returns {void} */
  drawLines() {
    const [from, to] = [this.written, this.order].map((order) => new Map(order.map((task, at) => [task, at + 0.5])));
    for (const line of document.querySelectorAll("[data-line]")) {
      const task = Number(line.getAttribute("data-line"));
      const [start, end] = [from?.get(task), to?.get(task)];
      line.setAttribute("d", `M0 ${start}C1 ${start} 1 ${end} 2 ${end}`);
    }
  }

  /** @returns {number} The cost of the order. */
  drawLoads() {
    const { chain } = this;
    const loads = loadsOf(this.order, chain.records);
    const total = totalOf(loads);
    let [above, costScale, recordsScale] = ["", 1, 1];
    loads.forEach((load, place) => {
      const row = at(this.rows, at(this.order, place));
      const [cost, input, output] = [
        load.cost / chain.fullCost,
        load.input / chain.fullRecords,
        load.output / chain.fullRecords,
      ];
      [costScale, recordsScale] = [Math.max(costScale, cost), Math.max(recordsScale, input, output)];
      row.style.cssText = `--cost:${cost};--in:${input};--out:${output}`;
      const records = chain.countsInPercent ? percent(load.input) : significant(load.input, chain.digits.row);
      element(".records", row).textContent = records === above ? "" : records;
      element(".cost", row).textContent =
        load.cost > chain.notable * total ? inUnit(load.cost, chain, chain.digits.row) : "";
      above = records;
    });
    // Both sides shrink to the new largest bar, and so keep one scale.
    element(".chains").style.setProperty("--cost-scale", `${costScale}`);
    element(".chains").style.setProperty("--records-scale", `${recordsScale}`);
    return total;
  }

  /**
   * @param {string} heading
   * @param {number} cost
   * @returns {void}
   */
  report(heading, cost) {
    const figure = make("data", "", inUnit(cost, this.chain, this.chain.digits.total));
    figure.setAttribute("value", `${cost}`);
    const comparisons = [
      ...(heading === "Planned" ? [] : [`${against(cost, this.plannedCost)} the plan`]),
      ...(heading === "As written" ? [] : [`${against(cost, this.writtenCost)} the written order`]),
    ];
    element("#outcome").replaceChildren(`${heading}: `, figure, `, ${comparisons.join(" and ")}`);
  }
}
