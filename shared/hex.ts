export type Hex = `0x${string}`;

/** A 32-byte hash in any letter case, as lowercase; null for anything else. */
export function asHash(text: string): Hex | null {
  const hash = text.trim().toLowerCase();
  return /^0x[0-9a-f]{64}$/.test(hash) ? (hash as Hex) : null;
}

export function shortHash(hash: string): string {
  const shown = hash.startsWith("sha256:") ? 15 : 10;
  return hash.length > shown + 10 ? `${hash.slice(0, shown)}…${hash.slice(-8)}` : hash;
}
