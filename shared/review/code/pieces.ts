// Parsing takes up to 200 times a text's size in memory, so a long text is reviewed piece by piece.
import { MAX_CODE_LENGTH } from "../flow/analysis.ts";

export interface Piece {
  text: string;
  /** How many lines come before it. */
  offset: number;
}

/** Cut before a paragraph that is not indented, or else at a line's end, where the second half of a piece has one. */
export function* piecesOf(whole: string): Generator<Piece> {
  let [start, offset] = [0, 0];
  while (whole.length - start > MAX_CODE_LENGTH) {
    const room = whole.slice(start, start + MAX_CODE_LENGTH);
    const paragraph = [...room.matchAll(/\n\n(?=\S)/g)].at(-1)?.index ?? 0;
    const end = [paragraph + 2, room.lastIndexOf("\n") + 1].find((cut) => cut > room.length / 2);
    const text = room.slice(0, end);
    yield { text, offset };
    start += text.length;
    offset += text.split("\n").length - 1;
  }
  yield { text: whole.slice(start), offset };
}
