interface Digester {
  subtle: { digest(algorithm: string, data: Uint8Array): Promise<ArrayBuffer> };
}

// In a variable, so that a bundler for browsers leaves it alone.
const NODE_CRYPTO = "node:crypto";

export async function sha256(text: string): Promise<string> {
  // Node 18 has WebCrypto, but not as a global.
  const { subtle }: Digester =
    (globalThis as { crypto?: Digester }).crypto ??
    (await import(/* @vite-ignore */ /* webpackIgnore: true */ NODE_CRYPTO)).webcrypto;
  const digest = new Uint8Array(await subtle.digest("SHA-256", new TextEncoder().encode(text)));
  return Array.from(digest, (byte) => byte.toString(16).padStart(2, "0")).join("");
}
