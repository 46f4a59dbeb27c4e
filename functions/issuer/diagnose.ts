import { readAdvancedAt, readWitnessedHead } from "../../shared/chain/witness-contract.ts";
import type { Diagnosis } from "../../shared/issuer/diagnosis.ts";
import { isLocalSite } from "../../shared/net/rpc-reach.ts";
import { capitalized } from "../../shared/text/capitalized.ts";
import { nowSeconds } from "../../shared/time.ts";
import { askStripe, pricesOf } from "../billing/stripe.ts";
import { contractOf } from "../chain/connection.ts";
import { writerOf } from "../chain/object.ts";
import { installedKids } from "../log/installed-keys.ts";
import { logOf } from "../log/object.ts";
import type { LoadedKind } from "../marks/kind.ts";
import { productsOf } from "../marks/product.ts";
import type { Env } from "../settings/env.ts";
import { assertSettings, setting, settingGroup } from "../settings/settings.ts";
import { vaultOf } from "../store/lazy-object.ts";
import { CHAIN_CHECKS } from "./chain-checks.ts";
import type { Checks } from "./finding.ts";
import { explain, failed, ok, warning } from "./finding.ts";
import { failuresOf, outboxesOf } from "./outboxes.ts";
import { checkService, servicesOf } from "./services.ts";

const WITNESS_SLACK_SECONDS = 300;

/** A check that throws has failed, and says why. */
const CHECKS: Checks = {
  async settings(env, { kinds }) {
    assertSettings(env);
    for (const kind of kinds) kind.assertSettings?.(env);
    if (setting(env, "ALLOW_LOCAL_FETCH") && !isLocalSite(setting(env, "PUBLIC_URL")))
      return failed("ALLOW_LOCAL_FETCH is true, which is for local use only.");
    if ((await vaultOf(env, logOf).mode()) === "frozen")
      return warning("This instance was frozen by a backup, and takes no writes.");
    await logOf(env).assertKeysInUse(installedKids(env));
    return ok("Every setting is there, and well-formed.");
  },

  ...CHAIN_CHECKS,

  async "outbox backlog"(env, { figures, kinds }) {
    const [byName, writer] = await Promise.all([outboxesOf(env, kinds), writerOf(env).status()]);
    const outboxes = Object.values(byName);
    Object.assign(figures, {
      outboxBacklog: outboxes.reduce((sum, { waiting }) => sum + waiting, 0),
      chainWritesWaiting: writer.waiting,
    });
    const stuck = [
      ...outboxes.flatMap((outbox) => outbox.stuck).map(({ lane, error }) => `${lane}: ${error}`),
      ...writer.troubled
        .filter(({ state }) => state !== "set aside")
        .map(({ id, state, error }) => `${id} (${state}): ${error}`),
      ...(writer.problem ? [`the writer: ${writer.problem}`] : []),
    ];
    const detail = `${figures.outboxBacklog} tasks and ${writer.waiting} chain writes are waiting.`;
    return stuck.length ? failed(`${detail} Stuck: ${stuck.slice(0, 5).join("; ")}.`) : ok(detail);
  },

  async "failed tasks"(env, { figures, kinds }) {
    const { failures, total } = await failuresOf(env, kinds);
    figures.failedTasks = total;
    if (total === 0) return ok("No task has met a permanent error.");
    const causes = [...new Set(failures.map(({ error, remedy }) => `${capitalized(error)}. ${remedy}`))].slice(0, 3);
    const detail = `${total} in all; retry or drop them with \`proofmark failures\` or in the console. ${causes.join(" ")}`;
    return failures.every(({ isMinor }) => isMinor) ? warning(detail) : failed(detail);
  },

  async "witness lag"(env, { figures }) {
    const witness = contractOf(env, "WITNESS_ADDRESS");
    const [witnessed, advancedAt] = await Promise.all([readWitnessedHead(witness), readAdvancedAt(witness)]);
    const { size, problem } = await logOf(env).status();
    Object.assign(figures, { logSize: size, witnessedSize: witnessed.size, witnessLag: size - witnessed.size });
    if (problem) return failed(`The log's upkeep fails: ${problem}.`);
    const [oldest] = (await logOf(env).entries({ before: witnessed.size + 1, limit: 1 })).entries;
    const waited = size > witnessed.size ? nowSeconds() - Math.max(advancedAt, oldest?.issuedAt ?? 0) : 0;
    const detail = `${witnessed.size} of ${size} entries are on the chain.`;
    return waited > setting(env, "WITNESS_INTERVAL_SECONDS") + WITNESS_SLACK_SECONDS
      ? failed(`${detail} The next has waited ${waited} s.`)
      : ok(detail);
  },

  async mail(env, { kinds }) {
    if (!env.EMAIL) return failed("The EMAIL binding is missing.");
    const stuck = Object.values(await outboxesOf(env, kinds))
      .flatMap((outbox) => outbox.stuck)
      .find(({ lane }) => lane.startsWith("mail:"));
    if (stuck) return failed(`A mail has failed ${stuck.attempts} times, and is still tried: ${stuck.error}.`);
    return ok("The binding is there. This check sends no mail.");
  },

  async billing(env, { kinds }) {
    if (!settingGroup(env, "stripe")) return ok("Stripe is not set up, so plans and licenses are granted by hand.");
    const wanted = productsOf(kinds).flatMap((product) =>
      Object.values(pricesOf(env, product)).map((id) => [id, product.type] as const),
    );
    for (const [id, type] of wanted) {
      const price = await askStripe(env, (stripe) => stripe.prices.retrieve(id));
      if (!price.active || price.type !== type) return failed(`${id} must be an active price of the type ${type}.`);
    }
    return ok(`Stripe takes the key, and has all ${wanted.length} prices.`);
  },
};

export async function diagnose(env: Env, kinds: LoadedKind[]): Promise<Diagnosis> {
  const figures: Diagnosis["figures"] = {};
  const run = async ([name, check]: [string, Checks[string]]) => ({
    name,
    ...(await check(env, { figures, kinds }).catch((error: unknown) => failed(explain(error)))),
  });
  const services = servicesOf(env, kinds).filter(({ isFreeToCall }) => isFreeToCall);
  const named = [CHECKS, ...kinds.map(({ checks = {} }) => checks)].flatMap((checks) =>
    Object.entries<Checks[string]>(checks),
  );
  const checks = await Promise.all([...named.map(run), ...services.map(checkService)]);
  return { healthy: checks.every(({ result }) => result !== "failed"), checks, figures };
}
