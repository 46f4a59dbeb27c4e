// What Proofmark is measured against, and a Worker that fills its storage. PEER picks one.
import { DurableObject } from "cloudflare:workers";
import { makeBadge } from "badge-maker";
import { badgen } from "badgen";
import { Hono } from "hono";
import { cache } from "hono/cache";
import { renderBadge } from "../../shared/badge/render-badge.ts";
import { createRpc } from "../../shared/chain/rpc.ts";
import { readLatest } from "../../shared/kinds/domain/attestation-contract.ts";
import { hashTarget } from "../../shared/kinds/domain/hash-target.ts";

// One of Proofmark's own replies, set by a PUT. A prepared Headers is the fastest way to send them.
let constant;

const onHono = (...handlers) => new Hono().get("/api/badge", ...handlers).fetch;
const reply = (body) => new Response(body, { headers: constant.headers });

let appended = 0;
const object = (namespace, method, ...args) => namespace.getByName("main").call(method, args);

const PEERS = {
  bare: () => reply(constant.body),
  badgen: onHono((c) => reply(badgen({ label: c.req.query("domain"), status: "verified", color: "green" }))),
  badgeMaker: onHono((c) => reply(makeBadge({ label: c.req.query("domain"), message: "verified", color: "green" }))),
  cacheApi: onHono(cache({ cacheName: "badges", cacheControl: "max-age=300" }), async (c) => {
    const subject = c.req.query("domain");
    const registry = {
      rpc: createRpc({ urls: [c.env.RPC_URLS], timeoutMs: 10_000 }),
      address: c.env.ATTESTATIONS_ADDRESS,
    };
    const tone = (await readLatest(registry, hashTarget(subject))) ? "approved" : "neutral";
    return reply(
      renderBadge(
        { tone, verdict: "Verified", subject, keep: "end" },
        { brand: "Proofmark", colorway: "black", style: "seal" },
      ),
    );
  }),
  /** What a first view cannot do without. */
  async coldFloor(request, env, ctx) {
    const key = new URL(request.url).searchParams.get("key");
    const [store, url] = [await caches.open("floor"), `https://cache.invalid/${key}`];
    const value = (await store.match(url)) ? null : await env.GATES.get(key, { cacheTtl: 30 });
    if (!value) return new Response("not a first view of a stored key", { status: 500 });
    ctx.waitUntil(store.put(url, new Response(value, { headers: { "Cache-Control": "max-age=300" } })));
    return reply(constant.body);
  },
  bareObject: async (request, env) => Response.json(await env.ROWS.getByName("main").add(await request.text())),

  async seeder(request, env) {
    const { grants, append, envelopes: signed, reports, isFollowed } = await request.json();
    if (isFollowed) return Response.json((await object(env.DOMAINS, "followerStatus")).value);
    if (signed) return Response.json(await object(env.LOG, "append", signed));
    await Promise.all((grants ?? []).map((grant) => object(env.DOMAINS, "grant", ...grant)));
    for (let count = 0; count < (reports?.count ?? 0); count += 100) {
      await Promise.all(
        Array.from({ length: 100 }, () => object(env.REPUTATIONS, "report", reports.reporter, reports.transaction)),
      );
    }
    if (!append) return Response.json({});
    // The sequencer takes its registries' signatures on trust, so copies of one envelope do.
    const { statement, signatures } = append.envelope;
    const envelopes = Array.from({ length: append.count }, () => ({
      statement: { ...statement, subject: `agent-${++appended}` },
      signatures,
    }));
    const { value, fault } = await object(env.LOG, "append", envelopes);
    return Response.json({ last: value?.at(-1), fault }, { status: fault ? 500 : 200 });
  },
};

export class Rows extends DurableObject {
  constructor(ctx, env) {
    super(ctx, env);
    ctx.storage.sql.exec("CREATE TABLE IF NOT EXISTS rows (id INTEGER PRIMARY KEY, body TEXT)");
  }
  add(body) {
    return this.ctx.storage.sql.exec("INSERT INTO rows (body) VALUES (?) RETURNING id", body).one();
  }
}

async function setConstant(request) {
  const { body, headers } = await request.json();
  constant = { body, headers: new Headers(headers) };
  return Response.json({});
}

export default {
  fetch: (request, env, ctx) => (request.method === "PUT" ? setConstant(request) : PEERS[env.PEER](request, env, ctx)),
};
