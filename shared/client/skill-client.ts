import type { CertificateVerification, SecurityLevel } from "../wire/skill-wire.ts";
import { checkPinned, type PinnedEvidence, type PinOptions } from "./pinned-check.ts";
import { sha256 } from "./sha256.ts";
import { type ApiResponse, type ClientOptions, isAboutAnother, segment, Transport } from "./transport.ts";

const SIGNED = ["sourceHash", "securityLevel", "skillName", "skillVersion"] as const;
const LEVELS = ["CLEAR", "LOW", "MEDIUM", "HIGH", "CRITICAL"];

export interface InvocationOptions extends PinOptions {
  /** The highest level to accept. The default is LOW. */
  maxSecurityLevel?: SecurityLevel;
  /** The SKILL.md that is about to be used, which then has to be the certified one. */
  skillMd?: string;
}

export interface InvocationDecision extends PinnedEvidence {
  allowed: boolean;
  /** `unavailable` is no verdict on the skill: the issuer could not be asked, or its word not checked. */
  decision: "allow" | "refuse" | "unavailable";
  reasons: string[];
  /** To show to the user. They do not refuse the skill. */
  warnings: string[];
  certificate?: CertificateVerification;
}

/** Only the constructor throws. */
export class SkillClient {
  readonly #transport: Transport;
  readonly #pin: PinOptions;

  constructor({ trustRoot, rpcUrl, ...options }: ClientOptions & PinOptions = {}) {
    this.#transport = new Transport(options);
    this.#pin = { trustRoot, rpcUrl };
  }

  verify(certificateId: string): Promise<ApiResponse<CertificateVerification>> {
    return this.#transport.call({ path: `/api/v1/public/certificates/${segment(certificateId)}/verify` });
  }

  /** Call it before each use of a skill. It fails closed. */
  async checkBeforeInvoke(certificateId: string, options?: InvocationOptions): Promise<InvocationDecision> {
    const { maxSecurityLevel = "LOW", skillMd, ...pin } = options ?? {};
    const {
      data: certificate,
      status,
      code,
      error = "the reply is not a certificate",
    } = await this.verify(certificateId);
    if (typeof certificate?.valid !== "boolean") {
      // A proxy's 404 page does not say that the certificate is unknown.
      const isUnknown = status === 404 && code !== "INVALID_RESPONSE";
      return { allowed: false, decision: isUnknown ? "refuse" : "unavailable", reasons: [error], warnings: [] };
    }

    const { valid, summary, securityLevel, sourceHash, activeFlagCount, apiDisclaimer } = certificate;
    const isOtherFile =
      skillMd !== undefined &&
      (await sha256(
        String(skillMd)
          .replace(/^\uFEFF+/, "")
          .replace(/\r\n?/g, "\n"),
      )) !== sourceHash;
    const isAcceptable = LEVELS.slice(0, LEVELS.indexOf(maxSecurityLevel) + 1).includes(securityLevel);
    const reasons = [
      ...(valid ? [] : [summary]),
      ...(isAcceptable || !valid ? [] : [`its security level ${securityLevel} is above ${maxSecurityLevel}`]),
      ...(isOtherFile ? ["this SKILL.md is not the one that was certified"] : []),
    ];
    if (isAboutAnother(certificate.submissionId, certificateId, { allows: reasons.length === 0 })) {
      const reason = "the reply is not about this certificate";
      return { allowed: false, decision: "unavailable", reasons: [reason], warnings: [] };
    }
    const warnings = [
      ...(activeFlagCount ? [`open flags: ${activeFlagCount}`] : []),
      ...(apiDisclaimer ? [apiDisclaimer] : []),
    ];
    if (reasons.length > 0) return { allowed: false, decision: "refuse", reasons, warnings, certificate };

    const mark = { kind: "skill", subject: certificate.submissionId } as const;
    const checked = await checkPinned(mark, pin, { ...this.#pin, apiUrl: this.#transport.url });
    const about = { warnings, certificate, ...checked?.evidence };
    if (checked && !checked.claims)
      return { allowed: false, decision: checked.isNo ? "refuse" : "unavailable", reasons: [checked.reason], ...about };
    // The decision above was made on these, and the caller reads them.
    const unsigned = checked && SIGNED.find((field) => certificate[field] !== checked.claims[field]);
    return unsigned
      ? { allowed: false, decision: "refuse", reasons: [`the reply's ${unsigned} is not the signed one`], ...about }
      : { allowed: true, decision: "allow", reasons, ...about };
  }
}
