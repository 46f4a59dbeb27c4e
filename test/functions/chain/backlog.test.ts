import { beforeAll, expect, test } from "vitest";
import { queueWrites } from "../../support/chain/queue-writes.ts";
import { eventually } from "../../support/eventually.ts";
import { useIssuer } from "../../support/issuer.ts";

const issuer = useIssuer();
const sql = (binding, query, ...bindings) => issuer.control("sql", binding, query, ...bindings);
const NUMBERS = "WITH RECURSIVE numbers (n) AS (SELECT ?1 UNION ALL SELECT n + 1 FROM numbers WHERE n < ?2)";
const FAR_OFF = 4e12;

let domain;
beforeAll(async () => {
  domain = await issuer.verifiedDomain();
});

test("a round reads no more rows with 20,000 writes or tasks waiting than with 200", async () => {
  const rowsWith = async (from, to) => {
    await queueWrites(sql, { from, to, dueAt: FAR_OFF });
    await sql(
      "CARDS",
      `${NUMBERS} INSERT INTO outbox (receiver, lane, task, due_at) SELECT 'evidence', 'evidence:' || n, '{}', ${FAR_OFF} FROM numbers`,
      ...[from, to],
    );
    return Promise.all(["CHAIN_WRITER", "CARDS"].map((binding) => issuer.control("rowsRead", binding, "alarm", [])));
  };
  // An outbox looks only at the receivers that it had when it started.
  await sql(
    "CARDS",
    `INSERT INTO outbox (receiver, lane, task, due_at) VALUES ('evidence', 'evidence:0', '{}', ${FAR_OFF})`,
  );
  await issuer.restart();
  const [few, many] = [await rowsWith(1, 200), await rowsWith(201, 20_000)];
  for (const [position, rows] of many.entries()) expect(rows).toBeLessThanOrEqual(few[position] + 20);
  await sql("CHAIN_WRITER", "DELETE FROM writes WHERE id GLOB 'attest:queued-*'");
});

test("a revocation goes before other subjects' writes", async () => {
  const other = await issuer.verifiedDomain();
  await queueWrites(sql, { from: 1, to: 2000, contract: issuer.contracts.attestations });
  await issuer.admin("POST", "/revocations", { target: other, reason: "At once" });
  const query = "SELECT nonce FROM nonces WHERE write_id GLOB 'revoke:*'";
  await eventually(async () => expect(await sql("CHAIN_WRITER", query)).toHaveLength(1));
  expect((await sql("CHAIN_WRITER", query))[0].nonce).toBeLessThan(500);
  await sql("CHAIN_WRITER", "DELETE FROM writes WHERE state = 'queued'");
});

test("and takes along an earlier write of its subject that returns to the queue", async () => {
  const row =
    "INSERT INTO writes (id, lane, contract, data, state, due_at, rank) VALUES (?, 'domain:back', '0x', '0x', ?, ?, ?)";
  await sql("CHAIN_WRITER", row, "attest:back", "set aside", FAR_OFF, 1);
  await sql("CHAIN_WRITER", row, "revoke:back", "queued", FAR_OFF, -2);
  await issuer.admin("POST", "/failures/retry");
  expect(await sql("CHAIN_WRITER", "SELECT rank FROM writes WHERE id = 'attest:back'")).toEqual([{ rank: -2 }]);
  await sql("CHAIN_WRITER", "UPDATE writes SET state = 'withdrawn', has_turn = 0 WHERE lane = 'domain:back'");
});

test("and before their values in KV and their entries in the log", async () => {
  const gate = { type: "gate", target: { hash: `0x${"0".repeat(64)}` }, keepsReadings: true };
  const { statement, signatures } = await issuer.json(`/api/marks/domain/${domain}/proof`);
  const logging = { type: "log", id: "", envelope: { statement, signatures } };
  for (const [receiver, task] of [
    ["gate", gate],
    ["evidence", logging],
  ])
    await sql(
      "DOMAINS",
      `${NUMBERS} INSERT INTO outbox (receiver, lane, task, due_at) SELECT ?3, ?3 || ':other-' || n, ?4, 1 FROM numbers`,
      ...[1, 8000, receiver, JSON.stringify(task)],
    );
  await issuer.control("callObject", "DOMAINS", "revokeAsIssuer", [{ target: domain, reason: "At once" }]);
  const left = () => sql("DOMAINS", "SELECT receiver, lane GLOB '*:other-*' AS isOther FROM outbox GROUP BY 1, 2");
  await eventually(async () => expect((await left()).filter(({ isOther }) => !isOther)).toEqual([]));
  expect((await left()).map(({ receiver }) => receiver)).toEqual(["evidence", "gate"]);
});
