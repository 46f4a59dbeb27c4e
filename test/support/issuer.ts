import { existsSync, mkdtempSync, readFileSync, rmSync, statfsSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterAll, beforeAll, beforeEach, expect, vi } from "vitest";
import { KINDS } from "../../cli/kinds/index.ts";
import { startInstance } from "../../cli/local/instance.ts";
import { seedDemo } from "../../cli/marks/seed-demo.ts";
import { readLocalState } from "../../cli/state/local-state.ts";
import { reservePort } from "./ports.ts";
import { exchange } from "./stand-ins/http-server.ts";
import { startRpcProxy } from "./stand-ins/rpc-proxy.ts";
import { uniqueNumber } from "./unique.ts";

export const DAY = 86_400;
/** Stands in the Worker's RPC URL as a provider's key would. */
export const RPC_SECRET = "s3cr3t-provider-key";

const entry = readFileSync(new URL("./control-entry.js", import.meta.url), "utf8");

// In memory where there is room, since workerd waits for the disk at every write.
const freeBytes = ({ bavail, bsize }) => bavail * bsize;
const TEMP = existsSync("/dev/shm") && freeBytes(statfsSync("/dev/shm")) > 2e9 ? "/dev/shm" : tmpdir();

export const tempDir = () => mkdtempSync(join(TEMP, "proofmark-"));

export const uniqueDomain = () => `site-${uniqueNumber()}.example`;

/** The built Worker in workerd, on its own anvil, behind an RPC proxy that a test can break. */
export class TestIssuer {
  dir = tempDir();
  /** What the Worker has logged. */
  logs = [];

  /** `release` has the `startInstance` of another version. */
  constructor(release = { startInstance }) {
    this.release = release;
  }

  async start(settings = {}, { demo = false } = {}) {
    this.port ??= await reservePort();
    this.chainPort ??= await reservePort();
    this.rpc ??= await startRpcProxy(`http://127.0.0.1:${this.chainPort}`);
    // Anchoring each second is dear. Format version 1 has no route that asks for it.
    this.anchorsOnRequest = this.release.startInstance === startInstance && !settings.WITNESS_INTERVAL_SECONDS;
    this.instance = await this.release.startInstance({
      dir: this.dir,
      port: this.port,
      chainPort: this.chainPort,
      settings: {
        RPC_URLS: `${this.rpc.url}/${RPC_SECRET}`,
        ...(this.anchorsOnRequest && { WITNESS_INTERVAL_SECONDS: "600" }),
        // So that which reads go to the chain does not depend on timing. The follower's own tests turn it on.
        FOLLOW_INTERVAL_SECONDS: "1000000000",
        ...settings,
      },
      seedDemo: demo ? (server) => seedDemo(server, KINDS) : undefined,
      entry,
      log: (line) => this.logs.push(line),
    });
    const { url, adminToken, chain, contracts } = this.instance;
    return Object.assign(this, { url, adminToken, chain, contracts });
  }

  async restart(settings) {
    await this.instance.stop();
    await this.start(settings);
  }

  /** Restarts as this version. */
  upgrade(settings) {
    this.release = { startInstance };
    return this.restart(settings);
  }

  async stop() {
    await this.instance?.stop();
    this.rpc?.close();
    rmSync(this.dir, { recursive: true, force: true });
  }

  /** The generated keys. */
  get secrets() {
    return readLocalState(this.dir);
  }

  fetch(path, init) {
    return fetch(`${this.url}${path}`, init);
  }

  async json(path) {
    return JSON.parse((await exchange(`${this.url}${path}`, {})).text);
  }

  /** `{status, body, headers}` */
  async request(method, path, { token, body, headers } = {}) {
    const reply = await exchange(`${this.url}${path}`, {
      method,
      headers: { "Content-Type": "application/json", ...(token && { Authorization: `Bearer ${token}` }), ...headers },
      body: body && JSON.stringify(body),
    });
    return { status: reply.status, body: JSON.parse(reply.text), headers: new Headers(reply.headers) };
  }

  admin(method, path, body, headers) {
    return this.request(method, `/api/admin${path}`, { token: this.adminToken, body, headers });
  }

  async subscribe(domain, secondsLeft = 365 * DAY) {
    const expiresAt = Math.floor((await this.control("now")) / 1000) + secondsLeft;
    const reply = await this.admin("PUT", `/subscriptions/${encodeURIComponent(domain)}`, {
      plan: "standard",
      expiresAt,
    });
    expect(reply.status).toBe(200);
    return reply.body;
  }

  async attest(target, { surface = "Domain", score = 90 } = {}) {
    const reply = await this.admin("POST", "/attestations", { target, surface, score });
    expect(reply).toMatchObject({ status: 201 });
    return reply.body;
  }

  async revoke(target, reason = "No longer true") {
    const reply = await this.admin("POST", "/revocations", { target, reason });
    expect(reply).toMatchObject({ status: 201 });
    return reply.body;
  }

  /** A new domain that passes both gates. */
  async verifiedDomain(domain = uniqueDomain(), options) {
    await this.subscribe(domain);
    await this.attest(domain, options);
    return domain;
  }

  async badgeStatus(domain) {
    const { headers } = await this.fetch(`/api/badge?domain=${domain}`, { method: "HEAD" });
    return headers.get("X-Badge-Error") ?? headers.get("X-Attestation-Status");
  }

  /** Resolves once the whole log is on the witness contract. */
  anchored() {
    const isAnchored = async () => {
      const { log } = (await this.admin("GET", "/status")).body;
      if (this.anchorsOnRequest && log.size > log.anchoredSize) await this.admin("POST", "/log/anchor");
      return log.size === log.anchoredSize;
    };
    return vi.waitUntil(isAnchored, { timeout: 45_000, interval: 100 });
  }

  /** Runs one of the `controls` of control-entry.js inside the Worker. */
  async control(...nameAndArguments) {
    const call = { method: "POST", body: JSON.stringify(nameAndArguments) };
    const { status, text } = await exchange(`${this.url}/__control`, call);
    if (status !== 200) throw new Error(text);
    return JSON.parse(text);
  }

  advanceClock(seconds) {
    return this.control("advanceClock", seconds * 1000);
  }
}

/** One issuer for a test file. Each test starts with the RPC and the bindings working. */
export function useIssuer(settings, options) {
  const issuer = new TestIssuer();
  beforeAll(async () => void (await issuer.start(typeof settings === "function" ? settings() : settings, options)));
  beforeEach(async () => {
    issuer.rpc.intercept = undefined;
    await issuer.control("setFaults", {});
  });
  afterAll(() => issuer.stop());
  return issuer;
}
