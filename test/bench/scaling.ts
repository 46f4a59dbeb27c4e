import { get, interleaved, median } from "./load.ts";
import { printRatio } from "./report.ts";
import { startRig } from "./rig.ts";
import { seedAgents } from "./seed.ts";

/** The same reads of two instances, one with ten times the log entries, transactions and certificates. */
export async function scaling(pace) {
  const rigs = [await startRig({ controlled: true }), await startRig({ controlled: true })];
  try {
    const [small, large] = [await fill(rigs[0], 10_000), await fill(rigs[1], 100_000)];
    console.log("\nOne read at a time, with 10,000 and with 100,000 entries");
    for (const name of Object.keys(small)) {
      const rates = await interleaved({ small: small[name], large: large[name] }, { ...pace, connections: 1 });
      printRatio(
        `${name}, ${(1000 / median(rates.small)).toFixed(2)} ms and ${(1000 / median(rates.large)).toFixed(2)} ms`,
        rates.small,
        rates.large,
        { atMost: 1.3 },
      );
    }
  } finally {
    for (const rig of rigs) await rig.stop();
  }
}

async function fill(rig, size) {
  const { accountId, apiKey, sid, transaction, envelope } = await seedAgents(rig);
  const reports = { count: 1000, reporter: { accountId, name: "Bench", type: "operator" }, transaction };
  for (let count = 0; count < size; count += 1000)
    await rig.send("seeder", "/", { append: { envelope, count: 1000 }, reports });

  // Copies of the one real certificate, each with words of its own and words that all share.
  const sql = (query) => rig.call("/__control", ["sql", "SKILLS", query]);
  await sql(`WITH RECURSIVE numbers (n) AS (SELECT 2 UNION ALL SELECT n + 1 FROM numbers WHERE n < ${size})
    INSERT INTO submissions (position, id, account_id, name, source_hash, status, submission)
    SELECT n, printf('%024x', n), account_id, 'skill' || n, source_hash, status, submission FROM numbers, submissions WHERE position = 1`);
  await sql(
    "INSERT INTO search (rowid, name, description) SELECT position, name, 'Tells the weather forecast for city' || (position / 25) FROM submissions WHERE position > 1",
  );

  const ids = [];
  for (let step = 1; step <= 50; step++)
    ids.push(
      (await rig.call(`/api/log/entries?before=${(step * size) / 50 - 512}&limit=1`.replace(/=-\d+/, "=1"))).entries[0]
        .id,
    );
  const target = (paths, headers) => ({
    url: rig.urls.proofmark,
    requests: Array.from({ length: 500 }, (_, number) =>
      get(paths[number % paths.length], { "CF-Connecting-IP": `198.18.0.${number & 255}`, ...headers }),
    ),
  });
  return {
    "a proof": target(ids.map((id) => `/api/statements/${id}/proof`)),
    "a score read": target([`/score/${sid}`], { Authorization: `Bearer ${apiKey}` }),
    "a search": target(
      ["weather+forecast", "city7", "weather+city300"].map((words) => `/api/v1/public/certificates?q=${words}`),
    ),
  };
}
