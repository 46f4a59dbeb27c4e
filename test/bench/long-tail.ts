import { setTimeout as sleep } from "node:timers/promises";
import { hashTarget } from "../../shared/kinds/domain/hash-target.ts";
import { get, median, requestsASecond } from "./load.ts";
import { printFigure, printRates, printRatio } from "./report.ts";
import { startRig } from "./rig.ts";
import { seedDomains } from "./seed.ts";
import { copyReply } from "./throughput.ts";

const NODE_MS = 80;
const [ROUNDS, A_ROUND, ONE_BY_ONE] = [19, 500, 200];
const named = (count) => Array.from({ length: count }, (_, number) => `tail-${number}.example`);
const badges = (url, domains) => ({
  url,
  requests: domains.map((domain) => get(`/api/badge?domain=${domain}`)),
  expected: ": verified",
});

/** Each domain is viewed once. */
export async function longTail() {
  const [few, many] = [await startRig(), await startRig()];
  try {
    const domains = named(10_000);
    await seedDomains(few, named(100));
    await seedDomains(many, domains);
    for (const { rpc } of [few, many]) rpc.intercept = () => sleep(NODE_MS);
    await copyReply(many, `/api/badge?domain=${domains[0]}`, ["coldFloor"]);
    await untilSettled(many);

    const minute = sleep(60_000);
    const countFrom = [few, many].map(({ rpc }) => rpc.calls.length);
    const counting = minute.then(() => [few, many].map(({ rpc }, side) => rpc.calls.length - countFrom[side]));
    await requestsASecond(badges(few.urls.far, named(100)), { count: 100 });
    const rates = await firstViewRates(many, domains.slice(0, ROUNDS * A_ROUND));
    const rest = domains.slice(ROUNDS * A_ROUND);
    const fromCopy = await medianMs(badges(many.urls.far, rest));
    const [callsWithFew, callsWithMany] = await counting;
    const fromChain = await medianMs(badges(many.urls.silent, rest));

    printRates(`First views of 10,000 domains, with a node that takes ${NODE_MS} ms`, rates);
    printRatio("against only the cache's miss, the KV read and the put", rates.proofmark, rates.floor, {
      atLeast: 0.8,
    });
    const times = `one at a time, ${fromCopy.toFixed(1)} ms against ${fromChain.toFixed(1)} ms with a chain read for each`;
    printFigure(times, fromCopy / fromChain, { unit: "×", atMost: 0.1 });
    // A round of the follower may fall on either side of the minute's end.
    printFigure(`chain calls in that minute, against ${callsWithFew} with 100 domains`, callsWithMany, {
      atMost: callsWithFew + 4,
    });
  } finally {
    for (const rig of [few, many]) await rig.stop();
  }
}

/** The follower asks for a block's events again for some minutes. */
async function untilSettled({ rpc, chain }) {
  const head = Number(await chain.call("eth_blockNumber"));
  const lastScan = () => rpc.calls.findLast(({ method }) => method === "eth_getLogs").params[0];
  const isSettled = () => Number(lastScan().fromBlock) === head - 63 && Number(lastScan().toBlock) === head;
  while (!isSettled()) await sleep(1000);
}

async function firstViewRates({ urls }, domains) {
  const keys = domains.map((domain) => get(`/api/badge?key=domain:${hashTarget(domain)}`));
  const targets = { proofmark: badges(urls.far, domains), floor: { url: urls.coldFloor, requests: keys } };
  const rates = { proofmark: [], floor: [] };
  for (let round = 0; round < ROUNDS; round++) {
    for (const name of round % 2 ? ["proofmark", "floor"] : ["floor", "proofmark"]) {
      const rate = await requestsASecond(targets[name], { count: A_ROUND });
      if (round > 0) rates[name].push(rate);
      // For the puts behind the last replies.
      await sleep(100);
    }
  }
  return rates;
}

async function medianMs(target) {
  const times = [];
  while (times.length < ONE_BY_ONE) times.push(1000 / (await requestsASecond(target, { count: 1, connections: 1 })));
  return median(times);
}
