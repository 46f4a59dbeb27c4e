// Verdana's advance widths from U+0020 to U+007E, in hundredths of an em.
const ASCII_WIDTHS = [
  35, 39, 46, 82, 64, 108, 73, 27, 45, 45, 64, 82, 36, 45, 36, 45, 64, 64, 64, 64, 64, 64, 64, 64, 64, 64, 45, 45, 82,
  82, 82, 55, 100, 68, 69, 70, 77, 63, 57, 78, 75, 42, 45, 69, 56, 84, 75, 79, 60, 79, 70, 68, 62, 73, 68, 99, 69, 62,
  69, 45, 45, 45, 82, 64, 64, 60, 62, 52, 62, 60, 35, 62, 63, 27, 34, 59, 27, 97, 63, 61, 62, 62, 43, 52, 39, 63, 59,
  82, 59, 59, 53, 63, 45, 63, 82,
];
const FULL_WIDTH = /[\u2026\u2E80-\u{10FFFF}]/u;
const COMBINING = /[\p{M}\p{Cf}]/u;
const BOLD_FACTOR = 1.12;

export interface TextBox {
  maxWidth: number;
  size: number;
  /** The text shrinks to this size before anything is cut. */
  minSize?: number;
  bold?: boolean;
  /** Which end survives a cut. A domain keeps its end, which says who owns it. */
  keep?: "start" | "end";
}

export interface FittedText {
  text: string;
  size: number;
  width: number;
}

/** Widths outside ASCII are estimates. The renderer pins each text to its width, so no font can overflow. */
export function fitText(text: string, { maxWidth, size, minSize = size, bold, keep }: TextBox): FittedText {
  const ems = (part: string) => emWidth(part) * (bold ? BOLD_FACTOR : 1);
  const fullEms = ems(text);
  const fittedSize = Math.min(size, Math.floor((maxWidth / fullEms) * 2) / 2);
  if (fittedSize >= minSize) return { text, size: fittedSize, width: fullEms * fittedSize };

  const graphemes = Array.from(new Intl.Segmenter().segment(text), ({ segment }) => segment);
  let kept = "";
  for (const grapheme of keep === "end" ? graphemes.reverse() : graphemes) {
    const longer = keep === "end" ? grapheme + kept : kept + grapheme;
    if (ems(`${longer}…`) * minSize > maxWidth) break;
    kept = longer;
  }
  const shortened = keep === "end" ? `…${kept}` : `${kept}…`;
  return { text: shortened, size: minSize, width: ems(shortened) * minSize };
}

function emWidth(text: string): number {
  let hundredths = 0;
  for (const character of text) {
    hundredths +=
      ASCII_WIDTHS[character.charCodeAt(0) - 0x20] ??
      (COMBINING.test(character) ? 0 : FULL_WIDTH.test(character) ? 100 : 62);
  }
  return hundredths / 100;
}
