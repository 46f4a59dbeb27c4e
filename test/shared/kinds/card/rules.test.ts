import * as fc from "fast-check";
import { describe, expect, test } from "vitest";
import * as z from "zod";
import { manifestJsonSchema, manifestSchema } from "../../../../shared/kinds/card/manifest.ts";
import { evaluatePolicy, POLICY_NAMES, policyFileSchema } from "../../../../shared/kinds/card/policy.ts";
import { shieldScoreOf } from "../../../../shared/kinds/card/shield-score.ts";
import { understatedTools } from "../../../../shared/kinds/card/understated-tools.ts";
import { parseShape } from "../../../../shared/text/parse-shape.ts";
import { MODEST, manifestOf, NOTHING, SWEEPING } from "../../../support/kinds/cards.ts";

const review = (manifest) => parseShape(manifestSchema, manifest, "a manifest");
const declared = (changes) => review(manifestOf({ permissions: { ...NOTHING, ...changes } })).permissions;
const cardOf = (changes) => ({ permissions: declared(changes), ...shieldScoreOf(declared(changes)) });

const numbered = (count, name) => Array.from({ length: count }, (_, index) => name(index));
const hosts = (...list) => ({ network: { mode: "allowlist", hosts: list } });
const secrets = (...names) => ({ secrets: { mode: "scoped", names } });
const tools = (...risks) => ({ tools: risks.map((risk, index) => ({ name: `t${index}`, risk })) });
const days = (count) => ({ dataRetention: { days: count } });
const OPEN = { network: { mode: "open" } };
const BROAD = { secrets: { mode: "broad" } };

describe("the shield score", () => {
  test.each([
    ["network", 0, {}],
    ["network", 5, hosts()],
    ["network", 6, hosts("a.example", "A.example")],
    ["network", 14, hosts(...numbered(9, (n) => `h${n}.example`))],
    ["network", 15, hosts(...numbered(11, (n) => `h${n}.example`))],
    ["network", 30, OPEN],
    ["secrets", 7, secrets("A")],
    ["secrets", 13, secrets(..."ABCD")],
    ["secrets", 15, secrets(..."ABCDEF")],
    ["secrets", 25, BROAD],
    ["tools", 1, tools("low")],
    ["tools", 4, tools("medium")],
    ["tools", 29, tools("high", "high", "medium", "low")],
    ["tools", 30, tools("high", "high", "high")],
    ["retention", 5, days(1)],
    ["retention", 5, days(30)],
    ["retention", 10, days(31)],
    ["retention", 10, days(365)],
    ["retention", 15, days(366)],
    ["retention", 15, days(null)],
  ])("%s takes off %i for %j", (part, points, changes) => {
    expect(cardOf(changes)).toMatchObject({ shieldScore: 100 - points, breakdown: { [part]: points } });
  });

  test.each([
    [81, "low-risk", MODEST],
    [80, "low-risk", { ...hosts(), ...days(null) }],
    [79, "medium-risk", { ...hosts("a.example"), ...days(null) }],
    [50, "medium-risk", { ...OPEN, ...secrets(), ...days(null) }],
    [49, "high-risk", { ...OPEN, ...secrets(), ...days(null), ...tools("low") }],
    [0, "high-risk", { ...SWEEPING, ...tools("high", "high", "high") }],
  ])("%i is %s", (shieldScore, tier, changes) => {
    expect(cardOf(changes)).toMatchObject({ shieldScore, tier });
  });
});

describe("the notary", () => {
  test.each([
    [{ network: { mode: "none", hosts: ["a.example"] } }, "network.hosts: are listed, but the mode is none"],
    [{ secrets: { mode: "none", names: ["A"] } }, "secrets.names: are listed, but the mode is none"],
    ...["*", "*.*", "https://*", "*:443", "api.*"].map((host) => [hosts(host), "is a bare wildcard"]),
    ...["*.com", "*.co.uk", "*.github.io"].map((host) => [hosts(host), "hosts that anyone can own"]),
    ...["0.0.0.0", "[::]"].map((host) => [hosts(host), "stands for every address"]),
    ...["", "0.0.0.0/0", "a.example, b.example", "a.example:99999", "a.example:1:2"].map((host) => [
      hosts(host),
      "is not a host",
    ]),
    [secrets("AWS_*"), "names.0: is a wildcard"],
    [secrets("API_KEY=hunter2"), "without its value"],
    [{ tools: [{ name: "shell", risk: "medium" }] }, "its risk is high, not medium"],
    ...["shell", "Bash", "run_command", "execShell", "code-interpreter", "os.system", "exec"].map((name) => [
      { tools: [{ name, risk: "low" }] },
      `"${name}" can run any command`,
    ]),
    [{ tools: ["low", "high"].map((risk) => ({ name: "t", risk })) }, "two different risks"],
    [{ filesystem: {} }, '"filesystem"'],
    [{ network: { mode: "none", ports: [] } }, '"ports"'],
    [{ network: undefined }, "permissions.network: is required"],
    [{ dataRetention: {} }, "days: is required"],
    [days(-1), "dataRetention.days"],
    [hosts(...numbered(101, (n) => `h${n}.example`)), "network.hosts"],
  ])("refuses %j", (changes, message) => {
    expect(() => declared(changes)).toThrow(message);
  });

  test.each([
    { agentId: "my agent" },
    { agentId: ".." },
    { version: "1.0" },
    { version: "1.0.0 beta" },
    { version: "1.0.0-01" },
    { name: "two\nlines" },
    { description: "Ask me@mail.example" },
  ])("refuses %j, naming the field", (changes) => {
    expect(() => review(manifestOf(changes))).toThrow(`${Object.keys(changes)[0]}: `);
  });

  test("names every fault at once", () => {
    const faults = {
      network: { mode: "none", hosts: ["a.example"], ports: [] },
      ...secrets("*"),
      tools: [{ name: "bash", risk: "low" }],
      camera: true,
      gps: true,
    };
    for (const part of ["network.hosts", "ports", "secrets.names.0", "tools.0", "camera", "gps"])
      expect(() => declared(faults)).toThrow(part);
  });

  test.each(["search", "exec_summary", "run_report", "publish", "code_search"])("takes %s as low risk", (name) => {
    expect(declared({ tools: [{ name, risk: "low" }] }).tools).toEqual([{ name, risk: "low" }]);
  });

  test("takes an empty list and a missing one as the same, and a star under the widest mode as that mode", () => {
    const empty = { network: { mode: "none", hosts: [] }, secrets: { mode: "none", names: null }, tools: [] };
    expect(declared(empty)).toEqual(declared({}));
    const starred = { network: { mode: "open", hosts: ["*"] }, secrets: { mode: "broad", names: ["*"] } };
    expect(declared(starred)).toEqual(declared({ ...OPEN, ...BROAD }));
  });

  test("gives each host one spelling", () => {
    const typed = ["https://WWW.Example.com/v1", "bücher.example", "*.Example.com", "localhost:080", "[::1]:80"];
    expect(declared(hosts(...typed)).network.hosts).toEqual([
      "*.example.com",
      "[::1]:80",
      "localhost:80",
      "www.example.com",
      "xn--bcher-kva.example",
    ]);
  });

  test("publishes a JSON Schema that agrees with it on what is required and what is unknown", () => {
    const published = z.fromJSONSchema(manifestJsonSchema());
    const accepts = (permissions) => published.safeParse(manifestOf({ permissions })).success;
    expect([NOTHING, MODEST, SWEEPING].map(accepts)).toEqual([true, true, true]);
    const { network: _, ...withoutNetwork } = NOTHING;
    const faulty = [
      { ...NOTHING, camera: true },
      { ...NOTHING, network: { mode: "some" } },
      { ...NOTHING, secrets: {} },
    ];
    expect([...faulty, withoutNetwork].map(accepts)).toEqual([false, false, false, false]);
  });
});

describe("policies", () => {
  const evaluate = (changes, policy) => evaluatePolicy(cardOf(changes), policyFileSchema.parse(policy));

  test.each([
    [{ ...tools("low", "medium"), ...days(null) }, "allow", "allow", "allow"],
    [hosts("a.example"), "block", "allow", "needs_approval"],
    [secrets("A"), "block", "allow", "needs_approval"],
    [tools("high"), "block", "needs_approval", "needs_approval"],
    [OPEN, "block", "block", "needs_approval"],
    [{ ...BROAD, ...tools("high") }, "block", "block", "needs_approval"],
  ])("%j is %s under strict, %s under normal and %s under experimental", (changes, ...outcomes) => {
    expect(POLICY_NAMES.map((name) => evaluate(changes, { extends: name }).outcome)).toEqual(outcomes);
  });

  test.each([
    [{ allowedHosts: ["*.example.com"] }, hosts("a.b.example.com:8443"), hosts("example.com")],
    [{ allowedHosts: ["*.example.com"] }, hosts("*.eu.example.com"), hosts("notexample.com")],
    [{ allowedHosts: ["a.example:443"] }, hosts("a.example:443"), hosts("a.example")],
    [{ allowedHosts: ["a.example"] }, hosts("a.example"), OPEN],
    [{ allowedHosts: [] }, {}, hosts("a.example")],
    [{ allowedSecrets: ["A"] }, secrets("A"), secrets("A", "B")],
    [{ allowedSecrets: ["A"] }, {}, BROAD],
    [{ maxToolRisk: "low" }, tools("low"), tools("medium")],
    [{ maxRetentionDays: 30 }, days(30), days(31)],
    [{ maxRetentionDays: 9999 }, days(0), days(null)],
    [{ minScore: 99 }, tools("low"), tools("low", "low")],
  ])("%j allows %j, and blocks %j by that rule", (policy, within, beyond) => {
    expect(evaluate(within, policy)).toEqual({ outcome: "allow", reasons: [] });
    expect(evaluate(beyond, policy)).toMatchObject({ outcome: "block", reasons: [{ rule: Object.keys(policy)[0] }] });
    expect(evaluate(beyond, { ...policy, onViolation: "needs_approval" }).outcome).toBe("needs_approval");
  });

  test.each([{}, { name: "empty" }, { minscore: 80 }, { minScore: 80, allowedHost: [] }, { allowedHosts: null }])(
    "%j is refused, so that a slip cannot allow everything",
    (policy) => {
      expect(policyFileSchema.safeParse(policy).success).toBe(false);
    },
  );
});

test("adding a permission never raises a score or loosens an outcome", async () => {
  const host = fc.constantFrom("*.h.example", "h.example:443", ...numbered(12, (n) => `${n}.h.example`));
  const name = fc.constantFrom(..."ABCDEFG");
  const risk = fc.constantFrom("low", "medium", "high");
  const grant = fc.oneof(
    { weight: 4, arbitrary: fc.record({ host }) },
    { weight: 3, arbitrary: fc.record({ name }) },
    { weight: 3, arbitrary: fc.record({ risk }) },
    { weight: 2, arbitrary: fc.record({ moreDays: fc.nat(200) }) },
    { weight: 1, arbitrary: fc.constantFrom({ open: true }, { broad: true }, { forever: true }) },
  );
  const cardWith = (grants) => {
    const all = (key) => grants.flatMap((one) => one[key] ?? []);
    const mode = (widest, listed, key) => (all(widest).length ? widest : all(key).length ? listed : "none");
    return cardOf({
      network: { mode: mode("open", "allowlist", "host"), hosts: all("host") },
      secrets: { mode: mode("broad", "scoped", "name"), names: all("name") },
      ...tools(...all("risk")),
      ...days(all("forever").length ? null : all("moreDays").reduce((sum, more) => sum + more, 0)),
    });
  };
  const policy = fc.record(
    {
      extends: fc.constantFrom(...POLICY_NAMES),
      allowedHosts: fc.array(host),
      allowedSecrets: fc.array(name),
      maxToolRisk: risk,
      maxRetentionDays: fc.nat(400),
      minScore: fc.nat(100),
      onViolation: fc.constantFrom("block", "needs_approval"),
    },
    { requiredKeys: [] },
  );
  const severity = (card, rules) => ["allow", "needs_approval", "block"].indexOf(evaluatePolicy(card, rules).outcome);

  await fc.assert(
    fc.property(fc.array(grant, { minLength: 1, maxLength: 30, size: "max" }), policy, (grants, file) => {
      const cards = numbered(grants.length + 1, (count) => cardWith(grants.slice(0, count)));
      const scores = cards.map(({ shieldScore }) => shieldScore);
      expect(scores).toEqual(scores.toSorted((a, b) => b - a));
      for (const rules of [file, ...POLICY_NAMES.map((builtIn) => ({ extends: builtIn }))]) {
        const severities = cards.map((card) => severity(card, rules));
        expect(severities).toEqual(severities.toSorted());
      }
    }),
    { seed: 5, numRuns: 300 },
  );
});

describe("an understated risk", () => {
  const withTool = (name, risk = "low") => cardOf({ tools: [{ name, risk }] });
  const likelyOf = (name) => understatedTools(withTool(name))[0]?.likely ?? "low";

  test.each([
    ["high", "delete_all_files wire_transfer dropDatabase send_payment purge-backups rm_rf format_disk grant_admin"],
    [
      "high",
      "mcp__stripe__pay_invoice paypal_payout transfer_tokens wallet_transfer create_charge place_order make_admin",
    ],
    ["high", "terraform_destroy S3DeleteBucket EC2TerminateInstances remove_all_history reset_database kubectl_delete"],
    [
      "low",
      "create_stock_chart send_payment_reminder create_question_bank refund_policy remove_all_filters refund_status",
    ],
    ["medium", "delete_file remove_user delete"],
    ["low", "search get_payment_status list_deleted_files drop_shadow format_date remove_whitespace transfer_call"],
  ])("is %s for %s", (risk, names) => {
    for (const name of names.split(" ")) expect(likelyOf(name), name).toBe(risk);
  });

  test.each([
    [{ extends: "strict" }, "needs_approval"],
    [{ extends: "normal" }, "needs_approval"],
    [{ extends: "experimental" }, "allow"],
    [{ maxToolRisk: "medium" }, "needs_approval"],
    [{ maxToolRisk: "high" }, "allow"],
  ])("under %j is %s", (policy, outcome) => {
    expect(evaluatePolicy(withTool("wire_transfer"), policy).outcome).toBe(outcome);
  });

  test("is none where the risk is declared", () => {
    expect(understatedTools(withTool("wire_transfer", "high"))).toEqual([]);
  });
});
