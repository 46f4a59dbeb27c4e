import { Hono } from "hono";
import { behaviorKind, behaviorPublicRoutes } from "./behavior/behavior-kind.ts";
import { cardKind } from "./cards/card-kind.ts";
import { cardPublicRoutes } from "./cards/public-routes.ts";
import { domainKind } from "./domains/domain-kind.ts";
import { domainPublicRoutes } from "./domains/public-routes.ts";
import type { AppEnv } from "./edge/env.ts";
import { frame } from "./edge/frame.ts";
import { LazyObject } from "./edge/lazy-object.ts";
import { markRoutes } from "./marks/routes.ts";
import { reputationKind, reputationPublicRoutes } from "./reputation/reputation-kind.ts";
import { skillKind, skillPublicRoutes } from "./skills/skill-kind.ts";

// Cached public reads are mounted here. Everything else loads when it is first asked for.
const app = new Hono<AppEnv>();
app.route("/", domainPublicRoutes);
app.route("/", cardPublicRoutes);
app.route("/", behaviorPublicRoutes);
app.route("/", reputationPublicRoutes);
app.route("/", skillPublicRoutes);
app.route(
  "/",
  markRoutes(
    new Map(
      Object.entries({
        domain: domainKind,
        card: cardKind,
        behavior: behaviorKind,
        reputation: reputationKind,
        skill: skillKind,
      }),
    ),
  ),
);
app.notFound(async (c) => (await import("./api.ts")).api.fetch(c.req.raw, c.env, c.executionCtx));

export default { fetch: frame(app) };

export class ChainWriter extends LazyObject {
  protected load = async () => (await import("./chain/writer.ts")).Writer;
}

export class LogSequencer extends LazyObject {
  protected load = async () => (await import("./log/sequencer.ts")).Sequencer;
}

export class DomainRegistry extends LazyObject {
  protected load = async () => (await import("./domains/registry.ts")).Domains;
}

export class AccountRegistry extends LazyObject {
  protected load = async () => (await import("./accounts/registry.ts")).Accounts;
}

export class CardRegistry extends LazyObject {
  protected load = async () => (await import("./cards/registry.ts")).Cards;
}

export class LicenseRegistry extends LazyObject {
  protected load = async () => (await import("./behavior/registry.ts")).Licenses;
}

export class ReputationRegistry extends LazyObject {
  protected load = async () => (await import("./reputation/registry.ts")).Reputations;
}

export class SkillRegistry extends LazyObject {
  protected load = async () => (await import("./skills/registry.ts")).Skills;
}

export class BillingRegistry extends LazyObject {
  protected load = async () => (await import("./billing/registry.ts")).Billing;
}
