import { setTimeout as sleep } from "node:timers/promises";
import { privateKeyToAddress } from "viem/accounts";
import { MerlinClient, TelemetryRecorder } from "../../shared/client/index.ts";
import { encodeAttest } from "../../shared/kinds/domain/attestation-contract.ts";
import { hashTarget } from "../../shared/kinds/domain/hash-target.ts";
import { parseTarget } from "../../shared/kinds/domain/target.ts";

/** Straight onto the chain, and then until the follower has copied them all. */
export async function seedDomains({ chain, contracts, state, send }, domains) {
  const from = privateKeyToAddress(state.writerKey);
  await chain.call("anvil_impersonateAccount", from);
  await chain.call("evm_setAutomine", false);
  for (const [position, domain] of domains.entries()) {
    const attestation = {
      artifactHash: hashTarget(`artifact ${domain}`),
      surface: "Domain",
      score: 90,
      signerKid: "0x0102030405060708",
      verifyUrl: `http://localhost/verify/?domain=${domain}`,
    };
    await chain.call("eth_sendTransaction", {
      from,
      to: contracts.attestations,
      gas: "0x48000",
      data: encodeAttest(hashTarget(domain), attestation),
    });
    if (position % 100 === 99 || position === domains.length - 1) await chain.call("evm_mine");
  }
  await chain.call("evm_setAutomine", true);
  const expiresAt = Math.floor(Date.now() / 1000) + 86_400;
  // Out of the blocks that a reorganization may reach, as they would be after some minutes.
  await chain.call("anvil_mine", 70);
  for (let start = 0; start < domains.length; start += 100) {
    const grant = (domain) => [parseTarget(domain, "Domain"), { domain, plan: "standard", expiresAt }];
    await send("seeder", "/", { grants: domains.slice(start, start + 100).map(grant) });
  }
  const seededAt = Date.now();
  const isCopied = ({ heartbeatAt, unread }) => heartbeatAt > seededAt && unread === 0;
  while (!isCopied(await send("seeder", "/", { isFollowed: true }))) await sleep(500);
}

/** One mark of each other kind, through the public routes. */
export async function seedAgents({ call, urls }) {
  const { accountId, apiKey } = await call("/api/admin/accounts", { name: "Bench", email: "bench@local.example" });
  const permissions = { network: { mode: "none" }, secrets: { mode: "none" }, dataRetention: { days: 0 } };
  const { card } = await call("/api/trust", { agentId: "bench", name: "Bench", version: "1.0.0", permissions }, apiKey);
  const { sid } = await call("/register", { name: "Bench", modelProvider: "bench", modelName: "bench-1" }, apiKey);
  const skillMdContent =
    "---\nname: weather\ndescription: Tells the weather forecast for a city.\n---\nAsk for the city.\n";
  const { submissionId } = await call(
    "/api/v1/sigma/submit",
    { url: "https://skills.example/weather", productType: "SKILL", skillMdContent },
    apiKey,
  );

  const { key } = await call("/api/admin/licenses", { email: "bench@local.example" });
  const client = new MerlinClient({ key, apiUrl: urls.proofmark });
  const recorder = new TelemetryRecorder();
  recorder.record({ actionType: "reply" });
  await client.activate("bench", "Bench");
  await client.submitTelemetry((await recorder.flush()).payload);

  const transaction = {
    sid,
    transactionType: "task_completion",
    outcome: "success",
    reliabilitySignal: 900,
    qualitySignal: 850,
  };
  return {
    accountId,
    apiKey,
    sid,
    submissionId,
    transaction,
    envelope: { statement: card.statement, signatures: card.signatures },
  };
}
