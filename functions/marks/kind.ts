import type { Hono } from "hono";
import type { Check } from "../../shared/issuer/diagnosis.ts";
import type { HeldMark } from "../../shared/marks/held-mark.ts";
import type { Operation, Route } from "../http/route.ts";
import type { AppEnv, Env } from "../settings/env.ts";
import type { KeepsFailures } from "../store/failures.ts";
import type { ObjectHandle } from "../store/lazy-object.ts";
import type { MarkRegistry } from "./mark-registry.ts";
import type { MarkSource } from "./mark-source.ts";
import type { Product } from "./product.ts";

/** What the engine asks of every kind's registry. */
type KindRegistry = Pick<
  MarkRegistry,
  "outboxStatus" | "hasMovedTo" | "preview" | "takeDown" | "takeDownHolder" | "lift" | "takedowns" | keyof KeepsFailures
>;

/** A kind of mark, as the Worker sees it. All of this loads with a badge, so nothing here may import the write path. */
export interface Kind {
  /** In statements, and in /api/marks/:kind. */
  name: string;
  /** What is backed up, reported on, and asked before a key is retired. */
  registry: ObjectHandle<KindRegistry>;
  /** Its member of `outboxes` in /api/admin/status. */
  outboxName: string;
  marks: MarkSource;
  /** Its own public reads that are cached. `KindApi.routes` describes them. */
  cachedRoutes?: Hono<AppEnv>;
  loadApi(): Promise<KindApi>;
}

/** The rest of a kind, which loads with the first request that is no cached read. */
export interface KindApi {
  /** Its section of the API reference. */
  heading: string;
  /** An entry without a handler describes a cached read. */
  routes: (Route | Operation)[];
  /** Where the service that it replaces serves the OpenAPI description. */
  descriptionPaths?: string[];
  /** For the account page's list. Left out by a kind that lists its marks in its own way. */
  heldBy?(env: Env, accountId: string): Promise<HeldMark[]>;
  sells?: Product;
  /** Throws where its settings, each well-formed, do not work together. */
  assertSettings?(env: Env): unknown;
  /** Its own checks in `doctor`, by name. */
  checks?: Record<string, (env: Env) => Promise<Pick<Check, "result" | "detail">>>;
  /** The outside services that it is set up with. */
  services?(env: Env): OutsideService[];
}

export interface OutsideService {
  name: string;
  /** Every `doctor` calls it. The others cost something, or change something, and wait for `doctor --live`. */
  isFreeToCall?: true;
  /** One harmless call. Says what it found, or throws. */
  probe(): Promise<string>;
  /** For an error that has none of its own. */
  remedy: string;
}

export type LoadedKind = Kind & KindApi;

export function loadKinds(kinds: readonly Kind[]): Promise<LoadedKind[]> {
  return Promise.all(kinds.map(async (kind) => ({ ...kind, ...(await kind.loadApi()) })));
}
