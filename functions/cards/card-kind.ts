import { cardFace } from "../../shared/cards/card-face.ts";
import { normalizeCardName } from "../../shared/cards/card-name.ts";
import { recordKind } from "../marks/record-kind.ts";
import { RecordReadings } from "../marks/record-readings.ts";
import { cardsOf } from "./cards-of.ts";
import type { CardRecord } from "./registry.ts";

export const cardReadings = new RecordReadings<CardRecord>("card.v1", {
  read(env, name) {
    const [agentId = "", version] = name.split("@");
    return cardsOf(env).record(agentId, version);
  },
  isUnsettled: ({ isLogged }) => !isLogged,
});

export const cardKind = recordKind({
  kind: "card",
  normalize: normalizeCardName,
  readings: cardReadings,
  markOf: ({ reply, name, statementId }) => ({
    subject: reply.agentId,
    name,
    status: reply.revoked ? "revoked" : "verified",
    score: reply.revoked ? null : reply.shieldScore,
    issuedAt: reply.card.statement.issuedAt,
    statementId,
  }),
  faceOf: ({ reply }) => cardFace(reply),
  newestStatementOf: ({ revocationId }) => revocationId,
});
