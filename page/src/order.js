// What an order of a chain costs, and whether a move is legal. Nothing here searches.

import { at, facts, tiesOf } from "./facts.js";

/** @import { Tie } from "./facts.js" */

/** @typedef {{ input: number, output: number, cost: number }} Load */
/** @typedef {{ task: number, place: number, tie: Tie | null }} Obstacle Without a tie, a source or a sink is in the way. */

const SCALE_STEP = 2 ** 127;

/**
 * @param {number[]} order
 * @param {number} entering
 * @returns {Load[]}
 */
export function loadsOf(order, entering) {
  // The records are `scaled × SCALE_STEP ** steps`, so that they can fall below the range of a float and come back.
  let [scaled, steps] = [1, 0];
  /** @type {(factor: number) => number} */
  const times = (factor) => {
    let value = scaled * factor;
    for (let step = Math.min(Math.abs(steps), 20); step > 0; step--) value *= SCALE_STEP ** Math.sign(steps);
    return value;
  };
  /** @type {(factor: number) => void} */
  const multiply = (factor) => {
    // In two halves, as the product with a very large or very small factor may itself leave the range.
    for (const part of factor > SCALE_STEP || factor < 1 / SCALE_STEP ? [factor ** 0.5, factor ** 0.5] : [factor]) {
      for (scaled *= part; scaled > SCALE_STEP; steps++) scaled /= SCALE_STEP;
      for (; scaled > 0 && scaled < 1 / SCALE_STEP; steps--) scaled *= SCALE_STEP;
    }
  };
  multiply(entering);
  return order.map((id) => {
    const task = at(facts.tasks, id);
    const [input, cost] = [times(1), times(task.cost)];
    multiply(task.sel);
    return { input, output: times(1), cost };
  });
}

/**
 * @param {Load[]} loads
 * @returns {number}
 */
export function totalOf(loads) {
  return loads.reduce((sum, load) => sum + load.cost, 0);
}

/**
 * The nearest task that the one at `from` may not pass on its way to `to`. In a legal order, that one is tied to it
 * directly.
 * @param {number[]} order
 * @param {number} from
 * @param {number} to
 * @returns {Obstacle | null}
 */
export function obstacleOf(order, from, to) {
  const [mover, way] = [at(order, from), Math.sign(to - from)];
  const { needs, neededBy } = at(tiesOf, mover);
  const tied = new Map(way < 0 ? needs.map((tie) => [tie[0], tie]) : neededBy.map((tie) => [tie[1], tie]));
  for (let place = from + way; place !== to + way; place += way) {
    const task = at(order, place);
    if (at(facts.tasks, mover).end || at(facts.tasks, task).end) return { task, place, tie: null };
    const tie = tied.get(task);
    if (tie) return { task, place, tie };
  }
  return null;
}

/**
 * @param {number[]} order
 * @param {number} from
 * @param {number} to
 * @returns {number[]}
 */
export function withMove(order, from, to) {
  const moved = [...order];
  moved.splice(to, 0, ...moved.splice(from, 1));
  return moved;
}
