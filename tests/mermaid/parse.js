// Reads a flowchart with Mermaid's own parser, and prints as JSON the text that a browser would show for it.
import { readFileSync } from "node:fs";
import { JSDOM } from "jsdom";

const { window } = new JSDOM("");
Object.assign(globalThis, { window, document: window.document });
const { default: mermaid } = await import("mermaid");

const source = readFileSync(0, "utf8");
await mermaid.parse(source);
const { db } = await mermaid.mermaidAPI.getDiagramFromText(source);

// While it parses, Mermaid holds `#35;` as `ﬂ°°35¶ß`.
function shownLines(label) {
  return label.split(/<br\s*\/?>/).map((line) => {
    const element = window.document.createElement("div");
    element.innerHTML = line.replaceAll("ﬂ°°", "&#").replaceAll("¶ß", ";");
    const isMarkup = element.children.length > 0 || element.textContent.includes("$$");
    return isMarkup ? null : element.textContent.replaceAll("\u2060", "");
  });
}

const nodes = [...db.getVertices().values()].filter((node) => /^n\d+$/.test(node.id));
console.log(
  JSON.stringify({
    nodes: nodes.map((node) => shownLines(node.text)[0]),
    segments: db.getSubGraphs().map((segment) => shownLines(segment.title)[0]),
    arrows: db.getEdges().filter((edge) => edge.stroke !== "invisible").length,
  }),
);
