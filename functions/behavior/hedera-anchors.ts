import * as z from "zod";
import {
  anchorMessageOf,
  askMirror,
  carries,
  consensusTimeOf,
  topicMessageSchema,
} from "../../shared/behavior/mirror.ts";
import type { HederaProof } from "../../shared/client/behavior-wire.ts";
import type { Hex } from "../../shared/hex.ts";
import type { Envelope } from "../../shared/proof/envelope.ts";
import { nowSeconds } from "../../shared/time.ts";
import { Unavailable } from "../../shared/unavailable.ts";
import type { Database } from "../edge/database.ts";
import type { Env } from "../edge/env.ts";
import { NotYet } from "../edge/outbox.ts";
import { setting, settingGroup } from "../edge/settings.ts";
import { submitMessage, VALID_SECONDS } from "./hedera-transaction.ts";

// Nodes refuse a start that lies ahead of their own clock.
const BACKDATE_SECONDS = 8;
const MIRROR_LAG_SECONDS = 180;

const MIGRATIONS = [
  `CREATE TABLE anchors (
     statement_id TEXT PRIMARY KEY, message TEXT NOT NULL, transaction_id TEXT, accepted INTEGER NOT NULL DEFAULT 0, proof TEXT)`,
];

const transactionsSchema = z.object({
  transactions: z.array(z.object({ result: z.string(), consensus_timestamp: z.string().regex(/^[\d.]+$/) })),
});

interface Anchor {
  position: number;
  message: string;
  transactionId: string | null;
  accepted: number;
  proof: string | null;
}

/** A transaction's id is stored before it is sent, so a retry is the same transaction until that has expired. */
export class HederaAnchors {
  readonly #db: Database;
  readonly #env: Env;

  constructor(db: Database, env: Env) {
    db.migrate("anchors", MIGRATIONS);
    this.#db = db;
    this.#env = env;
  }

  /** False where Hedera is not set up. */
  add(id: Hex, envelope: Envelope): boolean {
    if (!settingGroup(this.#env, "hedera")) return false;
    this.#db.run("INSERT INTO anchors (statement_id, message) VALUES (?, ?)", id, anchorMessageOf(envelope));
    return true;
  }

  /** Only ever what a mirror node has shown. */
  proofOf(id: string): HederaProof | null {
    return JSON.parse(this.#find(id)?.proof ?? "null") as HederaProof | null;
  }

  isPending(id: string): boolean {
    return this.#find(id)?.proof === null;
  }

  /** Throws until the message has reached consensus. */
  async deliver(id: Hex): Promise<void> {
    const hedera = settingGroup(this.#env, "hedera");
    const anchor = this.#find(id);
    if (!hedera || !anchor || anchor.proof) return;

    let { transactionId, accepted } = anchor;
    const proof = transactionId && (await this.#confirm(hedera.HEDERA_MIRROR_URL, transactionId, anchor.message));
    if (proof) return this.#db.run("UPDATE anchors SET proof = ? WHERE statement_id = ?", JSON.stringify(proof), id);
    const age = () => nowSeconds() - Number(transactionId?.split(/[@.]/)[3] ?? 0);
    if (age() > VALID_SECONDS + MIRROR_LAG_SECONDS) {
      // The row's number in the nanoseconds keeps ids of the same second apart.
      transactionId = `${hedera.HEDERA_OPERATOR_ID}@${nowSeconds() - BACKDATE_SECONDS}.${String(anchor.position % 1e9).padStart(9, "0")}`;
      accepted = 0;
      this.#db.run("UPDATE anchors SET transaction_id = ?, accepted = 0 WHERE statement_id = ?", transactionId, id);
    }
    if (!accepted && age() < VALID_SECONDS) {
      const [operatorId = "", validStart = ""] = String(transactionId).split("@");
      const signer = {
        operatorId,
        operatorKey: hedera.HEDERA_OPERATOR_KEY,
        nodeId: setting(this.#env, "HEDERA_NODE_ID"),
      };
      await submitMessage(hedera.HEDERA_NODE_URL, {
        ...signer,
        topicId: hedera.HEDERA_TOPIC_ID,
        validStart,
        message: anchor.message,
      });
      this.#db.run("UPDATE anchors SET accepted = 1 WHERE statement_id = ?", id);
    }
    throw new NotYet("the message has not reached consensus on Hedera");
  }

  async #confirm(mirrorUrl: string, transactionId: string, anchorMessage: string): Promise<HederaProof | null> {
    const found = await askMirror(
      mirrorUrl,
      `transactions/${transactionId.replace(/@(\d+)\./, "-$1-")}`,
      transactionsSchema,
    );
    const success = found?.transactions.find(({ result }) => result === "SUCCESS");
    if (!success) return null;
    const message = await askMirror(mirrorUrl, `topics/messages/${success.consensus_timestamp}`, topicMessageSchema);
    if (!message || !carries(message, anchorMessage))
      throw new Unavailable("the mirror node has the transaction, but not its message");
    return {
      topicId: message.topic_id,
      transactionId,
      sequenceNumber: message.sequence_number,
      consensusTimestamp: consensusTimeOf(message),
    };
  }

  #find(id: string): Anchor | undefined {
    return this.#db.first(
      "SELECT rowid AS position, message, transaction_id AS transactionId, accepted, proof FROM anchors WHERE statement_id = ?",
      id,
    );
  }
}
