import type { Publisher } from "../../../shared/accounts/publisher.ts";
import type { Hex } from "../../../shared/hex.ts";
import { packBadgeEvidence } from "../../../shared/kinds/card/badge-file.ts";
import { declarationOf } from "../../../shared/kinds/card/binding.ts";
import type { CardClaims, TrustReply, VersionPage } from "../../../shared/kinds/card/card.ts";
import { cardCaveats } from "../../../shared/kinds/card/card-face.ts";
import { cardName } from "../../../shared/kinds/card/card-name.ts";
import type { Manifest } from "../../../shared/kinds/card/manifest.ts";
import type { Observation } from "../../../shared/kinds/card/mcp/claim.ts";
import { fingerprintsOf } from "../../../shared/kinds/card/mcp/fingerprints.ts";
import type { Listing } from "../../../shared/kinds/card/mcp/tool-list.ts";
import { permissionChanges } from "../../../shared/kinds/card/permissions.ts";
import { shieldScoreOf } from "../../../shared/kinds/card/shield-score.ts";
import { canonicalJson } from "../../../shared/proof/canonical.ts";
import { type Envelope, type Evidence, envelopeId } from "../../../shared/proof/envelope.ts";
import type { TrustRoot } from "../../../shared/proof/trust-root.ts";
import { checkSignatures } from "../../../shared/verifier/signature-step.ts";
import type { Turn } from "../../chain/write-queue.ts";
import type { PageQuery } from "../../http/paging.ts";
import { Refusal } from "../../http/refusal.ts";
import { logOf } from "../../log/object.ts";
import { MarkRegistry } from "../../marks/mark-registry.ts";
import { CheckPool } from "../../store/check-pool.ts";
import { CardStore, type StoredCard } from "./card-store.ts";
import { cardHoldings } from "./holdings.ts";
import * as letters from "./letters.ts";
import * as limits from "./limits.ts";
import { type Look, lookAt } from "./list-served.ts";
import { cardReadings } from "./marks.ts";
import { picturesOf } from "./pictures.ts";
import { type ServerName, ServerStore } from "./server-store.ts";
import { ToolWatch } from "./tool-watch.ts";

/** One version's public record. */
export interface CardRecord {
  reply: TrustReply;
  name: string;
  statementId: Hex;
  revocationId: Hex | null;
  /** What its badge carries, and the hashes of the pictures that may carry it. */
  badge: { packed: string; pictures: string[] };
  isLogged: boolean;
}

const claimsOf = ({ statement }: Envelope) => statement.claims as CardClaims;

/** The notary. */
export class Cards extends MarkRegistry {
  protected readonly kind = "card";
  protected override readonly subjectsQuery =
    "SELECT id FROM agents UNION ALL SELECT agent_id || '@' || version FROM cards";
  readonly #cards = new CardStore(this.db);
  protected readonly holdings = cardHoldings({
    cards: this.#cards,
    withdraw: (agentId, reason) => this.#withdraw(agentId, { version: null, reason }),
    upgrade: (agentId) => () => {
      this.#cards.chooseDefault(agentId);
      this.#writeEarlierRevocations(agentId);
    },
  });
  readonly #servers = new ServerStore(this.db);
  readonly #watch = new ToolWatch({
    cards: this.#cards,
    servers: this.#servers,
    issue: (content) => void this.issue(content),
    mailOwner: (agentId, letter) => this.mail({ to: { accountId: this.#cards.ownerOf(agentId) as string }, ...letter }),
  });
  readonly #looks = new CheckPool<ServerName>({
    slots: limits.LOOKS_AT_ONCE,
    schedule: this.#servers,
    check: async (name) => {
      if (this.#cards.standingAt(name).length === 0) return this.#servers.remove(name);
      await cardReadings.drop(...(await this.recordLook(name, await lookAt(this.env, name.url))));
    },
    wakeAt: (time) => this.wakeAt(time),
  });
  // Once is enough: a signature's key stays in the root for good, and new keys restart this object.
  #root?: TrustRoot;

  /** `isNew` is false when that very card was there already. `outdated` are the cached readings that its look bears on. */
  notarize(
    { accountId, name: publisherName }: Publisher,
    manifest: Manifest,
    served?: { listing: Listing; startedAt: number },
  ): Promise<{ isNew: boolean; outdated: string[] }> {
    const { agentId, name, version, description, permissions } = manifest;
    const url = manifest.mcp?.url;
    const claims: CardClaims = {
      agentId,
      name,
      version,
      description,
      publisher: { accountId, name: publisherName },
      basis: "declared",
      permissions,
      ...(served && {
        mcp: {
          ...(url ? { basis: "observed", url } : { basis: "declared" }),
          ...fingerprintsOf(served.listing[0]),
          stillDeclared: ["network", "secrets", "dataRetention"],
        },
      }),
      ...shieldScoreOf(permissions),
    };
    const look = (isOfNewCard: boolean) =>
      url && served ? this.#record({ agentId, url }, served, { isOfNewCard }) : [];
    return this.commitAndLog(agentId, () => {
      this.#assertMayNotarize(accountId, agentId);
      const existing = this.#cards.find(agentId, version);
      if (existing && declarationOf(claimsOf(existing.card)) !== declarationOf(claims))
        throw new Refusal(409, `version ${version} is notarized with a different manifest; raise the version`);
      if (existing && canonicalJson([claimsOf(existing.card).mcp]) !== canonicalJson([claims.mcp]))
        throw new Refusal(
          409,
          `version ${version} is notarized with other MCP tools, or on another basis; raise the version`,
        );
      if (existing) return { isNew: false, outdated: look(false) };
      if (this.#cards.versions(agentId).length >= limits.MAX_VERSIONS)
        throw new Refusal(409, `an agent can have ${limits.MAX_VERSIONS} versions`);

      this.quotas.spend(limits.NOTARIZATIONS, accountId);
      const { envelope: card } = this.issueMark({ event: "notarized", subject: agentId, claims });
      this.#cards.add(accountId, { agentId, version, card, badge: this.#issueBadge(card) });
      if (url && served) this.#watch.begin({ agentId, url }, served.listing[0]);
      return { isNew: true, outdated: look(true) };
    });
  }

  /** Asked before a server is listed for a new card. */
  beginListing(accountId: string, agentId: string): void {
    this.#assertMayNotarize(accountId, agentId);
    this.quotas.spend(limits.LISTINGS, accountId);
  }

  /** Returns the address to look at. `accountId` is null for the issuer. */
  beginLook(agentId: string, { accountId, version }: { accountId: string | null; version?: string }): string {
    const found = this.#cards.find(agentId, version);
    if (!found) throw new Refusal(404, "no such agent or version");
    this.#assertOwnerOrIssuer(accountId, agentId);
    const url = claimsOf(found.card).mcp?.url;
    if (!url || found.revocationId)
      throw new Refusal(409, `the card of version ${found.version} ${url ? "is revoked" : "names no MCP server"}`);
    if (accountId !== null) this.quotas.spend(limits.LISTINGS, accountId);
    return url;
  }

  /** Returns the cached readings that are out of date. */
  recordLook(name: ServerName, look: Look): Promise<string[]> {
    return this.commitAndLog(name.agentId, () => this.#record(name, look));
  }

  observation(agentId: string, version?: string): Observation {
    const found = this.#cards.find(agentId, version);
    const observation = found && !found.revocationId && this.#watch.observationOf(claimsOf(found.card));
    if (!observation) throw new Refusal(404, "there is no standing card with observed tools of that agent and version");
    return observation;
  }

  /** `accountId` is null for the issuer, whose revocation also blocks the agent id. `version` is null for all. */
  revoke(
    agentId: string,
    { accountId, version, reason }: { accountId: string | null; version: string | null; reason: string },
  ) {
    return this.commitAndLog(agentId, () => {
      const owner = this.#cards.ownerOf(agentId);
      if (!owner) throw new Refusal(404, "no such agent");
      this.#assertOwnerOrIssuer(accountId, agentId);
      const named = this.#cards.versions(agentId).filter((card) => version === null || card.version === version);
      if (named.length === 0) throw new Refusal(404, "no such version");
      const versions = named.filter(({ revoked }) => !revoked).map((card) => card.version);
      if (versions.length === 0) throw new Refusal(409, "already revoked");

      const statementId = this.#withdraw(agentId, { version, reason }, { accountId: accountId ?? undefined });
      if (accountId === null) {
        this.block(agentId, reason);
        this.mail({ to: { accountId: owner }, ...letters.revokedByIssuer(agentId, { version, reason }) });
      }
      return { agentId, revoked: true, versions, statementId };
    });
  }

  async record(agentId: string, version?: string): Promise<CardRecord | null> {
    const found = this.#cards.find(agentId, version);
    if (!found) return null;
    this.#root ??= await logOf(this.env).trustRoot();
    await this.#renewBadge(found);
    await Promise.all([this.#addProof(found, "card"), this.#addProof(found, "badge")]);

    // Read again: it may have been revoked during those calls.
    const { card, badge, revocationId, revokeReason } = this.#cards.find(agentId, found.version) as StoredCard;
    const { name, shieldScore, tier } = claimsOf(card);
    const signatureValid = checkSignatures(card, this.#root).result === "passed";
    const { hasChanged, unlistedSince } = this.#watch.stateOf(claimsOf(card));
    const { warnings } = cardCaveats({
      card,
      revoked: revokeReason !== null,
      warnings: hasChanged ? ["tools_changed"] : [],
    });
    return {
      reply: {
        agentId,
        version: found.version,
        shieldScore,
        tier,
        signatureValid,
        revoked: revokeReason !== null,
        revokeReason: revokeReason ?? undefined,
        publisher: { accountId: this.#cards.ownerOf(agentId) as string },
        warnings: warnings.length ? warnings : undefined,
        unlistedSince: revocationId ? undefined : unlistedSince,
        card,
      },
      name,
      statementId: envelopeId(card),
      revocationId,
      badge: { packed: packBadgeEvidence({ card, badge }), pictures: badge.statement.claims.pictures as string[] },
      isLogged: Boolean(card.log && badge.log),
    };
  }

  /** Highest first. */
  versions(agentId: string, { before, limit }: PageQuery): VersionPage {
    const all = this.#cards.versions(agentId);
    if (all.length === 0) throw new Refusal(404, "no such agent");
    const end = Math.min(before, all.length);
    const start = Math.max(0, end - limit);
    const cardAt = (position: number) => all[position] && this.#cards.find(agentId, all[position].version);
    const versions = all.slice(start, end).map((_, offset) => {
      const { version, card, revokeReason } = cardAt(start + offset) as StoredCard;
      const lower = cardAt(start + offset - 1);
      const { shieldScore, permissions } = claimsOf(card);
      const changes = lower ? permissionChanges(claimsOf(lower.card).permissions, permissions) : null;
      return {
        version,
        statementId: envelopeId(card),
        shieldScore,
        issuedAt: card.statement.issuedAt,
        revokeReason,
        changes,
      };
    });
    return { versions: versions.reverse(), next: start || null };
  }

  heldBy(accountId: string) {
    return this.#cards
      .agentsOf(accountId)
      .slice(0, limits.MAX_LISTED_AGENTS)
      .map((subject) => {
        const { card, revokeReason } = this.#cards.find(subject) as StoredCard;
        return {
          kind: "card" as const,
          subject,
          name: claimsOf(card).name,
          status: revokeReason === null ? claimsOf(card).tier : "revoked",
        };
      });
  }

  protected override async upkeep(): Promise<number | null> {
    return this.#looks.tick();
  }

  #record(name: ServerName, look: Look, how?: { isOfNewCard: boolean }): string[] {
    const versions = this.#watch.record(name, look, how);
    return versions.length ? [name.agentId, ...versions.map((version) => cardName(name.agentId, version))] : [];
  }

  #assertOwnerOrIssuer(accountId: string | null, agentId: string): void {
    if (accountId !== null && accountId !== this.#cards.ownerOf(agentId))
      throw new Refusal(403, "this agent is someone else's");
  }

  #assertMayNotarize(accountId: string, agentId: string): void {
    this.blocks.assertHolderOpen({ accountId });
    this.blocks.assertSubjectOpen(agentId);
    if ((this.#cards.ownerOf(agentId) ?? accountId) !== accountId)
      throw new Refusal(403, `another account owns the agent id ${agentId}`);
  }

  #withdraw(agentId: string, { version, reason }: { version: string | null; reason: string }, turn?: Turn): Hex {
    const { id } = this.issue({ event: "revoked", subject: agentId, claims: { version, reason } });
    this.#cards.revoke(agentId, version, { id, reason });
    if (version === null) this.withdrawSubject(agentId, turn);
    else this.withdrawStatement(agentId, this.#idOf(agentId, version), turn);
    return id;
  }

  /** Format version 1 kept revocations off the chain. */
  #writeEarlierRevocations(agentId: string): void {
    if (this.hasBeenWithdrawn(agentId)) return;
    const versions = this.#cards.versions(agentId);
    const revoked = versions.filter((card) => card.revoked);
    if (revoked.length === versions.length) this.withdrawSubject(agentId, { yields: true });
    else
      for (const { version } of revoked)
        this.withdrawStatement(agentId, this.#idOf(agentId, version), { yields: true });
  }

  #idOf(agentId: string, version: string): Hex {
    return envelopeId((this.#cards.find(agentId, version) as StoredCard).card);
  }

  #issueBadge(card: Envelope): Envelope {
    const claims = { version: claimsOf(card).version, card: envelopeId(card), pictures: picturesOf(this.env, card) };
    return this.issue({ event: "badge_issued", subject: card.statement.subject, claims }).envelope;
  }

  /** A new brand or a new release draws other pictures, which need a statement of their own. */
  async #renewBadge(stored: StoredCard): Promise<void> {
    const isCurrent = ({ card, badge, revocationId }: StoredCard) =>
      revocationId || String(badge.statement.claims.pictures) === String(picturesOf(this.env, card));
    if (isCurrent(stored)) return;
    await this.commitAndLog(stored.agentId, () => {
      if (!isCurrent(this.#cards.find(stored.agentId, stored.version) as StoredCard))
        this.#cards.setEvidence(stored, "badge", this.#issueBadge(stored.card));
    });
  }

  /** The first proof is kept, so that a card and its badge are the same bytes each time. */
  async #addProof(stored: StoredCard, column: "card" | "badge"): Promise<void> {
    const current = (): Evidence => (this.#cards.find(stored.agentId, stored.version) as StoredCard)[column];
    if (current().log || this.db.mode === "frozen") return;
    const proof = await logOf(this.env)
      .proof(envelopeId(current()))
      .catch(() => null);
    if (proof && !current().log && envelopeId(proof) === envelopeId(current()))
      this.#cards.setEvidence(stored, column, proof);
  }
}
