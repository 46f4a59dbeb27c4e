import { base64 } from "@scure/base";
import { auditBatch } from "../../../shared/kinds/behavior/audit-batch.ts";
import { auditMessage, batchSha256Of } from "../../../shared/kinds/behavior/auditor-signature.ts";
import { batchSchema } from "../../../shared/kinds/behavior/batch.ts";
import { normalizeAgentId } from "../../../shared/marks/agent-id.ts";
import { keyId } from "../../../shared/proof/algorithms.ts";
import { parseShape } from "../../../shared/text/parse-shape.ts";
import { readFile, readJson, writeJson } from "../../files/files.ts";
import type { Command } from "../../terminal/command.ts";
import { EXIT } from "../../terminal/exit.ts";
import { report } from "../../terminal/print.ts";
import { readAuditorKey } from "./auditor-key.ts";

const MAX_LOG_BYTES = 256 * 1024 * 1024;

interface Options {
  batch: string;
  events: string;
  agent: string;
  key: string;
  out: string;
  json?: boolean;
}

export function defineAudit(command: Command): void {
  command
    .example("audit --batch batch.json --events events.jsonl --agent my-agent")
    .requiredOption("--batch <file>", "the batch, as JSON")
    .requiredOption("--events <file>", "the event log, as JSON Lines")
    .requiredOption("--agent <id>", "the agent that it is for")
    .option("--key <file>", "your private key", "auditor.pem")
    .option("--out <file>", "where the signed batch goes", "batch.signed.json")
    .option("--json", "print JSON")
    .action(audit);
}

function audit(options: Options): void {
  const agentId = normalizeAgentId(options.agent);
  const signer = readAuditorKey(options.key);
  const { sent, batch } = readJson(options.batch, (value) => {
    const { key: _, auditor: __, ...rest } = Object(value) as Record<string, unknown>;
    const sent = { ...rest, reportingMode: "aegis-verified" };
    return { sent, batch: parseShape(batchSchema, sent, "a telemetry batch") };
  });
  const { faults, unchecked } = readFile(options.events, (bytes) => auditBatch(batch, bytes), MAX_LOG_BYTES);

  const signed = faults.length === 0;
  if (signed) {
    const signature = base64.encode(signer.sign(auditMessage({ agentId, batchSha256: batchSha256Of(sent) })));
    writeJson(options.out, { ...sent, auditor: { kid: keyId(signer.publicKey), signature } });
  } else process.exitCode = EXIT.no;
  report(options, { signed, file: signed ? options.out : null, faults, unchecked }, () =>
    signed
      ? [
          `The batch agrees with the log. Signed for ${agentId}: ${options.out}`,
          ...(unchecked.length
            ? [`The log says nothing about its ${unchecked.join(", ")}: your signature vouches for those unseen.`]
            : []),
        ]
      : ["The batch does not agree with the log, and is not signed:", ...faults.map((fault) => `  ${fault}`)],
  );
}
