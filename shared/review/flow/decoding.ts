import { base64nopad, hex } from "@scure/base";
import { withPlaces } from "./places.ts";
import { addOrigins, GAP, gapFor, madeFrom, type Value } from "./value.ts";

export type Encoding = "bytes" | "reversed" | "rot13" | "other";

/** Null unless it is the base64 or hex of readable text. */
export function decodeBlob(blob: string): string | null {
  const digits = blob.replaceAll("\\x", "");
  try {
    const bytes = /^[0-9a-f]+$/i.test(digits)
      ? hex.decode(digits.toLowerCase())
      : base64nopad.decode(blob.replace(/[=\s]/g, "").replaceAll("-", "+").replaceAll("_", "/"));
    // PowerShell encodes UTF-16.
    const text = new TextDecoder().decode(bytes).replaceAll("\0", "");
    return /^[\t\n\r -~]+$/.test(text) ? text : null;
  } catch {
    return null;
  }
}

const DECODERS: Record<Encoding, (text: string) => string | null> = {
  bytes: decodeBlob,
  reversed: (text) => [...text].reverse().join(""),
  rot13: (text) =>
    text.replace(/[a-z]/gi, (letter) =>
      String.fromCharCode(letter.charCodeAt(0) + (letter.toLowerCase() < "n" ? 13 : -13)),
    ),
  other: () => null,
};

/** What is written out is decoded, so that a hidden host or path is seen. It is still marked as decoded. */
export function decoded(encoded: Value, encoding: Encoding): Value {
  const value = addOrigins(madeFrom([encoded]), ["decoded:"]);
  const texts = encoded.texts.flatMap((text) =>
    text.length > 20_000 || GAP.test(text) ? [] : (DECODERS[encoding](text) ?? []),
  );
  return texts.length ? withPlaces({ ...value, texts: [gapFor(value), ...texts] }) : value;
}
