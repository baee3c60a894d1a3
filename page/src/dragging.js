// Dragging a row of a list, with a mouse or a finger.

import { element } from "./facts.js";

/**
 * @typedef {object} Drag
 * @property {(place: number) => void} over The pointer has come to this place of the list.
 * @property {(dropped: boolean) => void} end
 */

/** This near to the edge of what can be seen, in pixels, the page scrolls. */
const SCROLL_ZONE = 36;

/**
 * @param {HTMLElement} list Its rows are all of one height.
 * @param {(row: HTMLElement) => Drag} begin
 * @returns {void}
 */
export function startDragging(list, begin) {
  list.addEventListener("pointerdown", (down) => {
    const row = down.target instanceof Element ? down.target.closest("li") : null;
    // A finger drags only by the grip. Elsewhere it scrolls the page.
    const isGripped = down.target instanceof Element && down.target.matches(".grip");
    if (!row || !down.isPrimary || down.button !== 0 || (down.pointerType === "touch" && !isGripped)) return;
    row.focus({ preventScroll: true });
    row.setPointerCapture(down.pointerId);
    row.classList.add("dragged");

    const [drag, listening] = [begin(row), new AbortController()];
    let [y, place] = [down.clientY, placeAt(list, down.clientY)];
    /** @type {() => void} */
    const follow = () => {
      if (place !== placeAt(list, y)) drag.over((place = placeAt(list, y)));
    };
    /** @type {() => void} */
    const scroll = () => {
      if (listening.signal.aborted) return;
      const [{ top, bottom }, floor] = [list.getBoundingClientRect(), element("#desk").getBoundingClientRect().top];
      if (y < down.clientY && top < 0) scrollBy(0, Math.min(y - SCROLL_ZONE, 0) / 3);
      if (y > down.clientY && bottom > floor) scrollBy(0, Math.max(y - floor + SCROLL_ZONE, 0) / 3);
      follow();
      requestAnimationFrame(scroll);
    };
    /** @type {(dropped: boolean) => void} */
    const end = (dropped) => {
      listening.abort();
      row.classList.remove("dragged");
      drag.end(dropped);
    };
    /** @type {(event: PointerEvent) => void} */
    const move = (event) => {
      y = event.clientY;
      follow();
    };
    const { signal } = listening;
    row.addEventListener("pointermove", move, { signal });
    row.addEventListener("pointerup", () => end(true), { signal });
    row.addEventListener("lostpointercapture", () => end(false), { signal });
    addEventListener("keydown", (event) => event.key === "Escape" && end(false), { signal });
    requestAnimationFrame(scroll);
  });
}

/**
 * @param {HTMLElement} list
 * @param {number} y
 * @returns {number}
 */
function placeAt(list, y) {
  const [{ top, height }, rows] = [list.getBoundingClientRect(), list.childElementCount];
  return Math.min(Math.max(Math.floor(((y - top) / height) * rows), 0), rows - 1);
}
