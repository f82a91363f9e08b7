// An utterance's marks: `letters`, a label for each token, and `points`, the tokens that a speaker broke off after.
// Marks are never changed in place, and nothing here touches the page.
const LABELS = { k: "keep", e: "edit", f: "filler", t: "editing_term", r: "fragment", m: "marker" };
const LETTERS = Object.fromEntries(Object.entries(LABELS).map(([letter, label]) => [label, letter]));
const isDeleted = (letter) => "eftr".includes(letter);
const takesPoint = (letter) => letter === "e" || letter === "r";
const spoken = (label) => label.replace("_", " ");
const sameMarks = (one, other) =>
  one.letters === other.letters && String(one.points) === String(other.points);

// One line of the page's data. foresight.py explains `plain` and `mended`.
function readSource(line) {
  const [record, plain, mended] = JSON.parse(line);
  const letters = record.tokens.map((token) => LETTERS[token.label]).join("");
  const marks = settled(
    letters,
    record.interruption_points.map((point) => point.after),
  );
  // Offsets count code points, as Python does.
  const characters = [...record.verbatim];
  return { record, plain, mended, marks, slice: (start, end) => characters.slice(start, end).join("") };
}

// Puts the points where the JSONL reader will: one ends each run of edits, and a fragment after an edit takes its point.
function settled(letters, wanted) {
  const points = new Set(wanted.filter((after) => takesPoint(letters[after])));
  for (const found of letters.matchAll(/(e(?:f*r)*)[frm]*/g)) {
    const [first, last, next] = [
      found.index,
      found.index + found[1].length - 1,
      found.index + found[0].length,
    ];
    let breaks = letters[next] !== "e";
    for (let index = first; index < next; index++) {
      if (index <= last ? points.delete(index) : points.has(index)) breaks = true;
    }
    if (breaks) points.add(last);
  }
  return { letters, points: [...points].sort((a, b) => a - b) };
}

function withLabel({ letters, points }, first, last, letter) {
  const changed = letters.slice(0, first) + letter.repeat(last + 1 - first) + letters.slice(last + 1);
  if (letter !== "e") return settled(changed, points);
  // The words become one reparandum, or more of the one that they follow.
  const from = letters[first] !== "e" && letters[first - 1] === "e" ? first - 1 : first;
  return settled(
    changed,
    points.filter((after) => after < from || after >= last),
  );
}

// Sets or removes the point after `last`. Words that were not abandoned become so.
function withPointToggled(marks, first, last) {
  if (marks.points.includes(last))
    return settled(
      marks.letters,
      marks.points.filter((after) => after !== last),
    );
  if (takesPoint(marks.letters[last])) return settled(marks.letters, [...marks.points, last]);
  const { letters, points } = withLabel(marks, first, last, "e");
  return settled(letters, [...points, ...marks.points.filter((after) => after < first), last]);
}

// The tokens of the reparanda that no correction has touched, whose kind is therefore known.
function intactReparanda(source, marks) {
  const intact = new Set();
  for (const { reparandum } of source.record.edits) {
    const [first, end] = [reparandum.token_start, reparandum.token_end];
    const part = ({ letters, points }) => ({
      letters: (letters[first - 1] === "e") + letters.slice(first, end),
      points: points.filter((after) => first - 1 <= after && after < end),
    });
    if (sameMarks(part(source.marks), part(marks)))
      for (let index = first; index < end; index++) intact.add(index);
  }
  return intact;
}

// The words are always those of `disfl clean`. With `exact`, so is every other character.
function cleanedLine(source, { letters }) {
  const { tokens } = source.record;
  let [text, position, exact] = ["", 0, true];
  for (const { 0: run, index: first } of letters.matchAll(/[eftr]+/g)) {
    const end = first + run.length;
    const mended = source.mended[first + run];
    if (mended === undefined && source.plain.slice(first, end + 1).includes("0")) exact = false;
    text +=
      source.slice(position, tokens[first - 1]?.char_end ?? 0) +
      (mended ?? roughlyMended(source, first, run));
    position = end < tokens.length ? tokens[end].char_start + 1 : Infinity;
  }
  return { text: text + source.slice(position), exact };
}

// For a cut that was not foreseen: one of the gaps beside it, and the next word's first letter.
function roughlyMended({ record: { tokens }, slice }, first, run) {
  const [before, head, tail, next] = [first - 1, first, first + run.length - 1, first + run.length].map(
    (i) => tokens[i],
  );
  const left = slice(before?.char_end ?? 0, head.char_start);
  const right = slice(tail.char_end, next?.char_start);
  const stop = /[.?!。？！]/;
  if (!next) return before ? (stop.test(left) ? left.trimEnd() : right) : "";
  const letter = slice(next.char_start, next.char_start + 1);
  if (!before || stop.test(left)) return left + (/^\p{Lu}/u.test(head.text) ? letter.toUpperCase() : letter);
  return (stop.test(right) && !takesPoint(run[0]) ? right : left) + letter;
}

// The record to save. The reader derives `text` and `edits` where they are null, and keeps the points.
function toRecord(source, marks, checked) {
  const record = { ...source.record, checked };
  if (!marks) return record;
  const tokens = record.tokens.map((token, index) => {
    const [label, deleted] = [LABELS[marks.letters[index]], isDeleted(marks.letters[index])];
    return {
      ...token,
      label,
      deleted,
      probability: label === token.label ? token.probability : Number(label !== "keep"),
    };
  });
  const known = new Map(record.interruption_points.map((point) => [point.after, point]));
  const points = marks.points.map(
    (after) =>
      known.get(after) ?? {
        after,
        char_offset: tokens[after].char_end,
        probability: 1,
        time: tokens[after].end,
      },
  );
  return { ...record, text: null, tokens, edits: null, interruption_points: points, checksum: null };
}
