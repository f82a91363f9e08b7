// Plays stretches of a local recording, which the browser reads where it lies.
const player = byId("player");
// Word times are seldom exact, and a word cut short is hard to recognise.
const MARGIN_SECONDS = 0.05;
let playing = null;

function openRecording(file) {
  if (!file) return;
  stopPlaying();
  main.classList.remove("audible");
  URL.revokeObjectURL(player.src);
  player.onloadedmetadata = () => {
    main.classList.add("audible");
    const last = rows.findLast((row) => row.element.querySelector(".play"));
    if (last && timesOf(last)?.[0] > player.duration)
      say(`${file.name} ends before the transcript does. Is it the right recording?`, "warning");
    else say(`Opened ${file.name}. Space plays the utterance, and P the selected words.`);
  };
  player.onerror = () => say(`This browser cannot play ${file.name}. Try WAV, MP3, FLAC or MP4.`, "warning");
  player.src = URL.createObjectURL(file);
}

// The start and end of some tokens, or else of their utterance.
function timesOf(row, first, last) {
  const { record } = sourceOf(row);
  const timed = (tokens) => tokens.filter((token) => token.start !== null && token.end !== null);
  const words = first === undefined ? [] : timed(record.tokens.slice(first, last + 1));
  if (words.length) return [words[0].start, words.at(-1).end];
  const all = timed(record.tokens);
  const start = record.start ?? all[0]?.start;
  if (start === undefined) return null;
  const following =
    record.end === null && rows[row.index + 1] ? sourceOf(rows[row.index + 1]).record.start : null;
  return [start, record.end ?? all.at(-1)?.end ?? (following > start ? following : Infinity)];
}

// Asking again for what is playing stops it.
function play(row, first, last) {
  const times = timesOf(row, first, last);
  if (!times) return say("This utterance has no times.");
  if (!main.classList.contains("audible"))
    return say("Open the recording first: press O, or drop it on the page.");
  const again = playing && String(playing.times) === String(times);
  stopPlaying();
  if (again) return;
  if (times[0] >= player.duration) return say("The recording ends before this.", "warning");
  playing = { row, times, timer: setInterval(follow, 15) };
  player.currentTime = Math.max(times[0] - MARGIN_SECONDS, 0);
  player.playbackRate = Number(byId("speed").value);
  // Stopping before it has begun rejects the promise; real failures reach `onerror`.
  player.play().catch(() => {});
}

function follow() {
  const { row, times } = playing;
  const now = player.currentTime;
  if (player.paused || now >= times[1] + MARGIN_SECONDS) return stopPlaying();
  const index = sourceOf(row).record.tokens.findIndex(
    (token) => token.start !== null && token.start <= now && now < token.end,
  );
  showHeard(tokenNodes(row)[index]);
}

function showHeard(node) {
  if (node === playing.heard) return;
  playing.heard?.removeAttribute("data-heard");
  node?.setAttribute("data-heard", "");
  playing.heard = node;
}

function stopPlaying() {
  if (!playing) return;
  player.pause();
  clearInterval(playing.timer);
  showHeard(undefined);
  playing = null;
}
