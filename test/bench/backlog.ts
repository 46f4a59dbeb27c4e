import { queueWrites } from "../support/chain/queue-writes.ts";
import { median } from "./load.ts";
import { printRatio } from "./report.ts";
import { startRig } from "./rig.ts";

/** A whole round: it confirms the 16 writes in flight, and signs and sends the next 16. */
export async function writeQueue({ rounds }) {
  const rigs = [await startRig({ controlled: true }), await startRig({ controlled: true })];
  try {
    const times = [[], []];
    for (const [side, size] of [1000, 50_000].entries()) {
      const { call, contracts } = rigs[side];
      await call("/api/admin/status");
      await call("/__control", ["holdAlarms", "CHAIN_WRITER"]);
      await queueWrites((...query) => call("/__control", ["sql", ...query]), {
        from: 1,
        to: size,
        contract: contracts.attestations,
      });
    }
    for (let round = 0; round <= rounds; round++) {
      for (const side of round % 2 ? [0, 1] : [1, 0]) {
        const startedAt = performance.now();
        await rigs[side].call("/__control", ["runRound", "CHAIN_WRITER"]);
        if (round > 0) times[side].push(performance.now() - startedAt);
      }
    }
    const [few, many] = times;
    console.log("\nA round of the write queue");
    printRatio(
      `${median(many).toFixed(0)} ms with 50,000 waiting, against ${median(few).toFixed(0)} ms with 1,000`,
      many,
      few,
      { atMost: 1.5 },
    );
  } finally {
    for (const rig of rigs) await rig.stop();
  }
}
