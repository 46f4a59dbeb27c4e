import type * as wire from "../wire/reputation-wire.ts";
import { checkPinned, type PinnedEvidence, type PinOptions } from "./pinned-check.ts";
import {
  type ApiResponse,
  type ClientOptions,
  isAboutAnother,
  newIdempotencyKey,
  segment,
  Transport,
} from "./transport.ts";

const DECISIONS = ["clear", "review", "caution"];
const CONFIDENCES = ["low", "medium", "high"];

type Page = { limit?: number; offset?: number };

export interface ReputationClientOptions extends ClientOptions, PinOptions {
  /** Not needed for `registerSelf`, `getPublicScore` or `gate`. */
  apiKey?: string;
}

/** A platform's own bar. The defaults are the issuer's. */
export interface Thresholds {
  /** The least score for `clear`: 700. */
  clear?: number;
  /** The least score for `review`: 400. */
  review?: number;
  /** The rest are further conditions of `clear`: medium, 1, and any share. */
  minConfidence?: wire.Confidence;
  minIdentityLevel?: number;
  maxSelfReportedShare?: number;
}

export interface GateDecision extends PinnedEvidence {
  /** True for `clear` alone. */
  allowed: boolean;
  /** `unavailable` is no verdict on the agent: the issuer could not be asked, or its word not checked. */
  decision: wire.Recommendation | "unavailable";
  reasons: string[];
  score?: wire.PublicReputation | wire.Reputation;
}

/** Only the constructor throws. */
export class ReputationClient {
  readonly #token: string | undefined;
  readonly #transport: Transport;
  readonly #pin: PinOptions;

  constructor({ apiKey, trustRoot, rpcUrl, ...options }: ReputationClientOptions = {}) {
    this.#token = apiKey?.trim();
    if (this.#token !== undefined && !/^sk_signet_[0-9a-f]{64}$/.test(this.#token))
      throw new TypeError("apiKey must be sk_signet_ and 64 hex digits");
    this.#transport = new Transport(options);
    this.#pin = { trustRoot, rpcUrl };
  }

  /** Makes an account for the agent. Its `api_key` is shown this once. */
  registerSelf(
    agent: wire.AgentRegistration,
  ): Promise<ApiResponse<wire.RegisteredAgent & { api_key: string; api_key_prefix: string }>> {
    return this.#transport.call({ path: "/v1/register/self", body: agent, once: true });
  }

  register(agent: wire.AgentRegistration): Promise<ApiResponse<wire.RegisteredAgent>> {
    return this.#transport.call({ path: "/v1/register", body: agent, token: this.#token, once: true });
  }

  /** Retries count once. Pass your own key to make a later repeat safe too. */
  reportTransaction(
    report: wire.TransactionReport,
    { idempotencyKey = newIdempotencyKey() } = {},
  ): Promise<ApiResponse<wire.RecordedTransaction>> {
    return this.#transport.call({ path: "/v1/transactions", body: report, token: this.#token, idempotencyKey });
  }

  reportConfig(sid: string, config: Partial<wire.AgentConfig>): Promise<ApiResponse<wire.ConfigChange>> {
    return this.#transport.call({ path: `/v1/agents/${segment(sid)}/config`, body: config, token: this.#token });
  }

  startVerification(sid: string, callbackUrl: string): Promise<ApiResponse<{ expires_at: string; message: string }>> {
    return this.#transport.call({
      path: `/v1/agents/${segment(sid)}/verify`,
      body: { callbackUrl },
      token: this.#token,
      once: true,
    });
  }

  confirmVerification(
    sid: string,
    challengeToken: string,
  ): Promise<ApiResponse<{ identity_level: number; callback_url: string }>> {
    return this.#transport.call({
      path: `/v1/agents/${segment(sid)}/verify/confirm`,
      body: { challengeToken },
      token: this.#token,
      once: true,
    });
  }

  /** For an approved operator, whose name is then published with the agent. */
  vouch(sid: string): Promise<ApiResponse<{ identity_level: number; vouched_by: wire.Voucher }>> {
    return this.#transport.call({ path: `/v1/agents/${segment(sid)}/verify/human`, body: {}, token: this.#token });
  }

  getFleet(page: Page = {}): Promise<ApiResponse<wire.Fleet>> {
    return this.#transport.call({ path: `/v1/me${pageQuery(page)}`, token: this.#token });
  }

  getReport(sid: string, page: Page = {}): Promise<ApiResponse<wire.ReputationReport>> {
    return this.#transport.call({ path: `/v1/report/${segment(sid)}${pageQuery(page)}`, token: this.#token });
  }

  getScore(sid: string): Promise<ApiResponse<wire.Reputation>> {
    return this.#transport.call({ path: `/v1/score/${segment(sid)}`, token: this.#token });
  }

  getPublicScore(sid: string): Promise<ApiResponse<wire.PublicReputation>> {
    return this.#transport.call({ path: `/v1/score/${segment(sid)}/public` });
  }

  /** Whether to let an agent transact. It fails closed. */
  async gate(sid: string, given?: Thresholds & PinOptions): Promise<GateDecision> {
    const options = given ?? {};
    const {
      data: score,
      status,
      code,
      error = "the reply has no score",
    } = await (this.#token ? this.getScore(sid) : this.getPublicScore(sid));
    if (typeof score?.composite_score !== "number") {
      // A proxy's 404 page does not say that the agent is unknown.
      const isUnknown = status === 404 && code !== "INVALID_RESPONSE";
      return { allowed: false, decision: isUnknown ? "caution" : "unavailable", reasons: [error] };
    }

    if (isAboutAnother(score.sid, sid, { allows: true }))
      return { allowed: false, decision: "unavailable", reasons: ["the reply is not about this agent"] };
    if (score.withdrawn)
      return { allowed: false, decision: "caution", reasons: [`it was taken down: ${score.withdrawn.reason}`], score };

    const said = judge(score, options);
    const mark = { kind: "reputation", subject: score.sid } as const;
    const checked = await checkPinned(mark, options, { ...this.#pin, apiUrl: this.#transport.url });
    if (!checked) return { ...said, score };
    const { claims, evidence } = checked;
    if (!claims)
      return {
        allowed: false,
        decision: checked.isNo ? "caution" : "unavailable",
        reasons: [checked.reason],
        score,
        ...evidence,
      };

    // The reply may know of a fall that is not signed yet, so the worse of the two counts.
    const signed = judge(standingIn(claims), options);
    const isWorse = DECISIONS.indexOf(signed.decision) > DECISIONS.indexOf(said.decision);
    const worse = isWorse ? { ...signed, reasons: signed.reasons.map((reason) => `as signed, ${reason}`) } : said;
    return { ...worse, score, ...evidence };
  }
}

type Standing = Pick<
  wire.PublicReputation,
  "composite_score" | "confidence" | "identity_level" | "self_reported_share"
>;

function standingIn(claims: Record<string, unknown>): Standing {
  return {
    composite_score: Number(claims.compositeScore),
    confidence: claims.confidence as wire.Confidence,
    identity_level: Number(claims.identityLevel),
    self_reported_share: Number(claims.selfReportedShare),
  };
}

function judge(
  score: Standing,
  { clear = 700, review = 400, minConfidence = "medium", minIdentityLevel = 1, maxSelfReportedShare = 1 }: Thresholds,
): GateDecision {
  const conditions: [met: boolean, otherwise: string][] = [
    [
      score.composite_score >= Math.max(clear, review),
      `the score ${score.composite_score} is below ${Math.max(clear, review)}`,
    ],
    [
      CONFIDENCES.includes(minConfidence) &&
        CONFIDENCES.indexOf(score.confidence) >= CONFIDENCES.indexOf(minConfidence),
      `the confidence is ${score.confidence}, not ${minConfidence}`,
    ],
    [
      score.identity_level >= minIdentityLevel,
      `the identity level is ${score.identity_level}, not ${minIdentityLevel}`,
    ],
    [
      score.self_reported_share <= maxSelfReportedShare,
      `the self-reported share is ${score.self_reported_share}, over ${maxSelfReportedShare}`,
    ],
  ];
  const reasons = conditions.filter(([met]) => !met).map(([, otherwise]) => otherwise);
  const decision = reasons.length === 0 ? "clear" : score.composite_score >= review ? "review" : "caution";
  return { allowed: decision === "clear", decision, reasons };
}

function pageQuery({ limit = 50, offset = 0 }: Page): string {
  return `?limit=${Number(limit)}&offset=${Number(offset)}`;
}
