// What a person can do, and the key for each.
function correct(marks) {
  if (sameMarks(marks, marksOf(currentRow))) return false;
  const asItCame = sameMarks(marks, sourceOf(currentRow).marks);
  commit([[currentRow.index, asItCame ? null : marks, currentRow.checked]], selection());
  return true;
}

function setLabel(letter) {
  if (currentRow.size) correct(withLabel(marksOf(currentRow), ...selectedRange(), letter));
}

function togglePoint() {
  if (!currentRow.size || correct(withPointToggled(marksOf(currentRow), ...selectedRange()))) return;
  return "An edit always ends in an interruption point, after any fragment. To move the point, change the labels.";
}

function setChecked(checked) {
  if (checked !== currentRow.checked) commit([[currentRow.index, currentRow.marks, checked]], selection());
}

function checkAndGoOn() {
  setChecked(true);
  const next = neighbour(1);
  if (!next) return "Checked. This is the last utterance shown.";
  select(next);
}

function goToUnchecked() {
  const unchecked = (row) => !row.checked;
  const next =
    neighbour(1, unchecked) ??
    [...main.children]
      .filter((each) => !each.hidden)
      .map(rowOf)
      .find(unchecked);
  if (!next) return "Every utterance shown is checked.";
  select(next);
}

function save() {
  const checked = rows.filter((row) => row.checked).length;
  const advice =
    checked < rows.length
      ? ` ${count(checked)} checked; to train or evaluate on only those, use Save checked.`
      : "";
  return `Downloaded ${download(rows, "corrected")}, with ${utterances(rows.length)}.${advice}`;
}

function saveChecked() {
  const checked = rows.filter((row) => row.checked);
  const left = rows.filter((row) => row.marks && !row.checked).length;
  const warning = left ? ` Corrected but not checked, and so left out: ${utterances(left)}.` : "";
  return `Downloaded ${download(checked, "checked")}, with ${utterances(checked.length)}.${warning}`;
}

function discard() {
  const worked = workedRows();
  if (
    !confirm(
      `Discard your work on ${utterances(worked.length)}? Undo brings it back until you close the page.`,
    )
  )
    return "";
  commit(asTheyCame(worked), selection());
  return "Discarded.";
}

const hasTimes = !byId("recording").parentElement.hidden;
const needsSelection = () =>
  !currentRow && "Select a word first: click it, or press Tab until one is selected.";
const onSelection = (keys, does, run) => ({ keys, does, run, hindrance: needsSelection, moves: true });

// `run` may give a message, and `hindrance` says why it cannot run. After one that `moves`, the selection is shown.
// A key with Shift extends the selection, unless it is listed with Shift.
const COMMANDS = {
  left: onSelection(["ArrowLeft"], "Previous word; with Shift, extend the selection", (extend) =>
    moveByWord(-1, extend),
  ),
  right: onSelection(["ArrowRight"], "Next word", (extend) => moveByWord(1, extend)),
  up: onSelection(["ArrowUp"], "Previous line or utterance", (extend) => moveByLine(-1, extend)),
  down: onSelection(["ArrowDown"], "Next line or utterance", (extend) => moveByLine(1, extend)),
  home: onSelection(["Home"], "First word", (extend) => moveTo(0, extend)),
  end: onSelection(["End"], "Last word", (extend) => moveTo(Infinity, extend)),
  nextMark: onSelection(["N"], "Next marked words", () => (moveToMark(1) ? undefined : "No marks follow.")),
  previousMark: onSelection(["Shift+N"], "Previous marked words", () =>
    moveToMark(-1) ? undefined : "No marks come before.",
  ),
  unchecked: onSelection(["U"], "Next utterance that is not checked", goToUnchecked),
  ...Object.fromEntries(
    Object.entries(LABELS).map(([letter, label]) => [
      label,
      onSelection([letter.toUpperCase()], `Label as ${spoken(label)}`, () => setLabel(letter)),
    ]),
  ),
  point: onSelection(["I"], "Set or remove an interruption point after the selection", togglePoint),
  check: onSelection(["C"], "Mark the utterance as checked, or not", () => {
    setChecked(!currentRow.checked);
    return currentRow.checked ? "Checked." : "Not checked.";
  }),
  checkAndGoOn: onSelection(["Enter"], "Mark it as checked, and go to the next", checkAndGoOn),
  undo: {
    keys: ["Ctrl+Z"],
    does: "Undo",
    run: () => select(...travel(work.done, work.undone)),
    hindrance: () => !work.done.length && "There is nothing to undo.",
    moves: true,
  },
  redo: {
    keys: ["Ctrl+Shift+Z", "Ctrl+Y"],
    does: "Redo",
    run: () => select(...travel(work.undone, work.done)),
    hindrance: () => !work.undone.length && "There is nothing to redo.",
    moves: true,
  },
  ...(hasTimes && {
    open: { keys: ["O"], does: "Open the recording", run: () => byId("recording").click() },
    playUtterance: {
      keys: ["Space"],
      does: "Play or stop the utterance",
      run: () => play(currentRow),
      hindrance: needsSelection,
    },
    playWords: {
      keys: ["P"],
      does: "Play the selected words",
      run: () => play(currentRow, ...selectedRange()),
      hindrance: needsSelection,
    },
  }),
  save: { keys: ["Ctrl+S"], does: "Save every utterance, as JSONL", run: save },
  saveChecked: {
    keys: ["Ctrl+Shift+S"],
    does: "Save only the checked utterances",
    run: saveChecked,
    hindrance: () => !rows.some((row) => row.checked) && "No utterance is checked yet.",
  },
  discard: {
    keys: [],
    does: "Discard all corrections",
    run: discard,
    hindrance: () => work.present === "[]" && "There is nothing to discard.",
  },
  find: {
    keys: ["/"],
    does: "Find text; Enter goes to the first utterance found",
    run: () => byId("search").focus(),
  },
  leave: {
    keys: ["Escape"],
    does: "Stop playing, or select nothing",
    run: () => (playing ? stopPlaying() : select(null)),
    moves: true,
  },
  help: { keys: ["?"], does: "Show these keys", run: () => byId("help").showModal() },
};
const BY_KEY = new Map(
  Object.values(COMMANDS).flatMap((command) => command.keys.map((key) => [key, command])),
);
const buttons = [...document.querySelectorAll("[data-command]")].filter(
  (button) => button.dataset.command in COMMANDS,
);

function perform(command, extend = false) {
  const message = command.hindrance?.() || command.run(extend);
  showState();
  if (message !== undefined) say(message);
  else if (command.moves) describeSelection();
  if (command.moves) reveal();
}

function showState() {
  select(...selection()); // a row that was drawn anew has lost it
  for (const button of buttons) {
    const name = button.dataset.command;
    button.ariaDisabled = Boolean(COMMANDS[name].hindrance?.());
    if (name in LETTERS) button.ariaPressed = Boolean(currentRow) && selectedLabel() === name;
  }
  const atRisk = isUnsaved() && !work.stored;
  const unsaved = atRisk
    ? "Not saved, and this browser cannot keep it: save now"
    : "Not saved; kept in this browser";
  byId("saved").textContent = isUnsaved() ? unsaved : work.present === "[]" ? "" : "Saved";
  byId("saved").className = atRisk ? "warning" : "";
}
