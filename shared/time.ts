export const DAY_SECONDS = 86_400;

export function nowSeconds(): number {
  return Math.floor(Date.now() / 1000);
}

/** `2026-12-21 14:05 UTC`: the same for every reader, as a record should be. */
export function formatTime(unixSeconds: number): string {
  const date = new Date(unixSeconds * 1000);
  if (Number.isNaN(date.getTime())) return `Unix time ${unixSeconds}`;
  return `${date.toISOString().slice(0, -8).replace("T", " ")} UTC`;
}

export function isoTime(unixSeconds: number): string {
  return new Date(unixSeconds * 1000).toISOString();
}
