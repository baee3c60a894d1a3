// Lets the reader move a task of a chain, by dragging, by keyboard or with the buttons.

import { ChainView } from "./chain.js";
import { startDragging } from "./dragging.js";
import { at, element, facts, make, nameOf, reasonOf } from "./facts.js";
import { obstacleOf, withMove } from "./order.js";
import { tasksAt } from "./pointing.js";

/** @import { Chain } from "./facts.js" */
/** @import { Obstacle } from "./order.js" */

/**
 * @param {ChainView} view
 * @param {number} mover
 * @param {number} way −1 for up, and 1 for down.
 * @param {Obstacle} obstacle
 * @returns {void}
 */
function refuse(view, mover, way, { task, tie }) {
  const end = at(facts.tasks, mover).end ?? at(facts.tasks, task).end;
  const reason = tie ? reasonOf(tie) : `(a ${end} always runs ${end === "source" ? "first" : "last"})`;
  const words = [nameOf(mover), ` cannot run ${way < 0 ? "before" : "after"} `, nameOf(task), " ", reason];
  element("#outcome").append(make("span", "refusal", "Not allowed: ", ...words));
  at(view.rows, task).classList.add("obstacle");
}

/**
 * @param {Chain} chain
 * @returns {void}
 */
export function startMoving(chain) {
  const view = new ChainView(chain);
  /** @type {(order: number[], held?: number) => void} */
  const show = (order, held) => {
    view.list.querySelector(".obstacle")?.classList.remove("obstacle");
    view.show(order, held);
  };

  // One row is the list's stop for the Tab key, and the one that the buttons move.
  let chosen = view.order.find((task) => !at(facts.tasks, task).end) ?? 0;
  /** @type {(task: number) => void} */
  const choose = (task) => {
    at(view.rows, chosen).tabIndex = -1;
    at(view.rows, (chosen = task)).tabIndex = 0;
  };
  element(".chains").addEventListener("focusin", (event) => {
    tasksAt(event.target).forEach(choose);
    ["#up", "#down"].forEach((button) => element(button).removeAttribute("disabled"));
  });

  /** @type {(way: number) => void} */
  const step = (way) => {
    const from = view.order.indexOf(chosen);
    if (view.order[from + way] === undefined) return;
    const obstacle = obstacleOf(view.order, from, from + way);
    show(obstacle ? view.order : withMove(view.order, from, from + way), chosen);
    if (obstacle) refuse(view, chosen, way, obstacle);
    at(view.rows, chosen).focus();
    at(view.rows, chosen).scrollIntoView({ block: "nearest" });
  };

  element(".chains").addEventListener("keydown", (event) => {
    const way = { ArrowUp: -1, ArrowDown: 1 }[event.key];
    if (!way) return;
    event.preventDefault();
    if (event.shiftKey || event.altKey) return step(way);
    view.rows[view.order[view.order.indexOf(chosen) + way] ?? chosen]?.focus();
  });
  element("#up").addEventListener("click", () => step(-1));
  element("#down").addEventListener("click", () => step(1));
  element("#as-written").addEventListener("click", () => show(view.written));
  element("#as-planned").addEventListener("click", () => show(view.planned));
  // The focus stays on the row, so that the details do not change under a finger that is about to tap.
  element("#trial .buttons").addEventListener("mousedown", (event) => event.preventDefault());

  startDragging(view.list, (row) => {
    const [start, mover] = [view.order, at(tasksAt(row), 0)];
    const from = start.indexOf(mover);
    let to = from;
    /** @type {(isDropped: boolean) => void} */
    const place = (isDropped) => {
      const [obstacle, way] = [obstacleOf(start, from, to), Math.sign(to - from)];
      // While it is held, the row waits at the obstacle. Dropped beyond it, it goes back.
      show(withMove(start, from, !obstacle ? to : isDropped ? from : obstacle.place - way), mover);
      if (obstacle) refuse(view, mover, way, obstacle);
    };
    return {
      over(under) {
        to = under;
        place(false);
      },
      end: (dropped) => (dropped ? place(true) : show(start, mover)),
    };
  });

  view.rows.forEach((row, task) => at(facts.tasks, task).end || row.append(make("span", "grip")));
  choose(chosen);
  show(view.planned);
  element(".chains").classList.add("movable");
  element("#trial").hidden = false;
}
