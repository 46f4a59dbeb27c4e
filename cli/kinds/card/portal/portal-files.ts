// A portal is a folder that any static host can serve:
//   cards/<agent>/<version>/  trust_card.json (the proof), status.json (the API's reply), badge.svg
//   api/trust/<agent>, api/badge/<agent>  the default version's status and badge
//   index.html, _headers, .well-known/proofmark.json
//   manifest.json  the SHA-256 of every other file
import { readdirSync } from "node:fs";
import { join } from "node:path";
import * as z from "zod";
import { parseShape } from "../../../../shared/text/parse-shape.ts";
import { readJson } from "../../../files/files.ts";

export const MANIFEST_FILE = "manifest.json";
export const ROOT_FILE = ".well-known/proofmark.json";
export const PORTAL_FORMAT = 2;
export const DEFAULT_PORTAL = "artifacts/portal";

const staysInside = (path: string) => path.split("/").every((part) => /^[\w.+-]+$/.test(part) && !/^\.+$/.test(part));

const manifestSchema = z.object({
  version: z.literal([1, PORTAL_FORMAT]),
  files: z.record(z.string().refine(staysInside), z.string().regex(/^[0-9a-f]{64}$/)),
});
export type PortalManifest = z.infer<typeof manifestSchema>;

export function readPortalManifest(root: string): PortalManifest {
  return readJson(join(root, MANIFEST_FILE), (value) => parseShape(manifestSchema, value, "a portal's manifest"));
}

/** Everything in it that is not a folder, by its path from the root. */
export function portalEntries(root: string, folder = ""): { path: string; isFile: boolean }[] {
  return readdirSync(join(root, folder), { withFileTypes: true }).flatMap((entry) => {
    const path = folder + entry.name;
    return entry.isDirectory() ? portalEntries(root, `${path}/`) : { path, isFile: entry.isFile() };
  });
}

export function cardFolder({ agentId, version }: { agentId: string; version: string }): string {
  return `cards/${agentId}/${version}`;
}
