import type { BadgeLook, Colorway, Tone } from "./face.ts";

export interface Palette {
  background: string;
  border: string;
  verdict: string;
  text: string;
  emblem: string;
  glyph: string;
}

const COLORWAY_PALETTES: Record<Colorway, Palette> = {
  black: {
    background: "#1b1d22",
    border: "#4d515b",
    verdict: "#e6c476",
    text: "#e9e4d8",
    emblem: "#e6c476",
    glyph: "#1b1d22",
  },
  gold: {
    background: "#000000",
    border: "#d4af37",
    verdict: "#f0cb5a",
    text: "#e3c673",
    emblem: "#d4af37",
    glyph: "#000000",
  },
  white: {
    background: "#ffffff",
    border: "#b8bcc4",
    verdict: "#16181d",
    text: "#33373f",
    emblem: "#16181d",
    glyph: "#e6c476",
  },
};

const GREY: Palette = {
  background: "#5c5c5c",
  border: "#8f8f8f",
  verdict: "#ffffff",
  text: "#f2f2f2",
  emblem: "none",
  glyph: "#ffffff",
};
const AMBER: Palette = { ...GREY, background: "#805400", border: "#c4953a", text: "#fdf5e4" };
const RED: Palette = {
  background: "#a11d1d",
  border: "#d06a6a",
  verdict: "#ffffff",
  text: "#fdeeee",
  emblem: "none",
  glyph: "#ffffff",
};

export function paletteFor(tone: Tone, { colorway }: BadgeLook): Palette {
  if (tone === "approved") return COLORWAY_PALETTES[colorway];
  return tone === "alarm" ? RED : tone === "caution" ? AMBER : GREY;
}
