import { setTimeout as sleep } from "node:timers/promises";
import { get, interleaved, median, post, requestsASecond } from "./load.ts";
import { printFigure, printRates, printRatio } from "./report.ts";
import { seedDomains } from "./seed.ts";

const domains = Array.from({ length: 1000 }, (_, number) => `shop-${number}.example`);
const NOT_OURS = /^(content-length|content-encoding|transfer-encoding|connection|date)$/;

/** Gives peers the very bytes and headers of one of our replies. */
export async function copyReply({ urls }, path, peers) {
  const response = await fetch(`${urls.proofmark}${path}`);
  const body = JSON.stringify({
    body: await response.text(),
    headers: [...response.headers].filter(([name]) => !NOT_OURS.test(name)),
  });
  for (const peer of peers) await fetch(urls[peer], { method: "PUT", body });
}

export async function badges(rig, pace) {
  await seedDomains(rig, domains);
  const peers = ["bare", "badgen", "badgeMaker", "cacheApi"];
  await copyReply(rig, `/api/badge?domain=${domains[500]}`, peers);
  const target = (name) => [
    name,
    {
      url: rig.urls[name],
      requests: domains.map((domain) => get(`/api/badge?domain=${domain}`)),
      expected: ": verified",
    },
  ];
  const targets = Object.fromEntries(["proofmark", ...peers].map(target));
  for (const cached of [targets.cacheApi, targets.proofmark]) {
    while ((cached.requests.cursor ?? 0) < domains.length) await requestsASecond(cached, { ms: 200, connections: 6 });
  }

  const rates = await interleaved(targets, pace);
  printRates("A warm verified badge, across 1,000 domains", rates);
  for (const [peer, atLeast] of Object.entries({ bare: 0.9, badgen: 0.9, badgeMaker: 1.4, cacheApi: 4 }))
    printRatio(`against ${peer}`, rates.proofmark, rates[peer], { atLeast });
  return Object.fromEntries(Object.entries(rates).map(([name, values]) => [name, Math.round(median(values))]));
}

export async function publicJson(rig, { sid, submissionId }, pace) {
  const paths = {
    domain: `/api/attestation?domain=${domains[0]}`,
    card: "/api/trust/bench",
    behavior: "/v1/licenses/public/bench",
    reputation: `/score/${sid}/public`,
    skill: `/api/v1/public/certificates/${submissionId}/verify`,
  };
  // From many addresses, as one may read a reputation 60 times a minute.
  const addresses = Array.from({ length: 15_000 }, (_, number) => `198.18.${number >> 8}.${number & 255}`);
  for (const [kind, path] of Object.entries(paths)) {
    await copyReply(rig, path, ["bare"]);
    const target = (name) => ({
      url: rig.urls[name],
      requests: addresses.map((address) => get(path, { "CF-Connecting-IP": address })),
    });
    const rates = await interleaved({ proofmark: target("proofmark"), bare: target("bare") }, pace);
    printRates(`Warm public JSON: ${kind}`, rates);
    printRatio("against bare", rates.proofmark, rates.bare, { atLeast: 0.75 });
  }
}

export async function writes({ urls, call }, { apiKey, transaction, envelope }, pace) {
  const body = JSON.stringify(transaction);
  const batch = 100;
  const rates = await interleaved(
    {
      transactions: {
        url: urls.proofmark,
        requests: [post("/transactions", body, { Authorization: `Bearer ${apiKey}` })],
      },
      logAppends: {
        url: urls.seeder,
        requests: [post("/", JSON.stringify({ append: { envelope, count: batch } }))],
        each: batch,
      },
      bareObject: { url: urls.bareObject, requests: [post("/", body)] },
    },
    { ...pace, settle: () => untilIdle(call) },
  );
  printRates(`Writes (log appends in batches of ${batch})`, rates);
  printRatio("transactions against the bare object", rates.transactions, rates.bareObject, { atLeast: 0.5 });
  printRatio("log appends against the bare object", rates.logAppends, rates.bareObject, { atLeast: 2 });
}

/** The log archives in the background, on the thread that the next target would be measured on. */
async function untilIdle(call) {
  while ((await call("/api/admin/status")).log.isArchiving) await sleep(100);
}

export async function coldReads(rig) {
  await seedDomains(rig, ["cold.example"]);
  // Refreshes of the earlier domains have to be over.
  await sleep(3000);
  rig.rpc.calls.length = 0;
  const request = {
    url: rig.urls.silent,
    requests: [get("/api/badge?domain=cold.example")],
    expected: ": verified",
  };
  await requestsASecond(request, { ms: 0, connections: 1000 });
  console.log("\n1,000 parallel cold requests for one domain, while the follower is silent");
  printFigure("chain reads", rig.rpc.calls.filter(({ method }) => method === "eth_call").length, { atMost: 1 });
}
