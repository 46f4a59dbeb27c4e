import { expect, test } from "vitest";
import { envelopeId } from "../../../shared/proof/envelope.ts";
import { uniqueDomain, useIssuer } from "../../support/issuer.ts";
import { append, breakWrites, checkpointOf, entriesOf, filler, headOf, trustRootOf } from "../../support/log.ts";
import { NaiveTree, range } from "../../support/naive-tree.ts";

const issuer = useIssuer();
const fresh = (changes) => filler(uniqueDomain(), changes);

async function expectRootOfEntries() {
  expect(await headOf(issuer)).toEqual(new NaiveTree(await entriesOf(issuer)).head());
}

test("a repeated entry keeps its first index, within a batch and after it", async () => {
  const [a, b, c] = [fresh(), fresh(), fresh()];
  const { size } = await headOf(issuer);
  expect(await append(issuer, [a, b, a])).toEqual([size, size + 1, size]);

  const checkpoint = await checkpointOf(issuer);
  expect(await append(issuer, [{ signatures: b.signatures, statement: b.statement }])).toEqual([size + 1]);
  expect(await checkpointOf(issuer)).toBe(checkpoint);
  expect(await append(issuer, [c, a])).toEqual([size + 2, size]);
});

test("concurrent appends each get one place, which is provable when they return", async () => {
  const { size } = await headOf(issuer);
  const common = fresh();
  const replies = await Promise.all(
    range(0, 30).map(async () => {
      const own = fresh();
      const indexes = await append(issuer, [own, common]);
      expect((await issuer.json(`/api/statements/${envelopeId(own)}/proof`)).log.index).toBe(indexes[0]);
      return indexes;
    }),
  );
  expect(new Set(replies.flat())).toEqual(new Set(range(size, size + 31)));
  await expectRootOfEntries();
});

test("an oversized entry is refused with the rest of its call, and no other", async () => {
  const { size } = await headOf(issuer);
  const large = fresh({ claims: { text: "x".repeat(32 * 1024) } });
  const [refused, accepted] = await Promise.allSettled([append(issuer, [fresh(), large]), append(issuer, [fresh()])]);
  expect(refused.reason.message).toContain("over 32 KiB");
  expect(accepted.value).toEqual([size]);
});

test.each(["INSERT ON entries", "INSERT ON bodies", "INSERT ON nodes", "UPDATE ON head"])(
  "a failed %s leaves nothing behind, so the next size has one root",
  async (write) => {
    const [checkpoint, { size }] = [await checkpointOf(issuer), await headOf(issuer)];
    const lost = fresh();
    const repair = await breakWrites(issuer, write);
    await expect(append(issuer, [lost, fresh()]).finally(repair)).rejects.toThrow("disk full");

    expect(await checkpointOf(issuer)).toBe(checkpoint);
    expect((await issuer.fetch(`/api/statements/${envelopeId(lost)}`)).status).toBe(404);
    expect(await append(issuer, [fresh(), lost])).toEqual([size, size + 1]);
    await expectRootOfEntries();
  },
);

test("after a restart the log has the same checkpoint, keys and indexes, and goes on", async () => {
  const envelopes = range(0, 300).map(() => fresh());
  const indexes = await append(issuer, envelopes);
  const before = [await checkpointOf(issuer), await trustRootOf(issuer)];

  await issuer.restart();
  expect([await checkpointOf(issuer), await trustRootOf(issuer)]).toEqual(before);
  expect(await append(issuer, [...envelopes, fresh()])).toEqual([...indexes, indexes.at(-1) + 1]);
  await expectRootOfEntries();
  await issuer.anchored();
});

test("with statement keys that it never announced, the issuer signs nothing", async () => {
  const checkpoint = await checkpointOf(issuer);
  await issuer.restart({ STATEMENT_KEYS: `${"1".repeat(64)}:${"2".repeat(64)}` });
  expect(
    await issuer.admin("POST", "/attestations", { target: "a.example", surface: "Domain", score: 1 }),
  ).toMatchObject({
    status: 503,
    body: { error: expect.stringContaining("proofmark keys rotate") },
  });
  expect(await checkpointOf(issuer)).toBe(checkpoint);
});
