import type { LazyObject } from "./lazy-object.ts";
import type { SettingName } from "./settings.ts";

export interface Env extends Partial<Record<SettingName, string | number | boolean>> {
  ASSETS: Fetcher;
  GATES: KVNamespace;
  LOG_BUNDLES: R2Bucket;
  EMAIL: SendEmail;
  CHAIN_READ_LIMIT: RateLimit;
  RECORD_READ_LIMIT: RateLimit;
  CHAIN_WRITER: DurableObjectNamespace<LazyObject>;
  LOG: DurableObjectNamespace<LazyObject>;
  ACCOUNTS: DurableObjectNamespace<LazyObject>;
  DOMAINS: DurableObjectNamespace<LazyObject>;
  BILLING: DurableObjectNamespace<LazyObject>;
  SKILLS: DurableObjectNamespace<LazyObject>;
  REPUTATIONS: DurableObjectNamespace<LazyObject>;
  LICENSES: DurableObjectNamespace<LazyObject>;
  CARDS: DurableObjectNamespace<LazyObject>;
}

export interface AppEnv {
  Bindings: Env;
}
