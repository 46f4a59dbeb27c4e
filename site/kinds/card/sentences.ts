import type { Sentences } from "../../marks/kind.ts";

export const sentences: Sentences = {
  notarized: (subject) => `A Trust Card of ${subject} was notarized.`,
  badge_issued: (subject) => `The badges of a Trust Card of ${subject} were signed.`,
  tools_changed: (subject) => `The MCP server of ${subject} served other tools than its Trust Card signs.`,
  tools_restored: (subject) => `The MCP server of ${subject} served the signed tools again.`,
  revoked: (subject) => `One or all of the Trust Cards of ${subject} were revoked.`,
};
