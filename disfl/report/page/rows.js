// The rows, an utterance each, and how their marks are drawn.
const byId = (id) => document.getElementById(id);
const main = document.querySelector("main");
const hasGold = !byId("f1").parentElement.hidden;

// A row's `marks` are null until it is corrected.
const rows = [...main.children].map((element, index) => {
  const said = element.querySelector(".said");
  const words = readWords(said);
  const checked = element.querySelector(".check")?.ariaPressed === "true";
  return {
    index,
    element,
    said,
    words,
    marks: null,
    checked,
    cameChecked: checked,
    size: Number(element.dataset.words),
    text: said.textContent.toLowerCase(),
    doubt: words.reduce((most, { p }) => Math.max(most, Math.min(p, 1 - p)), 0),
  };
});
const rowsByElement = new Map(rows.map((row) => [row.element, row]));
const rowOf = (node) => rowsByElement.get(node.closest("article"));
const tokenNodes = (row) => [...row.said.children].filter((node) => node.localName === "span");
let currentRow = null;

let sourceLines;
function sourceOf(row) {
  sourceLines ??= byId("sources").textContent.split("\n");
  return (row.source ??= readSource(sourceLines[row.index]));
}
const marksOf = (row) => row.marks ?? sourceOf(row).marks;

function make(tag, properties, ...children) {
  const element = Object.assign(document.createElement(tag), properties);
  element.append(...children);
  return element;
}

const count = (number) => number.toLocaleString("en");
const utterances = (number) => `${count(number)} utterance${number === 1 ? "" : "s"}`;

function say(message, className = "") {
  Object.assign(byId("status"), { textContent: message, className });
}

function readWords(said) {
  return [...said.querySelectorAll(".word")].map((node) => {
    const { kind, gold } = node.dataset;
    const p = Number(node.dataset.p);
    if (!("changed" in node.dataset) && (kind !== "possible" || p >= 0.1)) node.dataset.shown = p.toFixed(2);
    return {
      node,
      kind,
      gold,
      p,
      scored: !("unscored" in node.dataset),
      deleted: node.classList.contains("cut"),
    };
  });
}

// Draws a row anew, from the words as they came and its present marks.
function redraw(row) {
  const { record } = sourceOf(row);
  row.untouched ??= row.said.cloneNode(true);
  row.said.replaceChildren(...row.untouched.cloneNode(true).childNodes);
  const nodes = tokenNodes(row);
  nodes.forEach((node, index) => node.classList.toggle("cut", record.tokens[index].deleted));
  if (row.marks) drawCorrections(row, nodes);
  const { text, exact } = row.marks
    ? cleanedLine(sourceOf(row), row.marks)
    : { text: record.text, exact: true };
  row.element.querySelector(".cleaned")?.remove();
  if (text !== record.verbatim)
    row.said.after(make("p", { className: exact ? "cleaned" : "cleaned rough" }, text));
  row.element.classList.toggle("corrected", Boolean(row.marks));
  row.element.querySelector(".check").ariaPressed = row.checked;
  row.words = readWords(row.said);
}

function drawCorrections(row, nodes) {
  const source = sourceOf(row);
  const intact = intactReparanda(source, row.marks);
  for (const point of row.said.querySelectorAll(".point")) point.remove();
  for (const after of row.marks.points)
    nodes[after].after(make("i", { className: "point", title: "interruption point" }));
  nodes.forEach((node, index) => {
    const letter = row.marks.letters[index];
    const [label, was] = [LABELS[letter], LABELS[source.marks.letters[index]]];
    if (label !== was || (label === "edit" && !intact.has(index))) {
      const why = label === was ? "edit" : `${spoken(label)}, corrected from ${spoken(was)}`;
      Object.assign(node.dataset, { kind: label === "keep" ? "possible" : label, why });
      node.dataset.p ??= 0;
      node.className = "word";
    }
    if (label !== was) {
      node.dataset.changed = "";
      delete node.dataset.shown;
    }
    node.classList.toggle("cut", isDeleted(letter));
  });
}
