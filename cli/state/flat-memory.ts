import { setFlagsFromString } from "node:v8";

/** A backup passes through in pieces that are garbage at once. With memory to spare, V8 would let 300 MB of them pile up. */
export function keepMemoryFlat(): void {
  const flag = "--optimize-for-size";
  setFlagsFromString(flag);
  // For the workerd that a local restore starts.
  process.env.MINIFLARE_WORKERD_V8_FLAGS ??= flag;
}
