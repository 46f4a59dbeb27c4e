export class ApiError extends Error {
  /** 0 when nothing answered. */
  readonly status: number;

  constructor(status: number, message: string) {
    super(message);
    this.status = status;
  }
}

/** Always past the browser's cache: a page must not show an older verdict than a reload would. */
export async function callApi<Reply>(path: string, init: RequestInit = {}): Promise<Reply> {
  const response = await fetch(path, { cache: "no-store", signal: AbortSignal.timeout(60_000), ...init }).catch(
    () => null,
  );
  if (!response) throw new ApiError(0, "the server did not answer");
  const reply = (await response.json().catch(() => null)) as { error?: string } | null;
  if (!response.ok || !reply)
    throw new ApiError(response.status, reply?.error ?? `the server answered HTTP ${response.status}`);
  return reply as Reply;
}
