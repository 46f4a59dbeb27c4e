import type { Scan } from "../../../../shared/kinds/domain/scan/score.ts";
import type { Env } from "../../../settings/env.ts";
import { type Control, checkControl } from "./control.ts";
import { scanDomain } from "./scan.ts";

export interface Challenge {
  domain: string;
  accountId: string;
  token: string;
}

/** What one look at a domain found. It is scanned only where control is proved. */
export interface Inspection extends Challenge {
  startedAt: number;
  control: Control;
  scan: Scan | null;
}

export async function inspect(env: Env, challenge: Challenge): Promise<Inspection> {
  const startedAt = Date.now();
  const control = await checkControl(env, challenge);
  return { ...challenge, startedAt, control, scan: control.method && (await scanDomain(env, challenge.domain)) };
}
