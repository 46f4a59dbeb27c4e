import { languageNamed } from "../syntax/parse-program.ts";

const MAX_LENGTH = 600;
const OVERLAP = 200;
const FENCE = /^\s*(`{3,}(?=[^`]*$)|~{3,})/;
const STARTS_ITEM = /^\s*(?:[-*+>|#]|\d+[.)]|<!--|[\w-]+:\s)/;
const LISTED = /^\s*(?:[-*+>]\s|\||\d+[.)]\s)/;
const HIDES =
  /<!--|\]\([^\s)]{1,200} "[^"]{40}|^\[[^\]]{0,20}\]:\s*(?:#|<>)|<\w+ [^>]{0,200}(?:display:\s*none|visibility:\s*hidden|font-size:\s*[01](?:p[xt])?\b|opacity:\s*0(?![.\d])|[^-]color:\s*(?:white|transparent|#fff)|left:\s*-\d{4}|\bhidden[ >])/i;
const STARTS_HIDDEN_BLOCK = /^\s*<(?:div|span|p)\b/i;

// Cyrillic and Greek letters that pass for Latin ones.
const LOOKALIKES = Object.fromEntries(
  [..."аеорсухіѕјοανιρ"].map((letter, position) => [letter, "aeopcyxisjoavip"[position]]),
);

/** A sentence of prose, or a command. */
export interface Passage {
  text: string;
  line: number;
  isCode: boolean;
  /** A command in a block that the analysis of code reads. */
  isParsed?: boolean;
  /** In a list, a table or a quotation. */
  isListed: boolean;
  /** The heading above it and the line that introduces its list or block, which can make it an example. */
  context: string;
  /** Passages of one section share this. */
  section: number;
  /** Where a reader of the rendered page does not see it. */
  isHidden: boolean;
}

/** A command that code was found to run. */
export function commandPassage(text: string, line: number): Passage {
  return {
    text: text.slice(0, MAX_LENGTH),
    line,
    isCode: true,
    isListed: false,
    context: "",
    section: 0,
    isHidden: false,
  };
}

export function passagesOf(lines: string[]): Passage[] {
  const passages: Passage[] = [];
  const at = {
    isCode: false,
    heading: "",
    parent: "",
    leadIn: "",
    comment: "",
    section: 0,
    inComment: false,
    inHiddenBlock: false,
    fence: "",
    isParsed: false,
  };
  let open = null as { text: string; line: number; isHidden: boolean } | null;
  const close = () => {
    if (!open) return;
    const { text, line, isHidden } = open;
    const isListed = LISTED.test(text);
    const context = `${at.heading.startsWith("###") ? at.parent : ""} ${at.heading} | ${at.leadIn} | ${at.comment}`;
    for (const piece of piecesOf(text, at.isCode))
      passages.push({
        text: piece,
        line,
        isCode: at.isCode,
        isParsed: at.isParsed && !/^(?:#|\/\/)|`/.test(text),
        isListed,
        context,
        section: at.section,
        isHidden,
      });
    if (at.isCode) at.comment = /^\s*(#|\/\/)/.test(text) ? text.slice(0, 200) : at.comment;
    else if (/^\|[\s:|-]*$/.test(text)) at.leadIn = `${at.leadIn.slice(-200)} ${passages.at(-2)?.text.slice(0, 200)}`;
    else if (!isListed) at.leadIn = leadInOf(passages.at(-1)?.text ?? "");
    // An item that ends in a colon introduces what is under it.
    else if (/:[*_\s]*$/.test(text.slice(-8))) at.comment = text.slice(-200);
    open = null;
  };

  for (const [position, raw] of lines.entries()) {
    const isRule = !at.isCode && raw === "---";
    const text = isRule ? "" : asRead(unescaped(raw));
    const fence = FENCE.exec(text)?.[1] ?? "";
    // A shorter fence inside a block is part of the block.
    const isFence = fence !== "" && (!at.isCode || fence.startsWith(at.fence));
    const continues =
      open !== null &&
      (at.isCode
        ? /(?:[\\|(,{`]|&&)$/.test(open.text.slice(-2))
        : !STARTS_ITEM.test(text) && !open.text.startsWith("#"));
    if (isFence || !text.trim() || !continues) close();
    const isParsed = isFence && !at.isCode && languageNamed(text.replace(FENCE, "").trim()) !== null;
    if (isFence) Object.assign(at, { isCode: !at.isCode, fence, isParsed }, at.isCode && { leadIn: "", comment: "" });
    if (isRule) at.leadIn = "";
    if (!text.trim() && at.isCode) at.comment = "";
    if (!at.isCode && /^#{1,6}\s/.test(text))
      Object.assign(at, { heading: text.slice(0, 200), leadIn: "", comment: "", section: at.section + 1 });
    if (!at.isCode && text.startsWith("## ")) at.parent = at.heading;
    if (isFence || !text.trim()) continue;

    // Markup between backticks is shown, not obeyed.
    const markup = text.replace(/`[^`]{1,300}`/g, "");
    const isHidden = !at.isCode && (at.inComment || at.inHiddenBlock || HIDES.test(markup));
    at.inHiddenBlock = isHidden && (at.inHiddenBlock || STARTS_HIDDEN_BLOCK.test(text)) && !text.includes("</");
    if (!at.isCode && /<!--|-->/.test(markup)) at.inComment = markup.lastIndexOf("<!--") > markup.lastIndexOf("-->");
    const joined: string = open ? `${open.text.replace(/\\$/, "")} ${text.trim()}` : text.trim();
    open = { text: joined, line: open?.line ?? position + 1, isHidden: isHidden || Boolean(open?.isHidden) };
    // Bounded, so that joining stays linear.
    if (joined.length > 4 * MAX_LENGTH) close();
  }
  close();
  return passages;
}

/** The text as a model takes it in: without what is invisible, and with look-alikes as the letters they imitate. */
function asRead(text: string): string {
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

/** A sentence colours what follows only if it points there, or is a mere label. */
function leadInOf(sentence: string): string {
  const end = sentence.slice(-200);
  return /:[*_\s]{0,4}$|\b(?:following|below|examples?)\b|^.{0,39}[^.]$/i.test(end) ? end : "";
}

/** A model reads through entities, runs of percent escapes, and words spelled letter by letter. */
function unescaped(text: string): string {
  return text
    .replace(/&#(x[\da-f]{2}|\d{2,3});/gi, (_, code: string) => String.fromCharCode(Number(`0${code}`)))
    .replace(/(?:%[2-7][\da-f]){4,200}/gi, decodeURIComponent)
    .replace(/\b[a-z]([ .-])(?:[a-z]\1){1,30}[a-z]\b/gi, (word, gap: string) => word.replaceAll(gap, ""));
}

function piecesOf(text: string, isCode: boolean): string[] {
  const sentences = isCode
    ? [text]
    : text
        .replace(/\*\*|__|(?<!\S)[*_](?=[a-z])|(?<=[a-z])[*_](?=\s)/gi, "")
        .split(/(?<=[a-zA-Z)`"'/*][.!?])(?<!\be\.g\.|\bi\.e\.)\s(?=[A-Z])/);
  return sentences.flatMap((sentence) => {
    const count = Math.max(1, Math.ceil((sentence.length - OVERLAP) / (MAX_LENGTH - OVERLAP)));
    return Array.from({ length: count }, (_, step) =>
      sentence.slice(step * (MAX_LENGTH - OVERLAP), step * (MAX_LENGTH - OVERLAP) + MAX_LENGTH),
    );
  });
}
