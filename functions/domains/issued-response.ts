import type { IssuedReply } from "../../shared/domains/attestation.ts";
import { verifyUrlOf } from "../../shared/domains/lookup.ts";
import { lookupOf } from "../../shared/domains/target.ts";
import { writerOf } from "../chain/connection.ts";
import type { Env } from "../edge/env.ts";
import { setting } from "../edge/settings.ts";
import { dropReadings } from "./readings.ts";
import type { Issued } from "./registry.ts";

const MINING_WAIT_MS = 10_000;

/** 201 once the write is mined, or 202 if it is still queued after ten seconds. It is safely stored either way. */
export async function issuedResponse(env: Env, issuing: Promise<Issued>): Promise<Response> {
  const deadline = Date.now() + MINING_WAIT_MS;
  const { target, statementId, artifactHash, writeId } = await issuing;
  // Once now, for a revocation; and again when the chain has changed.
  await dropReadings(target);
  const write = await writerOf(env)
    .waitFor(writeId, deadline - Date.now())
    .catch(() => null);
  const mined = write?.state === "mined";
  if (mined) await dropReadings(target);

  const reply: IssuedReply = {
    status: mined ? "mined" : "queued",
    subject: target.subject,
    surface: target.surface,
    targetHash: target.hash,
    statementId,
    artifactHash,
    transactionHash: write?.transactionHash ?? null,
    verifyUrl: verifyUrlOf(setting(env, "PUBLIC_URL"), lookupOf(target)),
  };
  return Response.json(reply, { status: mined ? 201 : 202 });
}
