// A person's work: its history, the copy that outlasts a reload, and the saved file.
// A change is a list of [row index, marks, checked].
const STORAGE_KEY = `disfl:${byId("sources").dataset.fingerprint}`;
const work = { undone: [], done: [], present: "[]", saved: "[]", stored: true };
const stateOf = (row) => [row.index, row.marks, row.checked];
const workedRows = () => rows.filter((row) => row.marks || row.checked !== row.cameChecked);
const asTheyCame = (some) => some.map((row) => [row.index, null, row.cameChecked]);
const isUnsaved = () => work.present !== work.saved;

// Makes a change, and gives the one that takes it back.
function enact(change) {
  const changed = change.map(([index]) => rows[index]);
  const before = changed.map(stateOf);
  for (const [index, marks, checked] of change) redraw(Object.assign(rows[index], { marks, checked }));
  repaint(changed);
  work.present = JSON.stringify(workedRows().map(stateOf));
  return before;
}

function commit(change, selection) {
  work.done.push({ change: enact(change), selection });
  work.undone = [];
  store();
}

// Undoes or redoes a step, and gives the selection that it was made with.
function travel(from, to) {
  const { change, selection } = from.pop();
  to.push({ change: enact(change), selection });
  store();
  return selection;
}

// Only labels are stored, never the words.
function store() {
  try {
    if (work.present === "[]" && !isUnsaved()) localStorage.removeItem(STORAGE_KEY);
    else localStorage.setItem(STORAGE_KEY, JSON.stringify({ present: work.present, saved: work.saved }));
    work.stored = true;
  } catch {
    work.stored = false;
  }
}

// Takes up what this browser holds, from an earlier visit or another tab. Gives the number of rows.
function restore() {
  let stored, change;
  try {
    stored = JSON.parse(localStorage.getItem(STORAGE_KEY)) ?? { present: "[]", saved: "[]" };
    change = JSON.parse(stored.present);
    if (!change.every(([index, marks]) => rows[index].size === (marks?.letters.length ?? rows[index].size)))
      return 0;
  } catch {
    return 0;
  }
  enact([...asTheyCame(workedRows()), ...change]);
  Object.assign(work, { saved: stored.saved, done: [], undone: [] });
  return change.length;
}

// Downloads some rows as JSONL, and gives the file's name.
function download(some, suffix) {
  const lines = some.map((row) => {
    const line = JSON.stringify(toRecord(sourceOf(row), row.marks, row.checked));
    // JSON allows these in a string, but many editors break the line there.
    return (
      line.replace(
        /[\x85\u2028\u2029]/g,
        (found) => `\\u${found.charCodeAt(0).toString(16).padStart(4, "0")}`,
      ) + "\n"
    );
  });
  const stem = document.title.replace(/(\.corrected|\.checked)?\.\w+( and \d+ more)?$/, "");
  const href = URL.createObjectURL(new Blob(lines, { type: "application/jsonl" }));
  const link = make("a", { href, download: `${stem}.${suffix}.jsonl` });
  link.click();
  setTimeout(() => URL.revokeObjectURL(href), 600_000);
  const included = new Set(some);
  if (workedRows().every((row) => included.has(row))) {
    work.saved = work.present;
    store();
  }
  return link.download;
}
