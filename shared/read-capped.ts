/** Reads at most `maxBytes` of a body, and says whether that was all of it. */
export async function readCapped(
  message: { body: ReadableStream<Uint8Array> | null },
  maxBytes: number,
): Promise<{ bytes: Uint8Array<ArrayBuffer>; complete: boolean }> {
  const reader = message.body?.getReader();
  const chunks: Uint8Array[] = [];
  let length = 0;
  while (reader && length <= maxBytes) {
    const { done, value } = await reader.read();
    if (done) break;
    chunks.push(value);
    length += value.length;
  }
  const complete = length <= maxBytes;
  if (!complete) reader?.cancel().catch(() => {});

  const bytes = new Uint8Array(length);
  let offset = 0;
  for (const chunk of chunks) {
    bytes.set(chunk, offset);
    offset += chunk.length;
  }
  return { bytes: bytes.subarray(0, maxBytes), complete };
}
