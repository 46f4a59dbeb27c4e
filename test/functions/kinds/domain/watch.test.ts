import { afterEach, expect, test } from "vitest";
import { heldDomain, newAccount, publishChallenge } from "../../../support/account.ts";
import { DAY, uniqueDomain } from "../../../support/issuer.ts";
import { outboxesEmptied } from "../../../support/mail.ts";
import { answering, useIssuerOnWeb, WALLS } from "../../../support/stand-ins/web.ts";

const world = useIssuerOnWeb({ MIN_SCAN_SCORE: "50" });
const { issuer, web } = world;
const sql = (...query) => issuer.control("sql", "DOMAINS", ...query);
afterEach(() => sql("DELETE FROM watched"));

/** Moves the clock on, and waits until every watched domain has been checked again. */
async function afterChecks(seconds) {
  const now = (await issuer.control("now")) + seconds * 1000;
  await issuer.advanceClock(seconds + 1);
  await expect.poll(() => sql("SELECT domain FROM watched WHERE state ->> 'checkStartedAt' < ?", now)).toEqual([]);
  await outboxesEmptied(issuer);
}

async function passDays(days) {
  for (let day = 0; day < days; day++) await afterChecks(DAY);
}

/** Each statement about the domain, oldest first: an attestation's score, or "revoked". */
async function historyOf(domain) {
  const { entries } = await issuer.json(`/api/log/entries?subject=${domain}`);
  const envelopes = await Promise.all(entries.reverse().map(({ id }) => issuer.json(`/api/statements/${id}`)));
  return envelopes.map(({ statement }) => statement.claims.score ?? statement.event);
}

const removeRecord = (domain) => web.setRecords(`_proofmark.${domain}`, "TXT", []);

test("the daily scan attests again only when a result changes", async () => {
  const { domain, site, holder } = await heldDomain(world);
  site.headers["Strict-Transport-Security"] = "max-age=63072000";
  await passDays(2);
  expect(await historyOf(domain)).toEqual([100]);

  site.signed = false;
  await passDays(2);
  expect(await historyOf(domain)).toEqual([100, 90]);

  site.signed = true;
  web.setRecords(domain, "TXT", []);
  await passDays(1);
  expect([await historyOf(domain), await holder.mailSubjects()]).toEqual([[100, 90, 90], []]);
});

test.each(["dns", "http"])("a %s proof that is gone brings one mail, and revokes three days later", async (method) => {
  const { domain, site, holder, verify } = await heldDomain(world, { method });
  removeRecord(domain);
  delete site.pages["/.well-known/proofmark.txt"];
  await passDays(1);
  expect(await holder.mailSubjects()).toEqual([`the proof of control of ${domain} is gone`]);
  expect((await holder.call("GET", `/api/domains/${domain}`)).body.control).toBe("missing");

  await passDays(2);
  expect(await issuer.badgeStatus(domain)).toBe("verified");
  await passDays(1);
  expect([await historyOf(domain), await issuer.badgeStatus(domain)]).toEqual([[100, "revoked"], "unverified"]);
  expect((await holder.mailSubjects()).slice(1)).toEqual([`the mark of ${domain} is revoked`]);

  await publishChallenge(web, holder, domain, { method });
  expect((await verify()).status).toBe(201);
});

test("the three days start once the warning is sent, or cannot reach its holder", async () => {
  const { domain } = await heldDomain(world);
  removeRecord(domain);
  await issuer.control("setFaults", { "EMAIL.send": { code: "E_SENDER_NOT_VERIFIED" } });
  await passDays(5);
  await issuer.control("setFaults", { "EMAIL.send": { code: "E_RECIPIENT_SUPPRESSED" } });
  await issuer.admin("POST", "/failures/retry");
  await outboxesEmptied(issuer);
  await passDays(2);
  expect(await historyOf(domain)).toEqual([100]);
  await passDays(1);
  expect(await historyOf(domain)).toEqual([100, "revoked"]);
});

test("a proof that comes back, in either form, starts the three days anew", async () => {
  const { domain, site, holder } = await heldDomain(world);
  removeRecord(domain);
  await passDays(3);
  await publishChallenge(web, holder, domain, { method: "http" });
  await passDays(1);
  delete site.pages["/.well-known/proofmark.txt"];
  await passDays(3);
  expect([await historyOf(domain), (await holder.mailSubjects()).length]).toEqual([[100], 2]);
});

test("days of resolver and site outages revoke nothing, change no score and alarm no one", async () => {
  const held = [await heldDomain(world), await heldDomain(world, { method: "http" })];
  for (const outage of [() => ({ Status: 2 }), () => ({ Status: 0, TC: true }), answering(502)]) {
    web.intercept = outage;
    await passDays(1);
  }
  web.intercept = undefined;
  for (const { site } of held) site.intercept = answering(503);
  await passDays(3);
  for (const { domain, holder } of held) {
    expect([await historyOf(domain), await holder.mailSubjects()]).toEqual([[100], []]);
  }
});

test("the deadline does not revoke while the resolver is down", async () => {
  const { domain, value } = await heldDomain(world);
  removeRecord(domain);
  await passDays(1);
  web.setRecords(`_proofmark.${domain}`, "TXT", [value]);
  web.intercept = () => ({ Status: 2 });
  await passDays(4);
  web.intercept = undefined;
  await passDays(1);
  expect(await historyOf(domain)).toEqual([100]);
});

test("after ten days without a check, a missing proof still gets its warning and its three days", async () => {
  const { domain, holder } = await heldDomain(world);
  removeRecord(domain);
  await afterChecks(10 * DAY);
  await passDays(2);
  expect([await historyOf(domain), (await holder.mailSubjects()).length]).toEqual([[100], 1]);
});

test("a check that could not run is tried again after a quarter of an hour", async () => {
  const [holder, domain] = [await newAccount(issuer), uniqueDomain()];
  web.addSite(domain);
  web.setRecords(`_dmarc.${domain}`, "TXT", []);
  await Promise.all([issuer.subscribe(domain), publishChallenge(web, holder, domain)]);
  web.intercept = (name) => (name.startsWith("_dmarc.") ? { Status: 2 } : undefined);
  await holder.call("POST", `/api/domains/${domain}/verify`);
  web.intercept = undefined;
  await afterChecks(15 * 60);
  expect(await historyOf(domain)).toEqual([100, 90]);
});

test("the daily scan brings back neither a withdrawn mark nor a blocked one", async () => {
  const [withdrawn, blocked] = [await heldDomain(world), await heldDomain(world)];
  await withdrawn.holder.call("POST", "/api/revocations", { target: withdrawn.domain, reason: "Closing" });
  await issuer.revoke(blocked.domain);
  for (const { site, domain } of [withdrawn, blocked]) {
    site.signed = false;
    await issuer.subscribe(domain);
  }
  await passDays(2);
  expect(await historyOf(blocked.domain)).toEqual([100, "revoked"]);

  await issuer.admin("POST", "/blocks/lift", { target: blocked.domain });
  await passDays(1);
  expect(await historyOf(blocked.domain)).toEqual([100, "revoked", 90]);
  expect(await historyOf(withdrawn.domain)).toEqual([100, "revoked"]);
});

test("a holder is warned 14 and 3 days before a lapse, and nothing is written until the renewal", async () => {
  const { domain, site, holder } = await heldDomain(world);
  await issuer.subscribe(domain, 15.5 * DAY);
  const counts = [];
  for (const days of [1, 1, 10, 1, 1, 2]) {
    await afterChecks(days * DAY);
    counts.push((await holder.mailSubjects()).length);
  }
  expect(counts).toEqual([0, 1, 1, 2, 2, 2]);

  site.signed = false;
  await passDays(1);
  expect(await historyOf(domain)).toEqual([100]);
  await issuer.subscribe(domain);
  await outboxesEmptied(issuer);
  expect(await historyOf(domain)).toEqual([100, 90]);
});

test("a wall in front of the proof file never starts a revocation", async () => {
  const walled = await Promise.all(
    Object.values(WALLS).map(async (intercept) => {
      const held = await heldDomain(world, { method: "http" });
      held.site.intercept = intercept;
      return held;
    }),
  );
  await passDays(1);
  await afterChecks(4 * DAY);
  for (const { domain, holder } of walled)
    expect([await historyOf(domain), await holder.mailSubjects()]).toEqual([[100], []]);
});

/** Takes the score to 35. Returns what undoes that. */
function neglect(site) {
  site.intercept = (_, url) => answering(url.protocol === "https:" ? 521 : 200)();
  return () => Object.assign(site, { intercept: undefined });
}

test("below the minimum score a holder earns no mark, is told what to fix, and gets it once that is done", async () => {
  const [holder, domain] = [await newAccount(issuer), uniqueDomain()];
  const mend = neglect(web.addSite(domain));
  await Promise.all([issuer.subscribe(domain), publishChallenge(web, holder, domain)]);
  expect(await holder.call("POST", `/api/domains/${domain}/verify`)).toMatchObject({
    status: 422,
    body: { error: expect.stringMatching(/scores 35, and a mark takes 50.* Fix: Serve the site on port 443/) },
  });
  await issuer.subscribe(domain);
  await passDays(1);
  expect([await historyOf(domain), await holder.mailSubjects()]).toEqual([[], []]);
  mend();
  await passDays(1);
  expect(await historyOf(domain)).toEqual([100]);
});

test("a standing mark that falls below the minimum has three days, and the issuer's own is left alone", async () => {
  const [lapsed, mended, declared] = [await heldDomain(world), await heldDomain(world), await heldDomain(world)];
  await issuer.attest(declared.domain);
  const [, mend] = [lapsed, mended, declared].map(({ site }) => neglect(site));
  await passDays(1);
  expect((await lapsed.holder.lastMail()).text).toContain("Fix: Serve the site on port 443");
  const { belowMinimum } = (await lapsed.holder.call("GET", `/api/domains/${lapsed.domain}`)).body;
  expect(belowMinimum).toEqual({ minScore: 50, revokesAt: expect.any(Number) });
  await passDays(2);
  expect(await issuer.badgeStatus(lapsed.domain)).toBe("verified");
  mend();
  await passDays(1);
  const histories = await Promise.all([lapsed, mended, declared].map(({ domain }) => historyOf(domain)));
  expect(histories).toEqual([[100, "revoked"], [100], [100, 90]]);
  expect(await lapsed.holder.mailSubjects()).toEqual([
    `${lapsed.domain} scores too low for its mark`,
    `the mark of ${lapsed.domain} is revoked`,
  ]);
});

test("a domain moves to a new rule set in its turn, with a whole scan, and its holder hears what changed", async () => {
  const [same, stricter] = [await heldDomain(world), await heldDomain(world)];
  await sql(
    `UPDATE watched SET state = json_set(state, '$.ruleSet', 1, '$.attested', replace(state ->> 'attested', ':2,', ':1,'))`,
  );
  const ruleSets = () =>
    Promise.all(
      [same, stricter].map(
        async ({ domain, holder }) => (await holder.call("GET", `/api/domains/${domain}`)).body.scan.ruleSet,
      ),
    );
  web.setRecords(stricter.domain, "TXT", ["v=spf1 192.0.2.1 -all"]);
  const othersTurns = `WITH RECURSIVE n (i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i < 100)
    INSERT INTO quota_uses SELECT 'moves to a new rule set:', ? FROM n`;
  await sql(othersTurns, (await issuer.control("now")) + 1.5 * DAY * 1000);
  await passDays(1);
  expect(await ruleSets()).toEqual([1, 1]);

  stricter.site.intercept = answering(503);
  await passDays(1);
  expect([await ruleSets(), await historyOf(stricter.domain)]).toEqual([[2, 1], [100]]);

  stricter.site.intercept = undefined;
  await passDays(1);
  expect([await historyOf(same.domain), await historyOf(stricter.domain)]).toEqual([
    [100, 100],
    [100, 90],
  ]);
  expect(await same.holder.mailSubjects()).toEqual([]);
  expect((await stricter.holder.lastMail()).text).toMatch(
    /was 100, and is 90 now.*SPF was “passed”, and is “failed” now/s,
  );
});

test("sites that hang hold up no other domain's check", async () => {
  const held = await Promise.all(Array.from({ length: 10 }, () => heldDomain(world)));
  const [hanging, release] = [new Set(), Promise.withResolvers()];
  for (const { domain, site } of held.slice(0, 8))
    site.intercept = () => {
      hanging.add(domain);
      return release.promise;
    };
  const checked = async () =>
    (await sql("SELECT domain FROM watched WHERE state ->> 'checkStartedAt' > ?", now)).length;
  const now = await issuer.control("now");
  await issuer.advanceClock(DAY + 1);
  await expect.poll(async () => [hanging.size, await checked()]).toEqual([8, 2]);
  release.resolve(new Response("", { status: 503 }));
  await expect.poll(checked).toBe(10);
});
