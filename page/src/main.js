import { element, facts } from "./facts.js";
import { startMoving } from "./moving.js";
import { startPointing } from "./pointing.js";

const hint = element("#hint");
startPointing();
hint.append("Point at a task to see what it needs and what needs it.");
if (facts.chain) {
  startMoving(facts.chain);
  const how = matchMedia("(hover: hover)").matches ? "or choose it and press Shift with ↑ or ↓" : "by its grip";
  hint.append(` To try another order, drag a task on the right ${how}.`);
}
hint.hidden = false;
