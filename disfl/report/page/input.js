// Turns keys, clicks and drags into commands, and starts the page.
function onKey(event) {
  if (event.altKey || event.isComposing || byId("help").open) return;
  // With an input method or another alphabet, a letter is known by its place on the keyboard.
  const typed = /^[ -~]$/.test(event.key) ? event.key : (/^Key(.)$/.exec(event.code)?.[1] ?? event.key);
  const name = typed === " " ? "Space" : typed.length === 1 ? typed.toUpperCase() : typed;
  const control = event.ctrlKey || event.metaKey ? "Ctrl+" : "";
  const command = (event.shiftKey && BY_KEY.get(`${control}Shift+${name}`)) || BY_KEY.get(control + name);
  if (!command) return;
  if (event.target.id === "search" && name === "Enter") return goToRows(event);
  const saves = command === COMMANDS.save || command === COMMANDS.saveChecked;
  if (!saves && event.target.matches("input, select")) return;
  if (event.target.matches("button") && (name === "Space" || name === "Enter")) return;
  if (!currentRow && command.hindrance === needsSelection) {
    // Until a word is selected, the arrows and Space scroll as in any page.
    if (event.target === main) goToRows(event);
    return;
  }
  event.preventDefault();
  perform(command, event.shiftKey);
}

function goToRows(event) {
  event.preventDefault();
  if (!currentRow) perform({ run: selectFirstInView, moves: true });
  main.focus({ preventScroll: true });
}

let dragging = false;

function onPress(event) {
  const row = rowOf(event.target);
  if (event.button || !row) return;
  const isPoint = event.target.matches(".point");
  const index = tokenNodes(row).indexOf(isPoint ? event.target.previousElementSibling : event.target);
  const button = event.target.closest("button");
  if (index < 0 && !button) return;
  event.preventDefault();
  getSelection().removeAllRanges();
  if (index >= 0) select(row, event.shiftKey && row === currentRow && !isPoint ? anchor : index, index);
  main.focus({ preventScroll: true });
  if (button) return;
  if (isPoint) return perform(COMMANDS.point);
  if (event.detail === 2 && !byId("pen").value)
    return perform(isDeleted(marksOf(row).letters[index]) ? COMMANDS.keep : COMMANDS.edit);
  dragging = true;
}

function onDrag(event) {
  const index = dragging && currentRow ? tokenNodes(currentRow).indexOf(event.target) : -1;
  if (index >= 0) moveTo(index, true);
}

function onRelease() {
  if (!dragging) return;
  dragging = false;
  if (byId("pen").value) return perform(COMMANDS[byId("pen").value]);
  showState();
  describeSelection();
}

// A row's own buttons, and its heading, which selects it.
function onRowClick({ target }) {
  const row = rowOf(target);
  if (!row || !target.closest("header, button") || !getSelection().isCollapsed) return;
  if (row !== currentRow) select(row);
  const command = target.matches(".check")
    ? COMMANDS.check
    : target.matches(".play")
      ? COMMANDS.playUtterance
      : null;
  perform(command ?? { run: describeSelection });
}

function describeCommands() {
  const shown = (key) => ({ ArrowLeft: "←", ArrowRight: "→", ArrowUp: "↑", ArrowDown: "↓" })[key] ?? key;
  for (const { keys, does } of Object.values(COMMANDS)) {
    const cells = [make("kbd", {}, keys.map(shown).join(", ")), does].map((content) =>
      make("td", {}, content),
    );
    if (keys.length) byId("keys").append(make("tr", {}, ...cells));
  }
  for (const button of buttons) {
    const name = button.dataset.command;
    const { keys, does } = COMMANDS[name];
    button.title = keys.length ? `${does} (${keys[0]})` : does;
    if (keys[0]?.length === 1) button.append(make("kbd", { ariaHidden: true }, keys[0]));
    if (name in LETTERS || name === "point")
      byId("pen").append(make("option", { value: name }, `sets ${spoken(name)}`));
  }
}

function listen() {
  document.addEventListener("keydown", onKey);
  main.addEventListener("mousedown", onPress);
  main.addEventListener("mouseover", onDrag);
  document.addEventListener("mouseup", onRelease);
  main.addEventListener("click", onRowClick);
  main.addEventListener("focus", (event) => main.matches(":focus-visible") && !currentRow && goToRows(event));
  for (const button of buttons) {
    // The keys stay with the words after a click on a button.
    button.addEventListener("mousedown", (event) => event.preventDefault());
    button.addEventListener("click", () => perform(COMMANDS[button.dataset.command]));
  }
  for (const type of ["input", "reset"])
    byId("controls").addEventListener(type, () => perform({ run: () => select(null), moves: true }));
  document.addEventListener("copy", (event) => {
    if (event.target.closest?.("input") || !currentRow || !getSelection().isCollapsed) return;
    event.clipboardData.setData("text/plain", selectedText());
    event.preventDefault();
  });

  byId("recording").addEventListener("change", ({ target }) => {
    openRecording(target.files[0]);
    target.value = "";
  });
  byId("speed").addEventListener("input", ({ target }) => (player.playbackRate = Number(target.value)));
  // Left to itself, a browser would leave the page to show a dropped file.
  document.addEventListener("dragover", (event) => event.preventDefault());
  document.addEventListener("drop", (event) => {
    if (!event.dataTransfer.files.length) return;
    event.preventDefault();
    if (hasTimes) openRecording(event.dataTransfer.files[0]);
    else say("This transcript has no times, so a recording cannot be played with it.");
  });

  addEventListener("beforeunload", (event) => isUnsaved() && event.preventDefault());
  addEventListener("storage", ({ key }) => {
    if (key !== STORAGE_KEY) return;
    restore();
    showState();
    say("Took up the changes made in another tab.");
  });
}

if (!hasGold) {
  // As an application, it gets the arrows and letters that a screen reader would keep for itself.
  Object.assign(main, { tabIndex: 0, role: "application", ariaLabel: "Utterances. Press ? for the keys." });
  main.classList.add("correcting");
  describeCommands();
  listen();
  const restored = restore();
  showState();
  say(
    restored
      ? `Restored your work on ${utterances(restored)}.`
      : "Click a word, or press Tab to reach the words. Press ? for the keys.",
  );
}
