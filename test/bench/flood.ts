import { setTimeout as sleep } from "node:timers/promises";
import { get, median, post, requestsASecond } from "./load.ts";
import { printFigure } from "./report.ts";

const from = (number) => ({ "CF-Connecting-IP": `198.18.${(number >> 8) & 255}.${number & 255}` });

/** The path of the four kinds whose records are in a registry, by the example of reputation. */
export async function coldRecords({ urls, call }, { apiKey, transaction }) {
  const sids = [];
  for (let number = 0; number < 5; number++) {
    const { apiKey: key } = await call("/api/admin/accounts", {
      name: "Fleet",
      email: `fleet-${number}@local.example`,
    });
    for (let agent = 0; agent < 90; agent++)
      sids.push((await call("/register", { name: `a${agent}`, modelProvider: "bench", modelName: "b" }, key)).sid);
  }
  const views = (subjects) => ({
    url: urls.far,
    requests: subjects.map((sid, number) => get(`/api/marks/reputation/${sid}/badge.svg`, from(number))),
  });
  await sleep(1000);
  const cold = await requestsASecond(views(sids), { count: sids.length });

  const unknown = views(
    Array.from({ length: 60_000 }, (_, number) => `SID-0x${number.toString(16).padStart(16, "0")}`),
  );
  const write = {
    url: urls.proofmark,
    requests: [post("/transactions", JSON.stringify(transaction), { Authorization: `Bearer ${apiKey}` })],
  };
  const writeMs = async () => {
    const times = [];
    while (times.length < 40) times.push(1000 / (await requestsASecond(write, { count: 1, connections: 1 })));
    return median(times);
  };
  const asked = () => call("/__control", ["objectCalls", "REPUTATIONS"]);
  const [before, quietMs] = [await asked(), await writeMs()];
  const [rate, floodedMs] = await Promise.all([requestsASecond(unknown, { count: 20_000 }), writeMs()]);
  console.log(`\nFirst views of a record in a registry: ${Math.round(cold)} a second`);
  console.log(
    `  a write takes ${quietMs.toFixed(1)} ms, and ${floodedMs.toFixed(1)} ms beside ${Math.round(rate)} unknown subjects a second on the same thread`,
  );
  printFigure("of 20,000 unknown subjects, those that reach the registry", (await asked()) - before - 80, {
    atMost: 400,
  });
}
