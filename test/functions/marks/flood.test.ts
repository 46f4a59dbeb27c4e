import { expect, test } from "vitest";
import { listOf, SubjectList } from "../../../functions/marks/subject-list.ts";
import { newClient } from "../../support/account.ts";
import { manifestOf } from "../../support/kinds/cards.ts";
import { fiveMarks } from "../../support/kinds/five-marks.ts";
import { newAgent } from "../../support/kinds/reputation.ts";
import { useTwoLocations } from "../../support/two-locations.ts";

const { near, far, web } = useTwoLocations();
const hex = (number, digits) => number.toString(16).padStart(digits, "0");
const KINDS = [
  ["card", "CARDS", (number, { card }) => (number % 2 ? `nobody-${number}` : `${card}@2.0.${number}`)],
  ["behavior", "LICENSES", (number) => `nobody-${number}`],
  ["reputation", "REPUTATIONS", (number) => `SID-0x${hex(number, 16)}`],
  ["skill", "SKILLS", (number) => hex(number, 24)],
];
const statusOf = async (location, path) => (await location.request("GET", path, { headers: newClient() })).status;

test("a flood of unknown subjects from many addresses stops short of the registries, and the known ones are served", async () => {
  const { owner, subjects } = await fiveMarks({ issuer: near, web });
  for (const [kind, binding, unknown] of KINDS) {
    let number = 0;
    const flood = async (end = "") => {
      const before = await near.control("objectCalls", binding);
      const paths = Array.from({ length: 50 }, () => `/api/marks/${kind}/${unknown(number++, subjects)}${end}`);
      const statuses = new Set(await Promise.all(paths.map((path) => statusOf(far, path))));
      return { statuses: [...statuses], calls: (await near.control("objectCalls", binding)) - before };
    };
    // The limiter's minute may turn once meanwhile.
    while ((await flood()).calls > 1) expect(number).toBeLessThanOrEqual(350);
    for (const [end, status] of [
      ["", 404],
      ["/proof", 429],
    ]) {
      const { statuses, calls } = await flood(end);
      expect([statuses, calls <= 1], kind).toEqual([[status], true]);
    }
    for (const end of ["", "/proof"])
      expect(await statusOf(far, `/api/marks/${kind}/${subjects[kind]}${end}`)).toBe(200);
  }

  const before = await near.control("objectCalls", "SKILLS");
  for (const [path, body] of [
    [`/sigma/v1/certificates/${hex(1, 24)}/flag`, { walletAddress: `0x${"1".repeat(40)}` }],
    [`/api/v1/public/certificates/${hex(1, 24)}/compare-skill-from-github`, { sourceUrl: "https://github.com/a/b" }],
  ])
    expect((await far.request("POST", path, { headers: newClient(), body })).status).toBe(429);
  expect(await near.control("objectCalls", "SKILLS")).toBe(before);

  expect(await statusOf(far, `/score/${(await newAgent(far)).sid}/public`)).toBe(200);
  const { body } = await far.request("POST", "/api/trust", { token: owner.apiKey, body: manifestOf() });
  expect(await statusOf(far, `/api/trust/${body.agentId}`)).toBe(200);
  await Promise.all([near, far].map((location) => location.advanceClock(21)));
  expect(await statusOf(far, `/api/marks/card/${body.agentId}/proof`)).toBe(200);
});

test("a list has each of its subjects, and hardly any other", () => {
  const subjects = Array.from({ length: 20_000 }, (_, number) => `agent-${number}`);
  const list = new SubjectList(listOf(subjects));
  expect(subjects.filter((subject) => !list.mayHave(subject))).toEqual([]);
  expect(subjects.filter((subject) => list.mayHave(`${subject}x`)).length).toBeLessThan(10);
  expect(new SubjectList(listOf([])).mayHave("")).toBe(false);
});
