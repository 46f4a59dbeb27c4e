import * as fc from "fast-check";
import { describe, expect, test } from "vitest";
import { nodeShortcuts } from "../../../cli/marks/audit-shortcuts.ts";
import { auditLog } from "../../../shared/audit/audit-log.ts";
import { Replay } from "../../../shared/audit/replay.ts";
import { envelopeBytes, signStatement } from "../../../shared/proof/envelope.ts";
import { keysNumbered, MemoryLog, statementAbout, trusted } from "../../support/memory-log.ts";
import { range } from "../../support/naive-tree.ts";

const keys = keysNumbered(1);
const card = (subject, changes, signers = keys) => signStatement(statementAbout(subject, changes), signers);
const envelopes = range(0, 260).map((n) => card(`agent-${n % 100}`, { sequence: Math.floor(n / 100) + 1 }));
const root = new MemoryLog().rootWith(trusted(keys));
const few = envelopes.slice(0, 3);

async function audit(sources, remembered = null) {
  const [seen, saved] = [[], []];
  const listener = {
    onStart() {},
    onStatement: (_statement, index) => seen.push(index),
    onProgress() {},
    onProved: (state) => saved.push(JSON.parse(JSON.stringify(state))),
  };
  return {
    ...(await auditLog(sources, {
      remembered,
      fromStart: false,
      listener,
      shortcuts: nodeShortcuts(),
      proveIntervalMs: 0,
    })),
    seen,
    saved,
  };
}

test("an audit crosses a bundle's edge, and resumes from the middle of a bundle or from its end", async () => {
  const earlier = await audit(new MemoryLog(envelopes.slice(0, 250)).sources(root));
  expect(earlier.seen).toEqual(range(0, 250));

  const sources = new MemoryLog(envelopes).sources(root);
  const resumed = await audit(sources, earlier.state);
  expect(resumed.seen).toEqual(range(250, 260));
  expect(resumed.saved.map(({ size }) => size)).toEqual([256, 260]);
  expect(await audit(sources, resumed.saved[0])).toMatchObject({ seen: range(256, 260), state: resumed.state });
});

test("an empty log passes, and any log extends it", async () => {
  const { state } = await audit(new MemoryLog().sources(root));
  expect((await audit(new MemoryLog(few).sources(root), state)).seen).toEqual([0, 1, 2]);
});

test.each([
  ["a gap in a subject's sequence", card("agent-0", { sequence: 3 }), "but 2 was due"],
  ["a repeated sequence number", card("agent-0", { event: "revoked" }), "but 2 was due"],
  ["an unknown key", card("new", {}, keysNumbered(2)), "not in the trust root"],
  ["a wrong signature", { ...card("new"), signatures: few[0].signatures }, "does not match"],
  ["an entry that is no envelope", { statement: {}, signatures: [] }, "not an envelope"],
])("%s fails the audit, also after a resume", async (_, envelope, cause) => {
  const { state } = await audit(new MemoryLog(few).sources(root));
  for (const remembered of [null, state]) {
    await expect(audit(new MemoryLog([...few, envelope]).sources(root), remembered)).rejects.toMatchObject({
      check: "entry",
      message: expect.stringMatching(`^entry 3 is refused: .*${cause}`),
    });
  }
});

test("an entry that is not in canonical form fails the audit", async () => {
  const log = new MemoryLog(few);
  log.tree.entries[1] = Buffer.from(JSON.stringify(few[1], null, 1));
  await expect(audit(log.sources(root))).rejects.toThrow("entry 1 is refused: it is not in canonical form");
});

test.each([
  ["well-signed entries that are not the tree's", (tile) => new MemoryLog(few.toReversed()).tile(tile), "root"],
  ["a bundle that is an entry short", (tile) => new MemoryLog(few).tile({ ...tile, width: 2 }), "entry"],
  ["no bundle", () => null, "entry"],
])("serving %s fails the audit", async (_, tile, check) => {
  const log = Object.assign(new MemoryLog(few), { tile });
  await expect(audit(log.sources(root))).rejects.toMatchObject({ check });
});

test.each([
  ["rollback", few.slice(0, 2)],
  ["fork", few.toReversed()],
  ["fork", envelopes.slice(1, 9)],
])("a %s is caught by the witness alone, and by the auditor's memory alone", async (check, served) => {
  const [honest, log] = [new MemoryLog(few), new MemoryLog(served)];
  const { state } = await audit(honest.sources(root));
  const caught = (where) => ({ check, message: expect.stringContaining(where) });
  await expect(audit(log.sources(root, honest.tree.head()))).rejects.toMatchObject(caught("in the witness contract"));
  await expect(audit(log.sources(root), state)).rejects.toMatchObject(caught("at the last audit"));
});

describe("Node's shortcuts change no result", () => {
  const shortcuts = nodeShortcuts();
  const resultOf = (entry, ...means) => {
    try {
      const replay = new Replay(root, null, ...means);
      return JSON.stringify([replay.append(entry), replay.state("")]);
    } catch (error) {
      return error.message;
    }
  };
  const expectSame = (entry) => expect(resultOf(entry, shortcuts)).toBe(resultOf(entry));
  const TEXT = Buffer.from(envelopeBytes(card("a", { claims: { a: 1, b: "c" } }))).toString();

  /** Signed as it is written, as only the issuer could. */
  function signedAs(change) {
    const [, start, statement] = /^(.*"statement":)(.*)\}$/.exec(TEXT);
    const changed = Buffer.from(change(statement), "latin1");
    const sig = Buffer.from(keys.Ed25519.sign(changed)).toString("base64");
    return Buffer.concat([Buffer.from(start.replace(/(?<="sig":")[^"]+/, sig)), changed, Buffer.from("}")]);
  }

  test("they take a usual entry of each algorithm", () => {
    for (const kind of ["card", "domain", "card", "domain"]) {
      const envelope = card("é", { kind, claims: { list: [1.5, null, { a: "\n" }] } });
      expect(shortcuts.openSigned(envelopeBytes(envelope), root)).toEqual(envelope);
    }
  });

  test.each([
    ['"a":1,"b":"c"', '"b":"c","a":1'],
    ['"a":1', '"a":1,"a":1'],
    ['"a":1', '"a":1.0'],
    ['"a":1', '"a":1e999'],
    ['"a":1', '"10":1,"9":1'],
    ['"a":1', '"9":1,"10":1'],
    ['"a":1', '"__proto__":{"b":1,"a":1}'],
    ['"a":1', `"a":${"[".repeat(29)}${"]".repeat(29)}`],
    ['"a":1', `"a":${"[".repeat(30)}${"]".repeat(30)}`],
    ['"c"', '"\\u0063"'],
    ['"c"', '"\\ud800"'],
    ['"c"', '"\xff"'],
    ['"c"', `"${"c".repeat(32_768)}"`],
    ['"v":1', '"v":1,"w":1'],
    ['"sequence":1', '"sequence":"1"'],
    ['"sequence":1', '"sequence":1.5'],
    ['"v":1', '"v":2'],
    ['"issuedAt":', '"issuedAt":-'],
    ['"subject":"a"', '"subject":1'],
    ['{"a":1,"b":"c"}', "[]"],
    ['{"a":1,"b":"c"}', "null"],
    ['"kind":"card"', '"kind":"domain"'],
  ])("case %#, signed as it is written", (old, changed) => {
    expectSame(signedAs((statement) => statement.replace(old, changed)));
  });

  test("for any claims, and any one byte changed", () => {
    fc.assert(
      fc.property(
        fc.dictionary(fc.string(), fc.jsonValue({ maxDepth: 3 })),
        fc.nat(),
        fc.nat(255),
        (claims, at, byte) => {
          const entry = envelopeBytes(card("a", { claims }));
          for (const each of [entry, entry.with(at % entry.length, byte)]) expectSame(each);
        },
      ),
      { seed: 19, numRuns: 150 },
    );
  });
});
