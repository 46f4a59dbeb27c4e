// RFC 6962, section 2.1, word for word and on Node's own SHA-256. It shares no code with shared/proof.
import { createHash } from "node:crypto";

const sha256 = (...parts) => new Uint8Array(createHash("sha256").update(Buffer.concat(parts)).digest());

function split(count) {
  let k = 1;
  while (k * 2 < count) k *= 2;
  return k;
}

export class NaiveTree {
  #hashes = new Map();

  /** `entries` may grow. */
  constructor(entries) {
    this.entries = entries;
  }

  static ofSize(size, label = "entry") {
    return new NaiveTree(Array.from({ length: size }, (_, index) => Buffer.from(`${label} ${index}`)));
  }

  head(size = this.entries.length) {
    return { size, root: this.hash(0, size) };
  }

  /** MTH(D[start:end]) */
  hash(start, end) {
    if (end === start) return sha256();
    if (end - start === 1) return sha256(Buffer.of(0), this.entries[start]);
    const key = `${start}:${end}`;
    const middle = start + split(end - start);
    if (!this.#hashes.has(key))
      this.#hashes.set(key, sha256(Buffer.of(1), this.hash(start, middle), this.hash(middle, end)));
    return this.#hashes.get(key);
  }

  /** PATH(index, D[start:end]) */
  inclusion(index, end, start = 0) {
    if (end - start === 1) return [];
    const middle = start + split(end - start);
    return index < middle
      ? [...this.inclusion(index, middle, start), this.hash(middle, end)]
      : [...this.inclusion(index, end, middle), this.hash(start, middle)];
  }

  /** SUBPROOF(oldSize, D[start:end], isOldRoot) */
  consistency(oldSize, end, start = 0, isOldRoot = true) {
    if (oldSize === end) return isOldRoot ? [] : [this.hash(start, end)];
    const middle = start + split(end - start);
    return oldSize <= middle
      ? [...this.consistency(oldSize, middle, start, isOldRoot), this.hash(middle, end)]
      : [...this.consistency(oldSize, end, middle, false), this.hash(start, middle)];
  }

  /** A C2SP tile or entry bundle, or null where the tree is too small for it. */
  tile({ level, index, width }) {
    const leavesEach = level === "entries" ? 1 : 256 ** level;
    if ((index * 256 + width) * leavesEach > this.entries.length) return null;
    const starts = Array.from({ length: width }, (_, column) => (index * 256 + column) * leavesEach);
    const prefixed = (entry) => [Buffer.of(entry.length >> 8, entry.length & 255), entry];
    return Buffer.concat(
      starts.flatMap((start) =>
        level === "entries" ? prefixed(this.entries[start]) : [this.hash(start, start + leavesEach)],
      ),
    );
  }
}

export const range = (from, to) => Array.from({ length: to - from }, (_, offset) => from + offset);

export const flipped = (bytes) => Uint8Array.from(bytes, (byte, position) => (position === 7 ? byte ^ 1 : byte));

/** The proof with each hash changed in turn, with one too many, and with one too few. */
export function damaged(proof) {
  const changed = proof.map((hash, step) => proof.with(step, flipped(hash)));
  return [...changed, [...proof, new Uint8Array(32)], ...(proof.length ? [proof.slice(0, -1)] : [])];
}
