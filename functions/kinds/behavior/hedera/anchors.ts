import { Permanent, Unavailable } from "../../../../shared/errors.ts";
import type { Hex } from "../../../../shared/hex.ts";
import {
  anchorMessageOf,
  carries,
  consensusTimeOf,
  hasPassed,
  messageAt,
  PUBLIC_MIRRORS,
  resultsOf,
  type TopicMessage,
} from "../../../../shared/kinds/behavior/mirror.ts";
import type { Envelope } from "../../../../shared/proof/envelope.ts";
import { nowSeconds } from "../../../../shared/time.ts";
import type { HederaProof } from "../../../../shared/wire/behavior-wire.ts";
import type { Env } from "../../../settings/env.ts";
import { setting, settingGroup } from "../../../settings/settings.ts";
import type { Database } from "../../../store/database.ts";
import { NotYet } from "../../../store/outbox.ts";
import type { Hedera, HederaNode } from "./config.ts";
import { hederaOf } from "./config.ts";
import type { Sign } from "./operator.ts";
import { operatorOf } from "./operator.ts";
import type { Submission } from "./transaction.ts";
import { submitMessage, VALID_SECONDS } from "./transaction.ts";

// Nodes refuse a start that lies ahead of their own clock.
const BACKDATE_SECONDS = 8;
// A transaction that keeps failing is paid for each time.
const RENEW_AFTER_SECONDS = VALID_SECONDS + 60;

const MIGRATIONS = [
  `CREATE TABLE anchors (
     statement_id TEXT PRIMARY KEY, message TEXT NOT NULL, topic_id TEXT, transaction_id TEXT,
     accepted INTEGER NOT NULL DEFAULT 0, proof TEXT)`,
  `ALTER TABLE anchors ADD COLUMN network TEXT;
   CREATE INDEX anchors_without_network ON anchors (topic_id) WHERE network IS NULL AND proof IS NOT NULL;
   CREATE TABLE hedera_networks (name TEXT PRIMARY KEY, mirror_url TEXT NOT NULL) WITHOUT ROWID`,
];
const PASSING_RESULTS = [
  "INSUFFICIENT_PAYER_BALANCE",
  "THROTTLED_AT_CONSENSUS",
  "BUSY",
  "TRANSACTION_EXPIRED",
  "FAIL_INVALID",
  "UNKNOWN",
];
// Three nodes' time fits in one delivery's.
const NODES_A_DELIVERY = 3;

interface Anchor {
  id: string;
  position: number;
  message: string;
  topicId: string | null;
  transactionId: string | null;
  accepted: number;
  proof: string | null;
  /** Null in format version 1. */
  network: string | null;
}

/** A transaction's id is stored before it is sent, so a retry is the same transaction until that has expired. */
export class HederaAnchors {
  readonly #db: Database;
  readonly #env: Env;
  #sign?: Sign;
  /** Of the node to ask first. */
  #turn = 0;

  constructor(db: Database, env: Env) {
    db.migrate("anchors", MIGRATIONS);
    this.#db = db;
    this.#env = env;
  }

  /** Remembers this network's mirror node for when the issuer has moved on. Returns those of all that it has used. */
  noteNetwork(): string[] {
    const hedera = hederaOf(this.#env);
    if (hedera) {
      this.#db.write("INSERT OR REPLACE INTO hedera_networks VALUES (?, ?)", hedera.network, hedera.mirrorUrl);
      const query = "UPDATE anchors SET network = ? WHERE topic_id = ? AND network IS NULL AND proof IS NOT NULL";
      this.#db.write(query, hedera.network, hedera.topicId);
    }
    return [...this.#mirrors().values()];
  }

  /** An anchor with its network, and a mirror node of that. */
  async located(id: string): Promise<{ hedera: HederaProof | null; network: string | null; mirrorUrl: string | null }> {
    const [hedera, stored] = [this.proofOf(id), this.#find(id)?.network];
    if (!hedera) return { hedera, network: null, mirrorUrl: setting(this.#env, "HEDERA_MIRROR_URL") };
    const network = stored ?? (await this.#findNetwork(id, hedera));
    return { hedera, network, mirrorUrl: (network && this.#mirrors().get(network)) ?? null };
  }

  /** The statement goes without an anchor. */
  giveUp(id: string): void {
    this.#db.write("DELETE FROM anchors WHERE statement_id = ? AND proof IS NULL", id);
  }

  /** False where Hedera is not set up. */
  add(id: Hex, envelope: Envelope): boolean {
    if (!settingGroup(this.#env, "hedera")) return false;
    this.#db.write("INSERT INTO anchors (statement_id, message) VALUES (?, ?)", id, anchorMessageOf(envelope));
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
    const hedera = hederaOf(this.#env);
    const anchor = this.#find(id);
    if (!anchor || anchor.proof) return;
    if (!hedera) return this.giveUp(id);
    const { transactionId } = anchor;
    if (!transactionId) return this.#send(this.#renew(anchor, hedera), hedera);

    // Asked first: a mirror node that is past the expiry and then lacks the transaction will never have it.
    const { mirrorUrl } = hedera;
    const renewAt = startOf(transactionId) + RENEW_AFTER_SECONDS;
    const hasExpired = nowSeconds() > renewAt && (await hasPassed(mirrorUrl, renewAt));
    const results = await resultsOf(mirrorUrl, transactionId);
    const success = results.find(({ result }) => result === "SUCCESS");
    if (success) return this.#confirm(anchor, await messageAt(mirrorUrl, success.consensus_timestamp), hedera);
    const failure = results.find(({ result }) => result !== "DUPLICATE_TRANSACTION")?.result;
    if (failure && !PASSING_RESULTS.includes(failure)) {
      this.#db.write("UPDATE anchors SET transaction_id = NULL WHERE statement_id = ?", id);
      throw new Permanent(`Hedera refused the message at consensus: ${failure}`, {
        remedy:
          "HEDERA_TOPIC_ID must be a topic to which the operator may submit, for under 2 hbar. Mend that, then retry.",
      });
    }
    if (hasExpired) return this.#send(this.#renew(anchor, hedera), hedera);
    if (failure) throw new Unavailable(`Hedera refused the message at consensus: ${failure}`);
    return this.#send(anchor, hedera);
  }

  #renew(anchor: Anchor, { operatorId, topicId }: Hedera): Anchor {
    // The row's number in the nanoseconds keeps ids of the same second apart.
    const nanos = String(anchor.position % 1e9).padStart(9, "0");
    const transactionId = `${operatorId}@${nowSeconds() - BACKDATE_SECONDS}.${nanos}`;
    this.#db.write(
      "UPDATE anchors SET topic_id = ?, transaction_id = ?, accepted = 0 WHERE statement_id = ?",
      ...[topicId, transactionId, anchor.id],
    );
    return { ...anchor, topicId, transactionId, accepted: 0 };
  }

  async #send({ id, topicId, transactionId, accepted, message }: Anchor, hedera: Hedera): Promise<never> {
    if (topicId && transactionId && !accepted && nowSeconds() < startOf(transactionId) + VALID_SECONDS) {
      const [operatorId = "", validStart = ""] = transactionId.split("@");
      this.#sign ??= (await operatorOf(hedera)).sign;
      await this.#submit(hedera.nodes, { topicId, operatorId, sign: this.#sign, validStart, message }).catch(
        (error) => {
          // No node has it, and the settings that it was made from will change.
          if (error instanceof Permanent)
            this.#db.write("UPDATE anchors SET transaction_id = NULL WHERE statement_id = ?", id);
          throw error;
        },
      );
      this.#db.write("UPDATE anchors SET accepted = 1 WHERE statement_id = ?", id);
    }
    throw new NotYet("the mirror node does not show the message yet");
  }

  /** The network takes one transaction id once, whichever nodes it was given to. */
  async #submit(nodes: HederaNode[], submission: Submission): Promise<void> {
    const errors: unknown[] = [];
    for (let turn = this.#turn; errors.length < Math.min(nodes.length, NODES_A_DELIVERY); this.#turn = ++turn) {
      try {
        return await submitMessage(nodes[turn % nodes.length] as HederaNode, submission);
      } catch (error) {
        errors.push(error);
      }
    }
    throw errors.find((error) => !(error instanceof Permanent)) ?? errors[0];
  }

  #mirrors(): Map<string, string> {
    const rows = this.#db.all<{ name: string; url: string }>("SELECT name, mirror_url AS url FROM hedera_networks");
    return new Map(rows.map(({ name, url }) => [name, url]));
  }

  /** For an anchor of format version 1, on a topic that the issuer had left before the upgrade. */
  async #findNetwork(id: string, { transactionId }: HederaProof): Promise<string | null> {
    for (const [name, url] of [...this.#mirrors(), ...Object.entries(PUBLIC_MIRRORS)]) {
      if ((await resultsOf(url, transactionId).catch(() => [])).length === 0) continue;
      this.#db.write("INSERT OR IGNORE INTO hedera_networks VALUES (?, ?)", name, url);
      this.#db.write("UPDATE anchors SET network = ? WHERE statement_id = ?", name, id);
      return name;
    }
    return null;
  }

  #confirm({ id, topicId, transactionId, message }: Anchor, shown: TopicMessage | null, { network }: Hedera): void {
    if (!shown || shown.topic_id !== topicId || !carries(shown, message))
      throw new Unavailable("the mirror node has the transaction, but not its message");
    const proof = {
      topicId,
      transactionId,
      sequenceNumber: shown.sequence_number,
      consensusTimestamp: consensusTimeOf(shown),
    };
    this.#db.write(
      "UPDATE anchors SET proof = ?, network = ? WHERE statement_id = ?",
      JSON.stringify(proof),
      network,
      id,
    );
  }

  #find(id: string): Anchor | undefined {
    return this.#db.first(
      `SELECT statement_id AS id, rowid AS position, message, topic_id AS topicId, transaction_id AS transactionId, accepted, proof, network
       FROM anchors WHERE statement_id = ?`,
      id,
    );
  }
}

/** The seconds of `0.0.1001@<seconds>.<nanos>`. */
function startOf(transactionId: string): number {
  return Number.parseInt(transactionId.slice(transactionId.indexOf("@") + 1), 10);
}
