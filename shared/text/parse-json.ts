import { printParseErrorCode, visit } from "jsonc-parser";
import { InvalidInput } from "../errors.ts";
import { decodeText } from "./decode-text.ts";

export const MAX_DEPTH = 32;

/** Strict JSON. A repeated key is refused, because two readers could each believe a different value. */
export function parseJson(source: Uint8Array | string): unknown {
  const text = typeof source === "string" ? source : decodeText(source);
  const open: Set<string>[] = [];
  const enter = () => {
    if (open.push(new Set()) > MAX_DEPTH) throw new InvalidInput(`the JSON is nested more than ${MAX_DEPTH} deep`);
  };
  const leave = () => void open.pop();

  visit(
    text,
    {
      onObjectBegin: enter,
      onArrayBegin: enter,
      onObjectEnd: leave,
      onArrayEnd: leave,
      onObjectProperty(key, _offset, _length, line) {
        const keys = open.at(-1);
        if (keys?.has(key)) throw new InvalidInput(`duplicate JSON key "${key.slice(0, 80)}" on line ${line + 1}`);
        keys?.add(key);
      },
      onLiteralValue(value: unknown, _offset, _length, line) {
        if (typeof value === "number" && !Number.isFinite(value)) {
          throw new InvalidInput(`the number on line ${line + 1} is too large`);
        }
      },
      onError(code, _offset, _length, line, column) {
        const cause = printParseErrorCode(code).replace(/(?<=[a-z])(?=[A-Z])/g, " ");
        throw new InvalidInput(`not valid JSON: ${cause.toLowerCase()} on line ${line + 1}, column ${column + 1}`);
      },
    },
    { disallowComments: true },
  );
  try {
    return JSON.parse(text);
  } catch {
    throw new InvalidInput("not valid JSON");
  }
}
