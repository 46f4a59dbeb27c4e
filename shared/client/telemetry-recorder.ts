import type { TelemetryPayload } from "../wire/behavior-wire.ts";
import {
  BATCH_LIMITS,
  type LoggedEvent,
  type Observations,
  spread,
  summarizeEvents,
} from "../wire/summarize-events.ts";
import { sha256 } from "./sha256.ts";

export interface AgentEvent extends Observations {
  actionType: string;
  toolName?: string;
  executionTimeMs?: number;
  /** Text, or anything that JSON can hold. Only its hash is kept. */
  input?: unknown;
  output?: unknown;
}

export interface RecordedBatch {
  /** For `submitTelemetry`. */
  payload: Omit<TelemetryPayload, "key">;
  /** JSON Lines, whose SHA-256 is the `batchHash`. Keep it for an auditor. */
  eventLog: string;
}

/** Takes events one at a time, and builds batches from them. */
export class TelemetryRecorder {
  #nextSequence: number;
  #events: Promise<LoggedEvent>[] = [];

  /** After a restart, pass the last batch's `sequenceEnd` plus one. */
  constructor({ nextSequence = 1 }: { nextSequence?: number } = {}) {
    if (!Number.isSafeInteger(nextSequence) || nextSequence < 0)
      throw new TypeError("nextSequence must be a whole number");
    this.#nextSequence = nextSequence;
  }

  get nextSequence(): number {
    return this.#nextSequence;
  }

  /** Events since the last batch. */
  get size(): number {
    return this.#events.length;
  }

  /** Returns the event's sequence number. An event that JSON cannot hold throws, and uses none. */
  record({ input, output, ...event }: AgentEvent): number {
    const texts = [input, output].map((value) => (typeof value === "string" ? value : (JSON.stringify(value) ?? "")));
    const copy = JSON.parse(JSON.stringify(event)) as typeof event;
    const stamp = { sequenceId: this.#nextSequence++, timestamp: new Date().toISOString() };
    this.#events.push(
      Promise.all(texts.map(sha256)).then(([inputHash = "", outputHash = ""]) => ({
        ...copy,
        ...stamp,
        inputHash,
        outputHash,
      })),
    );
    return stamp.sequenceId;
  }

  /** The events since the last batch, as one; null if there are none. */
  async flush(): Promise<RecordedBatch | null> {
    const events = await Promise.all(this.#events.splice(0));
    const [first, last] = [events[0], events.at(-1)];
    if (!first || !last) return null;

    const eventLog = events.map((event) => `${JSON.stringify(event)}\n`).join("");
    const batchHash = await sha256(eventLog);
    const eventSample = spread(events, BATCH_LIMITS.eventSample).map(
      ({ sequenceId, timestamp, inputHash, outputHash, actionType, toolName, executionTimeMs }) => ({
        sequenceId,
        timestamp,
        inputHash,
        outputHash,
        actionType,
        toolName,
        executionTimeMs,
      }),
    );
    // The clock may have been set back between the two.
    const [from = "", to = ""] = [first.timestamp, last.timestamp].sort();
    const payload = {
      batchId: `batch_${first.sequenceId}_${batchHash.slice(0, 16)}`,
      sequenceStart: first.sequenceId,
      sequenceEnd: last.sequenceId,
      period: { from, to },
      reportingMode: "self-reported" as const,
      scores: summarizeEvents(events),
      evidence: { totalEventsInBatch: events.length, batchHash, eventSample },
    };
    return { payload, eventLog };
  }
}
