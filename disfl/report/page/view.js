// The threshold's preview, the filters, the figures and the tip.
const EDIT_KINDS = new Set(["repetition", "repair", "restart", "edit"]);
const madeAt = Number(byId("threshold").defaultValue);
const kindBoxes = [...document.getElementsByName("kind")];

// Where it starts, the slider shows the results' own decisions. Raising it spares words; lowering it adds some.
function isCut(word, threshold) {
  if (threshold > madeAt) return word.deleted && word.p >= threshold;
  // A kept word above the results' own threshold was kept by a rule, which no threshold undoes.
  if (threshold < madeAt)
    return word.deleted || (word.kind !== "marker" && word.p >= threshold && word.p < madeAt);
  return word.deleted;
}

function paint(row, threshold, kinds) {
  const tally = { cut: {}, deleted: 0, hits: 0, misses: 0, falseAlarms: 0, matched: new Set() };
  let previewed = false;
  for (const word of row.words) {
    const cut = isCut(word, threshold);
    const edit = EDIT_KINDS.has(word.kind) ? cut || !word.deleted : word.kind === "possible" && cut;
    const judged = word.scored && hasGold;
    const miss = judged && Boolean(word.gold) && !edit;
    const falseAlarm = judged && !word.gold && edit;
    const chosen = kinds.has(word.kind);
    previewed ||= cut !== word.deleted;
    if (cut || word.kind === "marker") tally.cut[word.kind] = (tally.cut[word.kind] ?? 0) + 1;
    tally.deleted += cut;
    tally.hits += judged && Boolean(word.gold) && edit;
    tally.misses += miss;
    tally.falseAlarms += falseAlarm;
    if (chosen && (cut || word.kind === "marker")) tally.matched.add("all");
    if (chosen && cut) tally.matched.add("changed");
    if (miss && kinds.has(word.gold)) tally.matched.add("all").add("errors").add("misses");
    if (falseAlarm && chosen) tally.matched.add("errors").add("false-alarms");
    const classes =
      `word ${word.kind}${cut ? " cut" : ""}${cut && !chosen ? " muted" : ""}` +
      `${miss ? " miss" : ""}${falseAlarm ? " false-alarm" : ""}`;
    if (word.node.className !== classes) word.node.className = classes;
  }
  row.element.classList.toggle("previewed", previewed);
  return tally;
}

function repaint(changed) {
  const threshold = Number(byId("threshold").value);
  const kinds = new Set(kindBoxes.filter((box) => box.checked).map((box) => box.value));
  for (const row of changed) {
    // A row that a person works on shows the marks that will be saved.
    const previews = !row.marks && !row.checked && row !== currentRow;
    row.tally = paint(row, previews ? threshold : madeAt, kinds);
  }
  filterAndCount();
}

const PROGRESS = {
  unchecked: (row) => !row.checked,
  checked: (row) => row.checked,
  corrected: (row) => row.marks,
};

function filterAndCount() {
  const speaker = byId("speaker").value;
  const progress = PROGRESS[byId("show").value];
  const show = progress ? "all" : byId("show").value;
  const query = byId("search").value.trim().toLowerCase();
  const everything = show === "all" && kindBoxes.every((box) => box.checked);
  const sum = {
    rows: 0,
    shown: 0,
    words: 0,
    deleted: 0,
    hits: 0,
    misses: 0,
    falseAlarms: 0,
    corrected: 0,
    checked: 0,
  };
  const byKind = {};
  for (const row of rows) {
    let visible = speaker === "" || row.element.dataset.speaker === speaker;
    if (visible) {
      const { tally } = row;
      sum.rows += 1;
      sum.words += row.size;
      sum.corrected += Boolean(row.marks);
      sum.checked += row.checked;
      for (const name of ["deleted", "hits", "misses", "falseAlarms"]) sum[name] += tally[name];
      for (const kind in tally.cut) byKind[kind] = (byKind[kind] ?? 0) + tally.cut[kind];
      visible =
        (everything || tally.matched.has(show)) && row.text.includes(query) && (!progress || progress(row));
    }
    // A correction must not take its own row away.
    visible = Boolean(visible) || row === currentRow;
    sum.shown += visible;
    if (row.element.hidden === visible) row.element.hidden = !visible;
  }
  const percent = (part, whole) => (whole ? ((100 * part) / whole).toFixed(1) : "–");
  const figures = {
    "threshold-value": Number(byId("threshold").value).toFixed(2),
    utterances: sum.shown === sum.rows ? count(sum.rows) : `${count(sum.shown)} of ${count(sum.rows)}`,
    words: count(sum.words),
    deleted: count(sum.deleted),
    rate: percent(sum.deleted, sum.words),
    corrected: count(sum.corrected),
    checked: `${count(sum.checked)} of ${count(sum.rows)}`,
    misses: count(sum.misses),
    "false-alarms": count(sum.falseAlarms),
    precision: percent(sum.hits, sum.hits + sum.falseAlarms),
    recall: percent(sum.hits, sum.hits + sum.misses),
    f1: percent(2 * sum.hits, 2 * sum.hits + sum.misses + sum.falseAlarms),
  };
  for (const { value } of kindBoxes) figures[`count-${value}`] = count(byKind[value] ?? 0);
  for (const [id, text] of Object.entries(figures)) byId(id).textContent = text;
  byId("empty").hidden = sum.shown > 0;
  main.classList.toggle("probabilities", byId("probabilities").checked);
}

function reorder() {
  const byDoubt = (a, b) => a.checked - b.checked || b.doubt - a.doubt;
  const ordered = byId("order").value === "doubt" ? [...rows].sort(byDoubt) : rows;
  for (const row of ordered) main.append(row.element);
}

function explain(event) {
  const node = event.buttons ? null : event.target.closest(".word");
  const tip = byId("tip");
  tip.hidden = !node;
  if (!node) return;
  const { why, p, gold } = node.dataset;
  const lines = "changed" in node.dataset ? [why] : [why, `probability ${Number(p).toFixed(2)}`];
  if (node.classList.contains("miss")) lines.push(`miss: gold has a ${gold} here`);
  if (node.classList.contains("false-alarm")) lines.push("false alarm: gold has no edit here");
  tip.textContent = lines.join("\n");
  const box = node.getBoundingClientRect();
  const below = box.bottom + tip.offsetHeight + 12 < innerHeight;
  tip.style.left = `${Math.max(4, Math.min(box.left, innerWidth - tip.offsetWidth - 20))}px`;
  tip.style.top = `${below ? box.bottom + 6 : box.top - tip.offsetHeight - 6}px`;
}

byId("controls").addEventListener("input", (event) =>
  event.target.id === "order" ? reorder() : repaint(rows),
);
byId("controls").addEventListener("submit", (event) => event.preventDefault());
// The fields take their first values only after the event.
byId("controls").addEventListener("reset", () => setTimeout(() => (reorder(), repaint(rows))));
document.addEventListener("pointerover", explain);
for (const type of ["scroll", "pointerdown", "keydown"])
  document.addEventListener(type, () => (byId("tip").hidden = true));
repaint(rows);
