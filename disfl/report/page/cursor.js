// The selection: the tokens from `anchor` to `head` of the current row.
let [anchor, head] = [0, 0];
const selectedRange = () => [Math.min(anchor, head), Math.max(anchor, head)];
const selection = () => [currentRow, anchor, head];

function select(row, from = 0, to = from) {
  const previous = currentRow;
  for (const node of previous?.said.querySelectorAll("[data-selected]") ?? []) delete node.dataset.selected;
  [currentRow, anchor, head] = [row, from, to];
  if (row !== previous) {
    previous?.element.classList.remove("current");
    row?.element.classList.add("current");
    repaint([previous, row].filter(Boolean));
  }
  const [first, last] = selectedRange();
  if (row) for (const node of tokenNodes(row).slice(first, last + 1)) node.dataset.selected = "";
}

function reveal() {
  if (!currentRow) return;
  // The word must not end up under a bar.
  const cover = (bar) => 8 + (getComputedStyle(bar).position === "sticky" ? bar.offsetHeight : 0);
  document.documentElement.style.scrollPadding = `${cover(byId("controls"))}px 0 ${cover(byId("tools"))}px`;
  const { element } = currentRow;
  if (element.offsetHeight < innerHeight / 3) element.scrollIntoView({ block: "nearest" });
  tokenNodes(currentRow)[head]?.scrollIntoView({ block: "nearest" });
}

function selectedText() {
  const { record, slice } = sourceOf(currentRow);
  const [first, last] = selectedRange();
  return currentRow.size ? slice(record.tokens[first].char_start, record.tokens[last].char_end) : "";
}

// The one label of the selected words, if they share one.
function selectedLabel() {
  const [first, last] = selectedRange();
  const letters = new Set(marksOf(currentRow).letters.slice(first, last + 1));
  return letters.size === 1 ? LABELS[[...letters][0]] : undefined;
}

function describeSelection() {
  if (!currentRow) return say("");
  const text = selectedText();
  const { why, p, changed } = tokenNodes(currentRow)[head]?.dataset ?? {};
  const parts = [
    (anchor === head && why) || spoken(selectedLabel() ?? (text ? "several labels" : "no words")),
  ];
  if (anchor === head && p && changed === undefined) parts.push(`probability ${Number(p).toFixed(2)}`);
  if (marksOf(currentRow).points.includes(selectedRange()[1])) parts.push("then an interruption point");
  const rough = currentRow.element.querySelector(".rough")
    ? " ≈: disfl clean may punctuate a cut otherwise."
    : "";
  say(`“${text.length > 60 ? `${text.slice(0, 60)}…` : text}”: ${parts.join(", ")}.${rough}`);
}

// The next row that is shown and `fits`, forwards (1) or backwards (-1).
function neighbour(direction, fits = () => true) {
  let { element } = currentRow;
  while ((element = direction > 0 ? element.nextElementSibling : element.previousElementSibling)) {
    if (!element.hidden && fits(rowOf(element))) return rowOf(element);
  }
  return null;
}

function selectFirstInView() {
  const top = Math.max(byId("controls").getBoundingClientRect().bottom, 0);
  const shown = [...main.children].filter((element) => !element.hidden);
  const element = shown.find((each) => each.getBoundingClientRect().bottom > top + 8) ?? shown[0];
  if (element) select(rowOf(element));
}

function moveTo(index, extend) {
  const to = Math.max(0, Math.min(index, currentRow.size - 1));
  select(currentRow, extend ? anchor : to, to);
}

function moveByWord(direction, extend) {
  const leaves = !extend && (head + direction < 0 || head + direction >= currentRow.size);
  const row = leaves && neighbour(direction);
  if (row) select(row, direction > 0 ? 0 : Math.max(row.size - 1, 0));
  else moveTo(head + direction, extend);
}

// To the nearest word of the next line on the screen, or else to the next utterance.
function moveByLine(direction, extend) {
  const boxes = tokenNodes(currentRow).map((node) => node.getClientRects()[0]);
  const beyond = (box, from) => direction * (box.top - from.top) > from.height / 2;
  const offset = (index) => Math.abs(boxes[index].left - boxes[head].left);
  let nearest = null;
  for (let index = head; boxes[index]; index += direction) {
    if (nearest !== null && beyond(boxes[index], boxes[nearest])) break;
    if (beyond(boxes[index], boxes[head]) && (nearest === null || offset(index) < offset(nearest)))
      nearest = index;
  }
  if (nearest !== null) moveTo(nearest, extend);
  else if (!extend) select(neighbour(direction) ?? currentRow);
}

// Selects the next run of words with one label other than `keep`. Gives whether there was one.
function moveToMark(direction) {
  const runsOf = (row) =>
    [...marksOf(row).letters.matchAll(/([^k])\1*/g)].map(({ 0: run, index }) => [
      index,
      index + run.length - 1,
    ]);
  const [first, last] = selectedRange();
  const ahead = ([from, to]) =>
    direction > 0 ? from > first || (from === first && to > last) : from < first;
  let [row, runs] = [currentRow, runsOf(currentRow).filter(ahead)];
  if (!runs.length) {
    row = neighbour(direction, (each) => runsOf(each).length > 0);
    if (!row) return false;
    runs = runsOf(row);
  }
  select(row, ...runs.at(direction > 0 ? 0 : -1));
  return true;
}
