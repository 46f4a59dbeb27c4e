import { cardAddresses } from "../../../shared/kinds/card/addresses.ts";
import { cardCaveats, cardFace } from "../../../shared/kinds/card/card-face.ts";
import { normalizeCardName } from "../../../shared/kinds/card/card-name.ts";
import { recordMarks } from "../../marks/record-marks.ts";
import { RecordReadings } from "../../marks/record-readings.ts";
import { cardsOf } from "./object.ts";
import type { CardRecord } from "./registry.ts";

export const cardReadings = new RecordReadings<CardRecord>("card.v1", {
  registry: cardsOf,
  read(env, name) {
    const [agentId = "", version] = name.split("@");
    return cardsOf(env).record(agentId, version);
  },
  isUnsettled: ({ isLogged }) => !isLogged,
});

export const cardMarks = recordMarks({
  addresses: cardAddresses,
  normalize: normalizeCardName,
  readings: cardReadings,
  markOf: ({ reply, name, statementId }) => ({
    subject: reply.agentId,
    name,
    status: reply.revoked ? "revoked" : "verified",
    score: reply.revoked ? null : reply.shieldScore,
    issuedAt: reply.card.statement.issuedAt,
    statementId,
    ...cardCaveats(reply),
  }),
  faceOf: ({ reply }) => cardFace(reply),
  newestStatementOf: ({ revocationId }) => revocationId,
});
