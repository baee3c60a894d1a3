// Pointing at a task shows what it needs and what needs it.

import { at, element, facts, make, nameOf, reasonOf, tiesOf } from "./facts.js";

/** @import { Tie } from "./facts.js" */

const MOST_LISTED = 5;

/**
 * The tasks that an element stands for: several where like tasks became one, and none where flowc added it.
 * @param {EventTarget | null} target
 * @returns {number[]}
 */
export function tasksAt(target) {
  const holder = target instanceof Element ? target.closest("[data-task]") : null;
  return (holder?.getAttribute("data-task") ?? "").split(" ").filter(Boolean).map(Number);
}

/**
 * All the tasks that are tied to these on one side, directly or through others.
 * @param {number[]} tasks
 * @param {"needs" | "neededBy"} side
 * @returns {Set<number>}
 */
function reach(tasks, side) {
  const reached = new Set(tasks);
  for (const task of reached) {
    for (const tie of at(tiesOf, task)[side]) reached.add(tie[side === "needs" ? 0 : 1]);
  }
  tasks.forEach((task) => reached.delete(task));
  return reached;
}

/**
 * @param {number[]} tasks
 * @param {"needs" | "neededBy"} side
 * @param {Set<number>} reached
 * @returns {HTMLElement}
 */
function listTies(tasks, side, reached) {
  const end = side === "needs" ? 0 : 1;
  /** @type {Map<number, Tie>} */
  const direct = new Map(tasks.flatMap((task) => at(tiesOf, task)[side]).map((tie) => [tie[end], tie]));
  const listed = [...direct].slice(0, MOST_LISTED);
  const line = make("p", "", make("b", side, side === "needs" ? "Needs" : "Needed by"), " ");
  listed.forEach(([task, tie], index) => line.append(index > 0 ? ", " : "", nameOf(task), " ", reasonOf(tie)));
  const others = [...reached].filter((task) => !listed.some(([known]) => known === task));
  if (reached.size === 0) line.append("no other step");
  if (listed.length + others.length > MOST_LISTED) line.append(` and ${others.length} more, marked in the picture`);
  else others.forEach((task, index) => line.append(index > 0 ? ", " : ", and so ", nameOf(task)));
  return line;
}

/** @returns {void} */
export function startPointing() {
  const [comparison, details] = [element("#comparison"), element("#details")];
  const holders = [...comparison.querySelectorAll("[data-task]")].map((holder) => ({ holder, own: tasksAt(holder) }));
  const lines = [...comparison.querySelectorAll("[data-line]")];
  let shown = "";

  /** @type {(tasks: number[]) => void} */
  const show = (tasks) => {
    if (shown === tasks.join()) return;
    shown = tasks.join();
    const [needs, neededBy] = [reach(tasks, "needs"), reach(tasks, "neededBy")];
    for (const { holder, own } of holders) {
      holder.classList.toggle(
        "pointed",
        own.some((task) => tasks.includes(task)),
      );
      holder.classList.toggle(
        "needs",
        own.some((task) => needs.has(task)),
      );
      holder.classList.toggle(
        "neededBy",
        own.some((task) => neededBy.has(task)),
      );
    }
    lines.forEach((line) => line.classList.toggle("pointed", line.getAttribute("data-line") === shown));
    if (tasks.length === 0) return details.replaceChildren();
    const { about, comment, end } = at(facts.tasks, at(tasks, 0));
    const names = tasks.flatMap((task) => [nameOf(task), " "]);
    const heading = make("p", "", ...names, make("span", "reason", about), comment ? make("q", "", comment) : "");
    const ties = end
      ? [make("p", "", `A ${end} always runs ${end === "source" ? "first" : "last"}.`)]
      : [listTies(tasks, "needs", needs), listTies(tasks, "neededBy", neededBy)];
    details.replaceChildren(heading, ...ties);
  };

  // The task under the pointer, or else the one that has the focus, which is how a finger and a keyboard point.
  /** @type {(event: PointerEvent) => void} */
  const follow = (event) => {
    const under = event.type === "pointermove" && event.buttons === 0 ? tasksAt(event.target) : [];
    show(under.length > 0 ? under : tasksAt(document.activeElement));
  };
  comparison.addEventListener("pointermove", follow);
  comparison.addEventListener("pointerleave", follow);
  // A tap gives the focus by itself, but not in every browser, and not right after a swipe.
  comparison.addEventListener("pointerup", ({ target }) => {
    const holder = target instanceof Element ? target.closest("[data-task]") : null;
    if (holder instanceof HTMLElement || holder instanceof SVGElement) holder.focus({ preventScroll: true });
  });
  comparison.addEventListener("focusin", (event) => show(tasksAt(event.target)));
  comparison.addEventListener("focusout", (event) => show(tasksAt(event.relatedTarget)));
  holders.forEach(({ holder }) => holder.setAttribute("tabindex", holder instanceof SVGElement ? "0" : "-1"));
  element("#desk").hidden = false;
}
