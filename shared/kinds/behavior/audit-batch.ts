import * as z from "zod";
import { InvalidInput, messageOf } from "../../errors.ts";
import { canonicalJson } from "../../proof/canonical.ts";
import { sha256Hex } from "../../sha256-hex.ts";
import { decodeText } from "../../text/decode-text.ts";
import { parseJson } from "../../text/parse-json.ts";
import { parseShape } from "../../text/parse-shape.ts";
import { type LoggedEvent, summarizeEvents } from "../../wire/summarize-events.ts";
import { type Batch, batchSchema, constraintSchema, decisionSchema, eventSampleSchema, label } from "./batch.ts";

const eventSchema = eventSampleSchema.extend({
  anomaly: z.boolean().optional(),
  constraints: z.array(constraintSchema).optional(),
  decision: decisionSchema.optional(),
  behavior: z.object({ inputClass: label, matchedExpected: z.boolean() }).optional(),
});

export interface AuditResult {
  faults: string[];
  /** Parts of the batch that the log has nothing on. */
  unchecked: string[];
}

/** Holds a batch against its raw event log: JSON Lines, or one JSON array. */
export function auditBatch(batch: Batch, logBytes: Uint8Array): AuditResult {
  const text = decodeText(logBytes).replace(/\r\n?/g, "\n");
  const events = parseEvents(text);
  const { evidence, scores, sequenceStart, sequenceEnd } = batch;
  const byId = new Map(events.map((event) => [event.sequenceId, event]));
  const span = sequenceEnd - sequenceStart + 1;
  const logged = parseShape(batchSchema.shape.scores, summarizeEvents(events as LoggedEvent[]), "an event log");
  const faults: string[] = [];
  const expect = (field: string, said: number, found: number) =>
    said === found || faults.push(`${field} is ${said}, but the log has ${found}`);

  if (!hasHash({ logBytes, text }, evidence.batchHash)) faults.push("batchHash is not the SHA-256 of the log");
  if (byId.size !== events.length) faults.push("the log repeats a sequence number");
  if (events.some(({ sequenceId }) => sequenceId < sequenceStart || sequenceId > sequenceEnd))
    faults.push("the log has events outside the batch's sequence numbers");
  expect("totalEventsInBatch", evidence.totalEventsInBatch, events.length);
  expect("totalActions", scores.anomalySummary.totalActions, events.length);
  expect("actualLogEntries", scores.auditCompleteness.actualLogEntries, events.length);
  if (scores.auditCompleteness.expectedLogEntries < span)
    faults.push(`expectedLogEntries is below the ${span} sequence numbers of the batch`);
  if (scores.anomalySummary.anomalyCount < logged.anomalySummary.anomalyCount)
    expect("anomalyCount", scores.anomalySummary.anomalyCount, logged.anomalySummary.anomalyCount);
  for (const sample of evidence.eventSample) {
    const event = byId.get(sample.sequenceId);
    if (!event || sampleForm(event) !== sampleForm(sample))
      faults.push(`the sample of event ${sample.sequenceId} is not as in the log`);
  }

  const parts = ["constraints", "decisions", "behaviorSamples"] as const;
  // A constraint's name, and a decision's id and time, are the sender's to choose, and are not scored.
  const asSet = (items: object[]) =>
    items
      .map((item) => canonicalJson({ ...item, name: 0, decisionId: 0, timestamp: 0 }))
      .sort()
      .join();
  for (const part of parts) {
    if (logged[part].length && asSet(logged[part]) !== asSet(scores[part]))
      faults.push(`${part} are not those that follow from the log`);
  }
  return { faults, unchecked: parts.filter((part) => scores[part].length && !logged[part].length) };
}

/** The same for any spelling of one instant, and for null as for a field left out. */
function sampleForm(event: z.infer<typeof eventSampleSchema>): string {
  const { timestamp, inputHash, outputHash, actionType, toolName, executionTimeMs } = event;
  return JSON.stringify([Date.parse(timestamp), inputHash, outputHash, actionType, toolName, executionTimeMs]);
}

/** An editor may have changed the line ends, the encoding or the last newline since it was hashed. */
function hasHash({ logBytes, text }: { logBytes: Uint8Array; text: string }, hash: string): boolean {
  const matches = (form: string) => sha256Hex(form) === hash || sha256Hex(form.replaceAll("\n", "\r\n")) === hash;
  return sha256Hex(logBytes) === hash || [text, text.trimEnd(), `${text.trimEnd()}\n`].some(matches);
}

function parseEvents(text: string) {
  if (text.trimStart().startsWith("[")) return parseShape(z.array(eventSchema), parseJson(text), "an event log");
  return text.split("\n").flatMap((line, position) => {
    try {
      return line.trim() ? [parseShape(eventSchema, parseJson(line), "an event")] : [];
    } catch (error) {
      throw new InvalidInput(`line ${position + 1}: ${messageOf(error)}`);
    }
  });
}
