import * as z from "zod";
import { choiceSchema } from "../../text/input-schemas.ts";
import type { CardClaims } from "./card.ts";
import { hostCovers } from "./host-pattern.ts";
import { hostsSchema, secretNamesSchema } from "./manifest.ts";
import { describeRetention, TOOL_RISKS } from "./permissions.ts";
import { describeUnderstatement, type Understatement, understatedTools } from "./understated-tools.ts";

export const POLICY_NAMES = ["strict", "normal", "experimental"] as const;

const TOOLS_CHANGED = "its server's tools have changed since they were signed";

/** A limit that is left out does not apply. An empty list allows nothing. */
export const policyFileSchema = z
  .strictObject({
    name: z.string().max(100).optional(),
    extends: choiceSchema(POLICY_NAMES).optional(),
    allowedHosts: z
      .array(z.string())
      .pipe(hostsSchema as z.ZodType<string[], string[]>)
      .optional(),
    allowedSecrets: z
      .array(z.string())
      .pipe(secretNamesSchema as z.ZodType<string[], string[]>)
      .optional(),
    maxToolRisk: choiceSchema(TOOL_RISKS).optional(),
    maxRetentionDays: z.int().min(0).optional(),
    minScore: z.int().min(0).max(100).optional(),
    basis: choiceSchema(["declared", "observed"]).optional(),
    onViolation: choiceSchema(["block", "needs_approval"]).optional(),
  })
  .refine(
    ({ name: _, onViolation: __, ...limits }) => Object.keys(limits).length > 0,
    "a policy must set at least one limit",
  );
export type Policy = z.infer<typeof policyFileSchema>;

const outcomeSchema = z.enum(["allow", "needs_approval", "block"]);

export const evaluationSchema = z.object({
  outcome: outcomeSchema,
  reasons: z.array(z.object({ rule: z.string(), outcome: outcomeSchema, message: z.string() })),
});
export type Evaluation = z.infer<typeof evaluationSchema>;
type Reason = Evaluation["reasons"][number];
/** `toolsChanged` is the issuer's finding. */
type Card = Pick<CardClaims, "permissions" | "shieldScore" | "mcp"> & { toolsChanged?: boolean };

/** For a card that has been verified, and is not revoked. */
export function evaluatePolicy(card: Card, policy: Policy): Evaluation {
  const reasons = [...(policy.extends ? builtInReasons(card, policy.extends) : []), ...limitReasons(card, policy)];
  const outcome = reasons.some((reason) => reason.outcome === "block")
    ? "block"
    : reasons.length
      ? "needs_approval"
      : "allow";
  return { outcome, reasons };
}

/** No policy lets a revoked or invalid card through. */
export function blockCard(rule: "card.revoked" | "card.invalid", message: string): Evaluation {
  return { outcome: "block", reasons: [{ rule, outcome: "block", message }] };
}

function builtInReasons(card: Card, name: (typeof POLICY_NAMES)[number]): Reason[] {
  const { network, secrets, tools } = card.permissions;
  const isNormal = name === "normal";
  const outcome = name === "experimental" ? "needs_approval" : "block";
  const reasons: Reason[] = [];
  if (isNormal ? network.mode === "open" : network.mode !== "none") {
    reasons.push({ rule: `${name}.network`, outcome, message: `it has ${network.mode} network access` });
  }
  if (isNormal ? secrets.mode === "broad" : secrets.mode !== "none") {
    reasons.push({ rule: `${name}.secrets`, outcome, message: `it has ${secrets.mode} access to secrets` });
  }
  for (const tool of tools.filter(({ risk }) => risk === "high")) {
    reasons.push({
      rule: `${name}.tools`,
      outcome: isNormal ? "needs_approval" : outcome,
      message: `it has the high-risk tool ${tool.name}`,
    });
  }
  if (card.toolsChanged) reasons.push({ rule: `${name}.tools_changed`, outcome, message: TOOLS_CHANGED });
  const understated = name === "experimental" ? [] : understatedTools(card);
  return [...reasons, ...understated.map((tool) => doubtAbout(tool, `${name}.risk_understated`))];
}

function limitReasons(card: Card, policy: Policy): Reason[] {
  const { permissions, shieldScore, mcp, toolsChanged } = card;
  const { network, secrets, tools, dataRetention } = permissions;
  const {
    allowedHosts,
    allowedSecrets,
    maxToolRisk = "high",
    maxRetentionDays = Number.POSITIVE_INFINITY,
    minScore = 0,
  } = policy;
  const hosts = network.hosts.filter((host) => !allowedHosts?.some((pattern) => hostCovers(pattern, host)));
  const names = secrets.names.filter((name) => !allowedSecrets?.includes(name));
  const violations = {
    allowedHosts: !allowedHosts
      ? []
      : network.mode === "open"
        ? ["it has open network access"]
        : hosts.map((host) => `it reaches ${host}`),
    allowedSecrets: !allowedSecrets
      ? []
      : secrets.mode === "broad"
        ? ["it has broad access to secrets"]
        : names.map((name) => `it reads ${name}`),
    maxToolRisk: tools
      .filter(({ risk }) => TOOL_RISKS.indexOf(risk) > TOOL_RISKS.indexOf(maxToolRisk))
      .map(({ name, risk }) => `it has the ${risk}-risk tool ${name}`),
    maxRetentionDays:
      (dataRetention.days ?? Number.POSITIVE_INFINITY) > maxRetentionDays
        ? [`it keeps data ${describeRetention(dataRetention.days)}`]
        : [],
    minScore: shieldScore < minScore ? [`its score of ${shieldScore} is below ${minScore}`] : [],
    basis:
      policy.basis !== "observed"
        ? []
        : mcp?.basis !== "observed"
          ? ["its tools are declared, and were not observed"]
          : toolsChanged
            ? [TOOLS_CHANGED]
            : [],
  };
  const outcome = policy.onViolation ?? "block";
  const isOver = (risk: Understatement["likely"]) => TOOL_RISKS.indexOf(risk) > TOOL_RISKS.indexOf(maxToolRisk);
  const doubts = understatedTools(card).filter(({ declared, likely }) => isOver(likely) && !isOver(declared));
  return [
    ...Object.entries(violations).flatMap(([rule, messages]) =>
      messages.map((message) => ({ rule, outcome, message })),
    ),
    ...doubts.map((tool) => doubtAbout(tool, "maxToolRisk")),
  ];
}

/** A name is no proof, so a person decides. */
function doubtAbout(tool: Understatement, rule: string): Reason {
  return { rule, outcome: "needs_approval", message: describeUnderstatement(tool) };
}
