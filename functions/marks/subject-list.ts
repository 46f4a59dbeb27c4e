// All the subjects of a registry, as 32-bit hashes in order, after the time and the hash's seed.
// Nobody outside knows the seed, so nobody can make up subjects that it seems to have.

import { nowSeconds } from "../../shared/time.ts";

const HEAD_WORDS = 2;

export function listOf(subjects: Iterable<string>): ArrayBuffer {
  const [seed = 0] = crypto.getRandomValues(new Uint32Array(1));
  const words = [nowSeconds(), seed];
  for (const subject of subjects) words.push(hashOf(subject, seed));
  const list = Uint32Array.from(words);
  list.subarray(HEAD_WORDS).sort();
  return list.buffer;
}

export class SubjectList {
  readonly #words: Uint32Array;

  constructor(bytes: ArrayBuffer) {
    this.#words = new Uint32Array(bytes, 0, bytes.byteLength >> 2);
  }

  /** In milliseconds. */
  get madeAt(): number {
    return (this.#words[0] ?? 0) * 1000;
  }

  mayHave(subject: string): boolean {
    const hash = hashOf(subject, this.#words[1] ?? 0);
    let [low, high] = [HEAD_WORDS, this.#words.length];
    while (low < high) {
      const middle = (low + high) >> 1;
      if ((this.#words[middle] as number) < hash) low = middle + 1;
      else high = middle;
    }
    return this.#words[low] === hash;
  }
}

function hashOf(subject: string, seed: number): number {
  let hash = seed;
  for (let position = 0; position < subject.length; position++) {
    hash = Math.imul(hash ^ subject.charCodeAt(position), 0x5bd1e995);
    hash ^= hash >>> 15;
  }
  return hash >>> 0;
}
