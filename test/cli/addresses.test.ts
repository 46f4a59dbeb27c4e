import { beforeAll, expect, test } from "vitest";
import { fiveMarks } from "../support/kinds/five-marks.ts";
import { startRelay } from "../support/stand-ins/relay.ts";
import { useIssuerOnWeb } from "../support/stand-ins/web.ts";
import { verifierDir } from "../support/verifier-dir.ts";

const world = useIssuerOnWeb();
const { issuer } = world;
let subjects;
const pages = {};
beforeAll(async () => {
  const marks = await fiveMarks(world);
  await marks.certificate.committed();
  await issuer.anchored();
  subjects = marks.subjects;
  for (const [kind, subject] of Object.entries(subjects))
    pages[kind] = (await issuer.json(`/api/marks/${kind}/${subject}`)).verifyUrl;
});

test.each(["domain", "card", "behavior", "reputation", "skill"])(
  "the address of a %s mark gives the report of its subject",
  async (kind) => {
    const visitor = await verifierDir(issuer);
    const report = await visitor.json("verify", subjects[kind], "--kind", kind);
    expect(report).toMatchObject({ code: 0, verdict: "verified" });
    const badge = `${issuer.url.replace("localhost", "127.0.0.1")}/api/marks/${kind}/${subjects[kind]}/badge.svg`;
    for (const address of [pages[kind], badge]) expect(await visitor.json("verify", address)).toEqual(report);
  },
);

const commands = () => [
  ["verify", pages.card],
  ["status", pages.domain],
  ["skill", "verify", pages.skill],
  ["skill", "status", pages.skill],
];

test("with nothing pinned and no server, the address names the issuer, with a warning", async () => {
  const visitor = await verifierDir(issuer, { pinned: false });
  for (const args of commands())
    expect(await visitor.run(...args), args[0]).toMatchObject({
      code: 0,
      stderr: expect.stringContaining(`No trust root is pinned, so the keys come from ${issuer.url}`),
    });
});

test("another issuer's address is not verified, though this one has such a mark, and its host is not asked", async () => {
  const other = await startRelay(issuer);
  const [pinned, unpinned] = [await verifierDir(issuer), await verifierDir(issuer, { pinned: false })];
  for (const args of commands().map((words) => words.map((word) => word.replace(issuer.url, other.url))))
    for (const { code, output } of [await pinned.run(...args), await unpinned.run(...args, "--server", issuer.url)])
      expect([code, output], args[0]).toEqual([1, expect.stringContaining(`The address is at ${other.url}`)]);
  const address = pages.card.replace(issuer.url, other.url);
  expect((await pinned.json("verify", address)).steps).toContainEqual(
    expect.objectContaining({ result: "failed", code: "other_issuer" }),
  );
  const asked = ["status", pages.domain.replace(issuer.url, other.url), "--server", other.url];
  expect(await pinned.run(...asked)).toMatchObject({ code: 1 });
  expect(other.seen.size).toBe(0);
  // Named as the server, it is a mirror of the pinned issuer.
  expect(await pinned.json("verify", address, "--server", other.url)).toMatchObject({ code: 0 });
});

test("a domain's own mark does not pass for one at an address on that domain", async () => {
  const visitor = await verifierDir(issuer);
  const address = `https://${subjects.domain}/verify/?card=${subjects.card}`;
  expect(await visitor.json("verify", address)).toMatchObject({ code: 1 });
  for (const args of [[address, "--surface", "Domain"], [`https://${subjects.domain}/shop/?card=a`]])
    expect(await visitor.json("verify", ...args)).toMatchObject({ code: 0, subject: subjects.domain });
});

test("an address of another kind than the command's is a usage error", async () => {
  const visitor = await verifierDir(issuer);
  for (const args of [["status"], ["skill", "verify"], ["verify", "--kind", "behavior"]])
    expect(await visitor.run(...args, pages.card)).toMatchObject({
      code: 2,
      stderr: expect.stringContaining("of kind card, not"),
    });
});
