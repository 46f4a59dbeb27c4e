import type { ScoreHistory } from "../../../shared/kinds/behavior/reply-schemas.ts";
import { describeFlags } from "../../../shared/kinds/behavior/suspicion.ts";
import type * as wire from "../../../shared/wire/behavior-wire.ts";
import { type PageQuery, pageOf } from "../../http/paging.ts";
import type { Blocks } from "../../marks/withdrawal/blocks.ts";
import type { BatchStore, ScoredBatch } from "./batch-store.ts";
import type { HederaAnchors } from "./hedera/anchors.ts";
import { type License, subjectOf } from "./license-store.ts";
import { warningsOf } from "./warnings.ts";

export interface BehaviorRecord {
  data: wire.PublicScoreResponse;
  awaitsAnchor: boolean;
}

interface Context {
  batches: BatchStore;
  anchors: HederaAnchors;
  blocks: Blocks;
}

/** A license and its scores in the forms of the wire. */
export class LicenseViews {
  readonly #context: Context;

  constructor(context: Context) {
    this.#context = context;
  }

  /** The wire has no word for a takedown but "revoked". */
  asShown(license: License): License {
    const { blocks } = this.#context;
    const reason = blocks.find(subjectOf(license))?.reason ?? blocks.ofHolder({ email: license.email });
    return reason === null || license.revocationId ? license : { ...license, status: "revoked", reason };
  }

  /** The newest, unless a takedown has withdrawn it. */
  currentBatch({ licenseId, takedown }: License): ScoredBatch | null {
    const [latest] = this.#context.batches.newest(licenseId);
    return latest && latest.position > (takedown?.through ?? 0) ? latest : null;
  }

  scoreOf({ score }: ScoredBatch): wire.BtsScore {
    return { ...score, hedera: this.#context.anchors.proofOf(score.statementId) };
  }

  recordOf(license: License): BehaviorRecord | null {
    const { batches, anchors } = this.#context;
    const { licenseId, agentId, agent, keyPrefix, status, verifyCount, revocationId, reason, takedown } =
      this.asShown(license);
    if (!agent || !agentId) return null;
    const current = this.currentBatch(license);
    const ending = revocationId ? { statementId: revocationId, reason: reason ?? "" } : current ? null : takedown;
    const data = {
      agentId,
      agentName: agent.name,
      agentDescription: agent.description,
      btsScore: current && this.scoreOf(current),
      lastScoreId: (current ?? batches.newest(licenseId)[0])?.score.statementId ?? null,
      suspicionFlags: current && describeFlags(current.flags),
      warnings: current && status === "active" ? warningsOf(license, batches) : [],
      license: { keyPrefix, status, activatedAt: agent.activatedAt, verifyCount },
      revocation: ending
        ? { reason: ending.reason, statementId: ending.statementId, hedera: anchors.proofOf(ending.statementId) }
        : null,
    };
    return { data, awaitsAnchor: anchors.isPending(ending?.statementId ?? current?.score.statementId ?? "") };
  }

  historyOf({ licenseId, revocationId, takedown }: License, { before, limit }: PageQuery): ScoreHistory {
    const { items, next } = pageOf(this.#context.batches.newest(licenseId, { before, limit: limit + 1 }), limit);
    const scores = items.map((scored) => ({
      ...this.scoreOf(scored),
      flags: scored.flags,
      withdrawn: revocationId !== null || scored.position <= (takedown?.through ?? 0),
    }));
    return { scores, next };
  }
}
