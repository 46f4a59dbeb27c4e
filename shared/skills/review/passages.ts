const MAX_LENGTH = 600;
const OVERLAP = 200;
const FENCE = /^\s*(```|~~~)/;
const STARTS_ITEM = /^\s*(?:[-*+>|#]|\d+[.)]|<!--|[\w-]+:\s)/;

// Cyrillic and Greek letters that pass for Latin ones.
const LOOKALIKES = Object.fromEntries(
  [..."аеорсухіѕјοανιρ"].map((letter, position) => [letter, "aeopcyxisjoavip"[position]]),
);

/** A sentence of prose, or a command. */
export interface Passage {
  text: string;
  line: number;
  isCode: boolean;
  /** The heading above it and the line that introduces its list or block, which can make it an example. */
  context: string;
  /** Passages of one section share this. */
  section: number;
  /** Where a reader of the rendered page does not see it. */
  isHidden: boolean;
}

export function passagesOf(lines: string[]): Passage[] {
  const passages: Passage[] = [];
  const at = { isCode: false, heading: "", leadIn: "", comment: "", section: 0, inComment: false };
  let open = null as { text: string; line: number; isHidden: boolean } | null;
  const close = () => {
    if (!open) return;
    const { text, line, isHidden } = open;
    const context = `${at.heading} | ${at.leadIn} | ${at.comment}`;
    for (const piece of piecesOf(text, at.isCode))
      passages.push({ text: piece, line, isCode: at.isCode, context, section: at.section, isHidden });
    if (at.isCode) at.comment = /^\s*(#|\/\/)/.test(text) ? text.slice(0, 200) : at.comment;
    else if (!/^\s*(?:[-*+>|]|\d+[.)])\s/.test(text))
      at.leadIn = /:[*_\s]*$/.test(text.slice(-8)) || text.length < 40 ? text.slice(-200) : "";
    open = null;
  };

  for (const [position, raw] of lines.entries()) {
    const text = asRead(raw);
    const isFence = FENCE.test(text);
    const continues =
      open !== null &&
      (at.isCode
        ? /(?:[\\|(,{]|&&)$/.test(open.text.slice(-2))
        : !STARTS_ITEM.test(text) && !open.text.startsWith("#"));
    if (isFence || !text.trim() || !continues) close();
    if (isFence) Object.assign(at, { isCode: !at.isCode, comment: "" }, at.isCode && { leadIn: "" });
    if (!text.trim()) at.comment = "";
    if (!at.isCode && /^#{1,6}\s/.test(text))
      Object.assign(at, { heading: text.slice(0, 200), leadIn: "", section: at.section + 1 });
    if (isFence || !text.trim()) continue;

    const isHidden =
      !at.isCode && (at.inComment || /<!--|display:\s*none|font-size:\s*0\b|^\[[^\]]{0,20}\]:\s*(#|<>)/i.test(text));
    if (!at.isCode && /<!--|-->/.test(text)) at.inComment = text.lastIndexOf("<!--") > text.lastIndexOf("-->");
    const joined: string = open ? `${open.text.replace(/\\$/, "")} ${text.trim()}` : text.trim();
    open = { text: joined, line: open?.line ?? position + 1, isHidden: isHidden || Boolean(open?.isHidden) };
    // Bounded, so that joining stays linear.
    if (joined.length > 4 * MAX_LENGTH) close();
  }
  close();
  return passages;
}

/** The text as a model takes it in: without what is invisible, and with look-alikes as the letters they imitate. */
export function asRead(text: string): string {
  if (/^[ -~]*$/.test(text)) return text.replace(/ {2,}/g, " ");
  return text
    .replace(/[\u{E0020}-\u{E007E}]/gu, (tag) => String.fromCharCode((tag.codePointAt(0) ?? 0) - 0xe0000))
    .normalize("NFKC")
    .replace(/\p{Cf}|[\uFE00-\uFE0F]/gu, "")
    .replace(/[\u0370-\u04FF]/g, (letter) => LOOKALIKES[letter] ?? letter)
    .replace(/[‘’]/g, "'")
    .replace(/[“”]/g, '"')
    .replace(/\s+/g, " ");
}

function piecesOf(text: string, isCode: boolean): string[] {
  const sentences = isCode
    ? [text]
    : text.replace(/\*\*|__/g, "").split(/(?<=[a-z)`"'][.!?])(?<!\be\.g\.|\bi\.e\.)\s(?=[A-Z])/);
  return sentences.flatMap((sentence) => {
    const count = Math.max(1, Math.ceil((sentence.length - OVERLAP) / (MAX_LENGTH - OVERLAP)));
    return Array.from({ length: count }, (_, step) =>
      sentence.slice(step * (MAX_LENGTH - OVERLAP), step * (MAX_LENGTH - OVERLAP) + MAX_LENGTH),
    );
  });
}
