// Controls, lone surrogates and noncharacters break XML or drive a terminal; bidi controls reorder what is shown.
const UNPRINTABLE = /[\p{Cc}\p{Cs}\p{Noncharacter_Code_Point}\p{Bidi_Control}\u2028\u2029]/gu;

/** One line of text that shows as what it is. */
export function printable(text: string): string {
  return text.replace(UNPRINTABLE, (character) => (/\s/.test(character) ? " " : "\uFFFD"));
}

export function isPrintable(text: string): boolean {
  return text.search(UNPRINTABLE) === -1;
}
