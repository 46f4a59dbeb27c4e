// A rotation is two statements of kind `key`. `rotated`, signed by the old keys, brings in the new ones.
// `retired`, signed by the new keys, ends the old ones once everything they signed is in the log.
// A log begins with a `rotated` to the very keys that sign it, which changes no root that has them.
// A third, `succeeded`, begins a log that goes on from a backup under a new origin, key and witness.

import * as z from "zod";
import { InvalidInput } from "../errors.ts";
import { isRecord } from "../is-record.ts";
import { canonicalJson } from "../proof/canonical.ts";
import type { Statement } from "../proof/envelope.ts";
import { countSchema, hexSchema } from "../proof/field-schemas.ts";
import { logsOf, publicKeySchema, type TrustRoot, trustRootSchema } from "../proof/trust-root.ts";
import { parseShape } from "../text/parse-shape.ts";
import { findKey } from "./key-step.ts";

const rotatedSchema = z.object({ keys: z.array(publicKeySchema), settings: trustRootSchema.omit({ keys: true }) });
const succeededSchema = rotatedSchema.pick({ settings: true });
const retiredSchema = z.object({ kids: z.array(hexSchema(8)), retiredAtIndex: countSchema });

export type SucceededClaims = z.infer<typeof succeededSchema>;
export type RotatedClaims = z.infer<typeof rotatedSchema>;
export type RetiredClaims = z.infer<typeof retiredSchema>;

/** The trust root after a verified key statement. One that it already reflects changes nothing. */
export function applyKeyStatement(root: TrustRoot, { event, claims }: Pick<Statement, "event" | "claims">): TrustRoot {
  if (event === "retired") {
    const { kids, retiredAtIndex } = parseShape(retiredSchema, claims, "a key retirement");
    const keys = root.keys.map((key) =>
      kids.includes(key.kid) && key.retiredAtIndex === null ? { ...key, retiredAtIndex } : key,
    );
    return { ...root, keys };
  }
  if (event === "succeeded") return applySuccession(root, parseShape(succeededSchema, claims, "a succession").settings);
  if (event !== "rotated") throw new InvalidInput(`"${event}" is not a key event that this version knows`);

  const { keys, settings } = parseShape(rotatedSchema, claims, "a key rotation");
  const added = keys.filter((key) => !findKey(root, key)).map((key) => ({ ...key, retiredAtIndex: null }));
  if (added.length === 0) return root;
  if (canonicalJson(anchorsOf(settings)) !== canonicalJson(anchorsOf(root))) {
    throw new InvalidInput("a key rotation tries to replace the log, the chain or a contract");
  }
  return { ...settings, keys: [...root.keys, ...added] };
}

/** The log, its key and its witness are replaced, and the earlier ones stay on record. Nothing else that anchors may change. */
function applySuccession(root: TrustRoot, settings: Omit<TrustRoot, "keys">): TrustRoot {
  if (logsOf(root).some(({ vkey }) => vkey === settings.log.vkey)) return root;
  const { predecessors = [], log, chain } = settings;
  const { origin = "", vkey = "", witness = "0x" } = predecessors.at(-1) ?? {};
  const before = {
    ...settings,
    log: { ...log, origin, vkey },
    chain: { ...chain, contracts: { ...chain.contracts, witness } },
    predecessors: predecessors.slice(0, -1),
  };
  if (canonicalJson(anchorsOf(before)) !== canonicalJson(anchorsOf(root)))
    throw new InvalidInput("a succession does not follow from the pinned log, chain and contracts");
  return { ...settings, keys: root.keys };
}

/** The members in which two trust roots differ, by path. */
export function differences(a: unknown, b: unknown, path = ""): string[] {
  if (!isRecord(a) || !isRecord(b)) return canonicalJson([a]) === canonicalJson([b]) ? [] : [path];
  const names = new Set([...Object.keys(a), ...Object.keys(b)]);
  return [...names].flatMap((name) => differences(a[name], b[name], path ? `${path}.${name}` : name));
}

// A rotation may not change these: a new witness would let the issuer start a new past unannounced.
function anchorsOf({ log, chain, predecessors = [] }: Omit<TrustRoot, "keys">): object {
  const { attestations, certificates, witness } = chain.contracts;
  return [
    predecessors,
    log.origin,
    log.vkey,
    chain.id,
    ...[attestations, certificates, witness].map((address) => address.toLowerCase()),
  ];
}
