// What flowc has put into the page. Tasks go by their place in the written order.

/**
 * @typedef {object} Task
 * @property {string} name
 * @property {string} about
 * @property {string | null} comment
 * @property {number} cost For each record.
 * @property {number} sel
 * @property {"source" | "sink" | null} end
 */

/** @typedef {[earlier: number, later: number, reason: string]} Tie The reason is HTML that flowc has escaped. */

/**
 * @typedef {object} Chain
 * @property {number} records Those that enter the first task.
 * @property {{ symbol: string, seconds: number }[] | null} times The units to choose from, in rising order, if costs are times.
 * @property {string | null} currency
 * @property {{ row: number, total: number }} digits
 * @property {number} fullCost What a full bar stands for.
 * @property {number} fullRecords
 * @property {number} notable A smaller share of the cost gets no figure.
 * @property {boolean} countsInPercent
 */

/** @type {{ tasks: Task[], ties: Tie[], chain: Chain | null }} */
export const facts = JSON.parse(element("#facts").textContent);

/** For each task, its ties to earlier tasks and to later ones. */
export const tiesOf = facts.tasks.map(() => ({
  needs: /** @type {Tie[]} */ ([]),
  neededBy: /** @type {Tie[]} */ ([]),
}));
for (const tie of facts.ties) {
  at(tiesOf, tie[0]).neededBy.push(tie);
  at(tiesOf, tie[1]).needs.push(tie);
}

/**
 * @param {string} selector
 * @param {ParentNode} within
 * @returns {HTMLElement}
 */
export function element(selector, within = document) {
  const found = within.querySelector(selector);
  if (!(found instanceof HTMLElement)) throw new Error(`the page has no ${selector}`);
  return found;
}

/**
 * @template T
 * @param {ArrayLike<T>} list
 * @param {number} index
 * @returns {T}
 */
export function at(list, index) {
  const item = list[index];
  if (item === undefined) throw new RangeError(`there is no item ${index}`);
  return item;
}

/**
 * An element that holds the contents. A string among them stays text.
 * @param {string} tag
 * @param {string} className
 * @param {(string | Node)[]} contents
 * @returns {HTMLElement}
 */
export function make(tag, className, ...contents) {
  const made = document.createElement(tag);
  made.className = className;
  made.append(...contents);
  return made;
}

/**
 * @param {number} task
 * @returns {HTMLElement}
 */
export function nameOf(task) {
  return make("code", "", at(facts.tasks, task).name);
}

/**
 * @param {Tie} tie
 * @returns {HTMLElement}
 */
export function reasonOf(tie) {
  const reason = make("span", "reason");
  reason.innerHTML = `(${tie[2]})`;
  return reason;
}
