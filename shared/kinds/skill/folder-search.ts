import { sha256Hex } from "../../sha256-hex.ts";
import type { Sources } from "../../verifier/sources.ts";
import { CERTIFICATES_PATH } from "./certificate-id.ts";
import { listedCertificates } from "./find-certificates.ts";
import { type Copy, type Differences, differencesOf, isSame, isSameFile } from "./folder/differences.ts";
import { PROSE_ENDING, SKILL_FILE } from "./folder/file-hash.ts";
import { type ListedFile, MAX_FILES, matchHashOf, nameHashOf } from "./folder/file-list.ts";
import { fileListSchema, type Listing, verificationSchema } from "./reply-schemas.ts";

/** Of the lists of files that one check fetches for each question. */
const MAX_COMPARED = 10;
/** Unrelated skills share these. */
const COMMON_FILE =
  /(?:^|\/)(?:licen[cs]e|copying|notice|__init__\.py|\.git\w+|requirements\.txt|(?:package|tsconfig|metadata)\.json)[^/]*$/i;
const EMPTY_FILE = sha256Hex("");

export interface FolderQuestion {
  /** How the report names it. */
  subject: string;
  copy: Copy;
  name?: string;
  /** Only this account's certificates count. */
  publisher?: string;
  requireFolder?: boolean;
  /** The certificate that an installer's lock file says it came from. */
  installedFrom?: string;
}

export type Candidate = Pick<Listing, "id" | "valid" | "status" | "publisher" | "folder">;

export class FolderSearch {
  readonly #question: FolderQuestion;
  readonly #sources: Sources;
  readonly #lists = new Map<string, ListedFile[]>();

  constructor(question: FolderQuestion, sources: Sources) {
    this.#question = question;
    this.#sources = sources;
  }

  async origin(): Promise<Candidate | undefined> {
    const { installedFrom: id } = this.#question;
    if (!id) return undefined;
    const { valid, status, publisher } = await this.#sources.issuer.json(
      `${CERTIFICATES_PATH}/${id}/verify`,
      verificationSchema,
    );
    return { id, valid, status, publisher, folder: { matchHash: "", isFaulty: false, faultyHashes: [] } };
  }

  /** Among the certificates of its SKILL.md. */
  async byContent(publisher?: string): Promise<Candidate | undefined> {
    const { copy } = this.#question;
    const own = copy.get(SKILL_FILE)?.();
    if (!own) return undefined;
    const all = await this.#listed({
      sourceHash: own.sha256,
      installedHash: own.isRewritten ? own.installedHash : undefined,
      publisher,
    });
    const files = copy.size <= MAX_FILES ? [...copy.values()].map((hashed) => hashed()) : [null];
    const matchHash = files.every((file) => file !== null) && matchHashOf(files);
    const matching = all.filter(({ folder }) => folder?.matchHash === matchHash);
    const isExact = async (candidate: Candidate) => isSame(await this.#differences(candidate));

    const standing = await first(
      matching.filter(({ valid }) => valid),
      isExact,
    );
    if (standing) return standing;
    const faulty = await first(
      all.filter(({ folder }) => folder?.isFaulty),
      async (candidate) => {
        const { changed, removed } = await this.#differences(candidate);
        return changed.length + removed.length === 0 || this.#hasAnyOf(candidate.folder?.faultyHashes ?? []);
      },
    );
    if (faulty) return faulty;

    const author = (await first(all, (candidate) => this.#bears(candidate)))?.publisher.accountId;
    const newest = all.toReversed().sort((a, b) => Number(b.valid) - Number(a.valid));
    const authors = newest.filter((candidate) => candidate.publisher.accountId === author);
    const authorsFolder = authors.find(({ folder }) => folder);
    return (
      (authorsFolder ? authors : newest).find(({ folder, valid }) => !folder && valid) ??
      (await first(matching.toReversed(), isExact)) ??
      authorsFolder ??
      authors[0]
    );
  }

  /** For an edited SKILL.md: the namesake that has most of its other files. Anyone can take a name, so that alone is not enough. */
  async byName(publisher?: string): Promise<Candidate | undefined> {
    const { name, copy } = this.#question;
    const namesakes = name ? await this.#listed({ nameHash: nameHashOf(name), publisher }, { pages: 1 }) : [];
    const ordered = namesakes
      .filter(({ folder }) => folder)
      .toReversed()
      .sort((a, b) => Number(b.valid) - Number(a.valid));
    let best = { candidate: undefined as Candidate | undefined, shared: 0 };
    for (const candidate of ordered.slice(0, MAX_COMPARED)) {
      if (!(await this.#bears(candidate))) continue;
      const files = (await this.filesOf(candidate)).filter(
        ({ path, sha256 }) => !COMMON_FILE.test(path) && sha256 !== EMPTY_FILE,
      );
      const shared = files.filter((file) => isSameFile(file, copy.get(file.path)?.())).length;
      if (shared > best.shared) best = { candidate, shared };
    }
    return best.candidate;
  }

  async filesOf({ id, folder }: Candidate): Promise<ListedFile[]> {
    if (folder && !this.#lists.has(id))
      this.#lists.set(id, (await this.#sources.issuer.json(`${CERTIFICATES_PATH}/${id}/files`, fileListSchema)).files);
    return this.#lists.get(id) ?? [];
  }

  /** A suspended copy beside someone's own script says nothing of a folder that has no such script. */
  async #bears(candidate: Candidate): Promise<boolean> {
    const { folder, status } = candidate;
    if (!folder || status !== "SUSPENDED") return true;
    const { removed } = await this.#differences(candidate);
    if (folder.faultyHashes.length === 0)
      return removed.every((path) => PROSE_ENDING.test(path) || COMMON_FILE.test(path));
    const faulty = (await this.filesOf(candidate)).filter(({ sha256 }) => folder.faultyHashes.includes(sha256));
    return faulty.some(({ path }) => !removed.includes(path)) || this.#hasAnyOf(folder.faultyHashes);
  }

  /** Under any name. */
  #hasAnyOf(hashes: string[]): boolean {
    return hashes.length > 0 && [...this.#question.copy.values()].some((file) => hashes.includes(file()?.sha256 ?? ""));
  }

  /** On the issuer's word that a rewritten SKILL.md is the one that it listed. */
  async #differences(candidate: Candidate): Promise<Differences> {
    const { copy } = this.#question;
    const files = await this.filesOf(candidate);
    return differencesOf(
      files.map((file) => ({ ...file, installedHash: copy.get(file.path)?.()?.installedHash })),
      copy,
    );
  }

  /** Oldest first. */
  async #listed(
    filters: Record<string, string | undefined>,
    { pages = Number.POSITIVE_INFINITY } = {},
  ): Promise<Candidate[]> {
    const found: Listing[][] = [];
    for await (const page of listedCertificates(this.#sources.issuer, { ...filters, folders: "true" }))
      if (found.push(page) >= pages) break;
    return found.flat().reverse();
  }
}

async function first(
  candidates: Candidate[],
  fits: (candidate: Candidate) => Promise<boolean>,
): Promise<Candidate | undefined> {
  for (const candidate of candidates.slice(0, MAX_COMPARED)) if (await fits(candidate)) return candidate;
  return undefined;
}
