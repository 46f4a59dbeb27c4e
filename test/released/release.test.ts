import { randomBytes } from "node:crypto";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { generatePrivateKey, privateKeyToAddress } from "viem/accounts";
import { describe, expect, onTestFinished, test } from "vitest";
import { heldDomain, newAccount, publishChallenge } from "../support/account.ts";
import { useChain } from "../support/chain/chain.ts";
import { proofmark, workDir } from "../support/cli.ts";
import { DAY, TestIssuer } from "../support/issuer.ts";
import { licensedAgent } from "../support/kinds/behavior.ts";
import { manifestOf } from "../support/kinds/cards.ts";
import { earn, expectOk, KIND_NAMES, mined, REASON } from "../support/kinds/marks.ts";
import { observedCard } from "../support/kinds/mcp.ts";
import { skillFolder, submittedFolder } from "../support/kinds/skill-folders.ts";
import { SUBMIT, skillMd, submission, submitted } from "../support/kinds/skills.ts";
import { resultsOf } from "../support/memory-log.ts";
import { reservePort } from "../support/ports.ts";
import { hasRelease, useRelease } from "../support/released.ts";
import { startCloudflare } from "../support/stand-ins/cloudflare.ts";
import { useHedera } from "../support/stand-ins/hedera.ts";
import { deadUrl } from "../support/stand-ins/relay.ts";
import { useStripe } from "../support/stand-ins/stripe.ts";
import { TestWeb, useIssuerOnWeb } from "../support/stand-ins/web.ts";
import { verifierDir } from "../support/verifier-dir.ts";

describe.skipIf(!hasRelease)("the released commit", () => {
  const release = useRelease();

  describe("against this server", () => {
    const world = useIssuerOnWeb();
    const { issuer } = world;

    async function releasedCommand() {
      const dir = await verifierDir(issuer);
      const expectExit = async (expected, ...args) => {
        const { code, output } = await release.run(args, { cwd: dir.path });
        expect(code, `${args.join(" ")}\n${output}`).toBe(expected);
      };
      return { dir, expectExit };
    }

    test.each(KIND_NAMES)("refuses a %s mark that was taken down, and verifies a later one", async (kind) => {
      const [mark, { dir, expectExit }] = [await earn(world, kind), await releasedCommand()];
      const [byName, taken] = [["verify", mark.subject, "--kind", kind], dir.save("taken.json", mark.proof)];
      expectOk(await mark.takeDown());
      await mined(issuer);
      await Promise.all([expectExit(1, ...byName), expectExit(1, "verify", taken)]);

      expectOk(await mark.lift());
      await expectExit(1, ...byName);
      expectOk(await mark.renew());
      await mined(issuer);
      await Promise.all([expectExit(0, ...byName), expectExit(1, "verify", taken)]);
    });

    test("verifies a score whose license was suspended and restored", async () => {
      const [{ license, subject }, { expectExit }] = [await earn(world, "behavior"), await releasedCommand()];
      expectOk(await license.decide("suspend", REASON));
      await expectExit(1, "verify", subject, "--kind", "behavior");
      expectOk(await license.decide("restore"));
      await expectExit(0, "verify", subject, "--kind", "behavior");
    });

    test("verifies the SKILL.md of a folder's certificate, though a copy beside another script is suspended", async () => {
      const [files, { dir, expectExit }] = [skillFolder(), await releasedCommand()];
      const copy = await submittedFolder(issuer, await newAccount(issuer), { ...files, "other.py": "" });
      await copy.suspend();
      await (await submittedFolder(issuer, await newAccount(issuer), files, { distribute: true })).committed();
      await mined(issuer);
      await expectExit(0, "skill", "verify", dir.save("SKILL.md", files["SKILL.md"]));
    });

    test("checks a card's file and a skill's, until their account is taken down", async () => {
      const [card, { dir, expectExit }] = [await earn(world, "card"), await releasedCommand()];
      dir.save("trust_card.json", card.proof);
      dir.save("badge.svg", await (await issuer.fetch(`/api/badge/${card.subject}`)).text());
      await submitted(issuer, card.owner, dir.read(dir.save("SKILL.md", skillMd())));
      const checks = [
        ["verify-trust-card"],
        ["verify-badge-file", "--file", "badge.svg"],
        ["policy", "check", "--policy", "normal"],
        ["skill", "verify", "SKILL.md"],
      ];
      await mined(issuer);
      await Promise.all(checks.map((args) => expectExit(0, ...args)));
      expectOk(await issuer.admin("POST", "/takedowns", { accountId: card.owner.accountId, reason: REASON }));
      await Promise.all(checks.map((args) => expectExit(1, ...args)));
    });

    test("verifies the card of an MCP server, also once its tools have changed and changed back", async () => {
      const [{ agentId, reply, server, observe }, { dir, expectExit }] = [
        await observedCard(issuer),
        await releasedCommand(),
      ];
      dir.save("trust_card.json", reply.card);
      const { tools } = server.served;
      for (const served of [tools, tools.slice(1), tools]) {
        server.served.tools = served;
        expectOk(await observe());
        dir.save("badge.svg", await (await issuer.fetch(`/api/badge/${agentId}`)).text());
        const checks = [
          ["verify-trust-card", "--require-online"],
          ["verify-badge-file", "--file", "badge.svg"],
          ["verify", agentId, "--kind", "card"],
        ];
        await Promise.all(checks.map((args) => expectExit(0, ...args)));
      }
    });

    test("has an SDK that turns a taken-down agent away", async () => {
      const [{ ReputationClient }, mark] = [
        await release.load("shared/client/index.ts"),
        await earn(world, "reputation"),
      ];
      const gate = () => new ReputationClient({ apiUrl: issuer.url }).gate(mark.subject, { minConfidence: "low" });
      expect(await gate()).toMatchObject({ decision: "review" });
      expectOk(await mark.takeDown());
      expect(await gate()).toMatchObject({ allowed: false, decision: "caution" });
    });

    test("audits the log of all this", async () => {
      await issuer.anchored();
      const { expectExit } = await releasedCommand();
      await expectExit(0, "trust", "pull");
      await expectExit(0, "log", "audit", "--full");
    });
  });

  test("leaves a state folder whose withdrawals reach the chain, while later marks stand", async () => {
    const web = await new TestWeb().start();
    const issuer = new TestIssuer(await release.load("cli/local/instance.ts"));
    onTestFinished(() => issuer.stop().then(web.close));
    await issuer.start({ DOH_URL: web.dohUrl });
    await issuer.control("setWeb", web.url);
    const [ended, standing] = [{}, {}];
    const [gone, partly, again, license, suspended, cleared, blocked, sold] = await Promise.all(
      ["card", "card", "card", "behavior", "skill", "skill", "domain", "domain"].map((kind) =>
        earn({ issuer, web }, kind),
      ),
    );

    const revoke = ({ owner, subject }, version) =>
      owner.call("POST", `/api/trust/${subject}/revoke`, { version, reason: REASON });
    expectOk(await revoke(gone));
    expectOk(await revoke(partly, "1.0.0"));
    expectOk(await revoke(again));
    standing.besideRevoked = (await partly.write()).body.card;
    standing.afterRevoked = (await again.write()).body.card;
    expectOk(
      await partly.owner.call("POST", "/api/trust", manifestOf({ agentId: partly.subject, version: "9.0.0-beta" })),
    );
    expectOk(await license.license.decide("revoke", REASON));

    const content = skillMd({ name: suspended.name, version: "1.0.0" });
    const copy = await submitted(issuer, await newAccount(issuer), `${content}\n`);
    ended.copy = await issuer.json(`/api/marks/skill/${copy.id}/proof`);
    expectOk(await suspended.certificate.suspend());
    expectOk(await cleared.certificate.suspend());
    expectOk(await cleared.renew());
    standing.reaudited = await cleared.currentProof();

    const documentOf = async ({ owner }) => {
      const target = `sha256:${randomBytes(32).toString("hex")}`;
      const { targetHash } = (await owner.call("POST", "/api/attestations", { target, surface: "Document" })).body;
      return issuer.json(`/api/marks/domain/${targetHash}/proof`);
    };
    [ended.document, standing.document] = [await documentOf(blocked), await documentOf(sold)];
    await issuer.revoke(blocked.subject, REASON);
    const buyer = await newAccount(issuer);
    await publishChallenge(web, buyer, sold.subject);
    expectOk(await sold.write(buyer));
    for (const [name, { proof }] of Object.entries({ gone, partly, again, license, suspended, cleared, blocked }))
      ended[name] = proof;
    await mined(issuer);

    // A saved badge, and a portal with a standing card and a revoked one.
    const saved = await verifierDir(issuer);
    saved.save("badge.svg", await (await issuer.fetch(`/api/badge/${again.subject}`)).text());
    const cards = [saved.save("standing.json", standing.afterRevoked), saved.save("gone.json", gone.proof)];
    const built = await release.run(["portal-build", ...cards.flatMap((file) => ["--card", file])], {
      cwd: saved.path,
    });
    expect(built.code, built.output).toBe(0);

    await issuer.upgrade({ DOH_URL: web.dohUrl });
    for (const args of [["verify-badge-file", "--file", "badge.svg"], ["verify-portal"]]) {
      const { code, output } = await saved.run(...args);
      expect(code, output).toBe(0);
    }
    const [dir, nowhere] = [await verifierDir(issuer), await deadUrl()];
    const exitOf = async (proof, ...args) => (await dir.run("verify", dir.save("proof.json", proof), ...args)).code;
    for (const [name, proof] of Object.entries(ended))
      await expect.poll(() => exitOf(proof, "--server", nowhere), { message: name }).toBe(1);
    await mined(issuer);
    for (const [name, proof] of Object.entries(standing)) expect(await exitOf(proof), name).toBe(0);
    expect((await dir.run("verify", standing.document.statement.claims.targetHash)).stdout).toContain("another holder");

    expect((await issuer.json(`/api/trust/${partly.subject}`)).version).toBe(
      standing.besideRevoked.statement.claims.version,
    );
    expect((await buyer.call("GET", `/api/domains/${sold.subject}`)).body.scan.ruleSet).toBe(1);

    // Its cards do not name their publisher, so that is the server's word.
    dir.save("trust_card.json", standing.afterRevoked);
    const check = ({ accountId }) => dir.run("policy", "check", "--policy", "normal", "--publisher", accountId);
    expect([(await check(again.owner)).code, (await check(buyer)).code]).toEqual([0, 1]);

    expect((await blocked.write()).status).toBe(403);
    expect((await buyer.call("POST", SUBMIT, submission(`${content}\n\n`))).status).toBe(409);
    expect(await exitOf((await gone.write()).body.card)).toBe(0);
    await issuer.anchored();
    expect((await dir.run("log", "audit", "--full")).code).toBe(0);
  });

  describe("once it has sold plans and anchored scores", () => {
    const [stripe, testnet, mainnet] = [useStripe(), useHedera(), useHedera()];

    test("leaves plans that go on from the ledger, and anchors that verify after a move to another network", async () => {
      const web = await new TestWeb().start();
      const issuer = new TestIssuer(await release.load("cli/local/instance.ts"));
      onTestFinished(() => issuer.stop().then(web.close));
      const settings = (hedera) => ({ DOH_URL: web.dohUrl, ...stripe.settings(), ...hedera });
      await issuer.start(settings(testnet.settings()));
      await issuer.control("setWeb", web.url);
      const bought = async () => {
        const { holder, domain } = await heldDomain({ issuer, web }, { subscribed: false });
        const { url } = (await holder.call("POST", "/api/billing/plans", { domain, plan: "standard" })).body;
        return { holder, domain, ...stripe.pay(url) };
      };
      const [renewed, refunded, granted] = [await bought(), await bought(), await heldDomain({ issuer, web })];
      await stripe.flush(issuer);
      const { agentId, score } = await licensedAgent(issuer);
      const anchor = async () => (await issuer.json(`/v1/licenses/anchors/${score.statementId}`)).hedera;
      await expect.poll(anchor).not.toBeNull();
      await mined(issuer);
      const stored = async () => {
        const { subscriptions } = (await issuer.admin("GET", "/subscriptions")).body;
        const plans = subscriptions.map(({ domain, plan, expiresAt }) => [domain, { plan, expiresAt }]);
        return { plans: Object.fromEntries(plans), anchor: await anchor() };
      };
      const before = await stored();

      await issuer.upgrade(settings(testnet.settings()));
      await issuer.control("setWeb", web.url);
      expect(await stored()).toEqual(before);
      const badges = () => Promise.all([renewed, refunded, granted].map(({ domain }) => issuer.badgeStatus(domain)));
      expect(await badges()).toEqual(["verified", "verified", "verified"]);
      const { holder, domain } = renewed;
      expect((await holder.call("POST", "/api/billing/plans", { domain, plan: "standard" })).status).toBe(409);
      expectOk(await holder.call("POST", "/api/billing/portal"));

      stripe.turnPeriod(renewed.subscription, "paid");
      stripe.refund(stripe.chargeFor(refunded.invoice));
      await stripe.flush(issuer);
      expect((await stored()).plans).toMatchObject({
        [domain]: { expiresAt: renewed.item.current_period_end + DAY },
        [granted.domain]: before.plans[granted.domain],
      });
      await expect.poll(badges).toEqual(["verified", "unverified", "verified"]);

      await issuer.restart(settings(mainnet.settings({ HEDERA_NETWORK: "mainnet" })));
      const report = await (await verifierDir(issuer)).json("verify", agentId, "--kind", "behavior");
      expect([report.code, resultsOf(report).hedera]).toEqual([0, "passed"]);
    });
  });

  describe("once it has deployed", () => {
    const chain = useChain();

    test("leaves a folder in which `proofmark deploy` upgrades", async () => {
      const [cloudflare, cwd, fundingKey] = [await startCloudflare(), workDir(), generatePrivateKey()];
      onTestFinished(cloudflare.stop);
      await chain.call("anvil_setBalance", privateKeyToAddress(fundingKey), "0xde0b6b3a7640000");
      const url = `http://127.0.0.1:${await reservePort()}`;
      const options = { cwd, env: { ...cloudflare.env, PROOFMARK_FUNDING_KEY: fundingKey } };
      const expectDone = ({ code, output }) => expect(code, output).toBe(0);
      const kept = async () => {
        const { kv_namespaces, r2_buckets, vars, migrations } = JSON.parse(readFileSync(join(cwd, "wrangler.json")));
        const root = await (await fetch(`${url}/.well-known/proofmark.json`)).json();
        return { kv_namespaces, r2_buckets, vars, migrations, root };
      };
      expectDone(await release.run(["deploy", "--url", url, "--rpc", chain.url, "--public-rpc", chain.url], options));
      expectDone(await proofmark(["attest", "shop.example", "--score", "90", "--server", url], options));
      const before = await kept();

      expectDone(await proofmark(["deploy"], options));
      expect([await kept(), cloudflare.namespaces.length, cloudflare.buckets.length]).toEqual([before, 1, 1]);
      expectDone(
        await proofmark(["takedown", "shop.example", "--kind", "domain", "--reason", REASON, "--server", url], options),
      );
    });
  });
});
