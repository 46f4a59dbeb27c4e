import { html } from "hono/html";
import { printable } from "../text/printable.ts";
import type { BadgeFace, BadgeLook } from "./face.ts";
import { fitText } from "./fit-text.ts";
import { paletteFor } from "./palette.ts";
import { svgDocument, svgGlyph, svgText } from "./svg-parts.ts";

const LOGO_SIZE = 14;

/** A self-contained SVG: no script, no style sheet, no outside font. */
export function renderBadge(face: BadgeFace, look: BadgeLook): string {
  const shownFace = { ...face, verdict: printable(face.verdict), subject: printable(face.subject) };
  const shownLook = { ...look, brand: printable(look.brand) };
  const label = `${shownLook.brand}: ${shownFace.subject}: ${shownFace.verdict}`;
  return (look.style === "flat" ? renderFlat : renderSeal)(shownFace, shownLook, label);
}

function renderSeal(face: BadgeFace, look: BadgeLook, label: string): string {
  const palette = paletteFor(face.tone, look);
  const indent = look.logo ? LOGO_SIZE + 4 : 0;
  const brand = fitText(look.brand, { maxWidth: 164 - indent, size: 13, minSize: 10 });
  const verdict = fitText(face.verdict, { maxWidth: 164, size: 22, minSize: 12, bold: true });
  const subject = fitText(face.subject, { maxWidth: 216, size: 15, minSize: 10, keep: face.keep });
  // The emblem and the two lines beside it are centered as one group.
  const emblemX = Math.round(33 + (162 - Math.max(indent + brand.width, verdict.width)) / 2);
  // A dotted stroke gives the approved seal its milled edge; other tones get a bare ring.
  const emblem =
    face.tone === "approved"
      ? html`<circle cx="${emblemX}" cy="28" r="16.5" fill="${palette.emblem}" stroke="${palette.emblem}" stroke-width="5" stroke-linecap="round" stroke-dasharray="0 5.76"/><circle cx="${emblemX}" cy="28" r="14" fill="none" stroke="${palette.glyph}" stroke-width=".8"/>`
      : html`<circle cx="${emblemX}" cy="28" r="16" fill="none" stroke="${palette.text}" stroke-width="2"/>`;

  return svgDocument({ width: 240, height: 80, label }, [
    html`<rect x="1" y="1" width="238" height="78" rx="8" fill="${palette.background}" stroke="${palette.border}" stroke-width="2"/><path d="M12 53.5H228" stroke="${palette.border}"/>`,
    emblem,
    svgGlyph(face.tone, { x: emblemX, y: 28, scale: 1, color: palette.glyph }),
    logoAt(look, { x: emblemX + 29, y: 9 }),
    svgText(brand, { x: emblemX + 29 + indent, y: 21, fill: palette.text }),
    svgText(verdict, { x: emblemX + 29, y: 44, fill: palette.verdict, bold: true }),
    svgText(subject, { x: 120 - subject.width / 2, y: 71, fill: palette.text }),
  ]);
}

function renderFlat(face: BadgeFace, look: BadgeLook, label: string): string {
  const palette = paletteFor(face.tone, look);
  const brand = fitText(look.brand, { maxWidth: 120, size: 11 });
  const subject = fitText(face.subject, { maxWidth: 260, size: 11, keep: face.keep });
  const verdict = fitText(face.verdict, { maxWidth: 140, size: 11, bold: true });
  const indent = look.logo ? LOGO_SIZE + 3 : 0;
  const subjectStart = indent + Math.ceil(brand.width) + 13;
  const verdictStart = subjectStart + Math.ceil(subject.width) + 13;
  const width = verdictStart + Math.ceil(verdict.width) + 27;

  return svgDocument({ width, height: 20, label }, [
    html`<rect x=".5" y=".5" width="${width - 1}" height="19" rx="3" fill="${palette.background}" stroke="${palette.border}"/><path d="M${subjectStart}.5 1v18M${verdictStart}.5 1v18" stroke="${palette.border}"/>`,
    logoAt(look, { x: 6, y: 3 }),
    svgText(brand, { x: 7 + indent, y: 14, fill: palette.text }),
    svgText(subject, { x: subjectStart + 7, y: 14, fill: palette.text }),
    svgGlyph(face.tone, { x: verdictStart + 11, y: 10, scale: 0.55, color: palette.verdict }),
    svgText(verdict, { x: verdictStart + 20, y: 14, fill: palette.verdict, bold: true }),
  ]);
}

function logoAt({ logo }: BadgeLook, { x, y }: { x: number; y: number }) {
  return logo ? html`<image x="${x}" y="${y}" width="${LOGO_SIZE}" height="${LOGO_SIZE}" href="${logo}"/>` : html``;
}
