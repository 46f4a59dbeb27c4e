import { base64 } from "@scure/base";
import * as z from "zod";
import type { Hex } from "../hex.ts";

export function hexSchema(bytes: number) {
  const pattern = new RegExp(`^0x[0-9a-fA-F]{${bytes * 2}}$`);
  return z.string().regex(pattern, `must be 0x and ${bytes * 2} hex digits`) as unknown as z.ZodType<Hex, string>;
}

/** Only the one padded spelling of each value, so that no second file has the same meaning. */
export const base64Schema = z.string().max(8192).refine(isBase64, { error: "must be base64", abort: true });

export const countSchema = z.int().nonnegative();

function isBase64(text: string): boolean {
  try {
    return base64.encode(base64.decode(text)) === text;
  } catch {
    return false;
  }
}
