import { BadReply } from "../../errors.ts";
import type { IssuerClient } from "../../verifier/issuer-client.ts";
import { CERTIFICATES_PATH } from "./certificate-id.ts";
import { type Listing, listingPageSchema } from "./reply-schemas.ts";

const MAX_PAGES = 100;

/** Newest first, and page by page, since anyone can certify copies of a file, and so push the one that stands down the list. */
export async function* listedCertificates(
  issuer: IssuerClient,
  filters: Record<string, string | undefined>,
): AsyncGenerator<Listing[]> {
  const given = Object.entries(filters).flatMap(([name, value]): [string, string][] => (value ? [[name, value]] : []));
  const query = new URLSearchParams([...given, ["limit", "100"]]);
  for (let pages = 0; pages < MAX_PAGES; pages++) {
    const { certificates, next } = await issuer.json(`${CERTIFICATES_PATH}?${query}`, listingPageSchema);
    yield certificates.filter(({ publisher }) => !filters.publisher || publisher.accountId === filters.publisher);
    if (next === null) return;
    query.set("before", String(next));
  }
  throw new BadReply("the server's list of this file's certificates does not end");
}

export async function certificateOfFile(
  issuer: IssuerClient,
  filters: { sourceHash: string; publisher?: string },
): Promise<string | undefined> {
  let newest: string | undefined;
  for await (const page of listedCertificates(issuer, filters)) {
    if (page.some(({ sourceHash }) => sourceHash !== filters.sourceHash))
      throw new BadReply("the server listed the certificates of another file", "wrong_reply");
    // A suspension that is listed is about the file, whoever else has had it certified.
    const telling = page.find(({ status }) => status === "SUSPENDED") ?? page.find(({ valid }) => valid);
    if (telling) return telling.id;
    newest ??= page[0]?.id;
  }
  return newest;
}
