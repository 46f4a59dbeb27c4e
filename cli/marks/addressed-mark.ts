import type { Verified } from "../../shared/marks/kind.ts";
import { type MarkAddress, markAt, ofOtherIssuer } from "../../shared/marks/mark-address.ts";
import { type Sources, sourcesOf } from "../../shared/verifier/sources.ts";
import { pinnedRoot, sourcesFor, type TrustOptions } from "../remote/trust.ts";
import { Rejected } from "../terminal/exit.ts";
import type { CliKind } from "./kind.ts";

export interface AddressedMark extends MarkAddress {
  sources: Sources;
  /** The verdict, where the address is not of the issuer whose root is in use. */
  refusal: Verified | null;
}

/** Null unless the text is a mark's page or badge address. That names the issuer only where nothing else does. */
export async function addressedMark(
  typed: string,
  options: TrustOptions & { kind?: string },
  kinds: readonly CliKind[],
): Promise<AddressedMark | null> {
  if (!typed.includes("/")) return null;
  const address = markAt(typed, await rulesOf(kinds), options.kind);
  if (!address) return null;
  const pinned = pinnedRoot(options);
  const server = options.server ?? (pinned ? undefined : address.origin);
  const sources = await sourcesFor({ ...options, server }, pinned);
  return { ...address, sources, refusal: ofOtherIssuer(address, sources) };
}

/** For a command that only asks the issuer: whom to ask, where the text is an address. */
export async function addressedQuestion(
  typed: string,
  options: TrustOptions & { kind: string },
  kinds: readonly CliKind[],
) {
  const mark = await addressedMark(typed, options, kinds);
  // No key is checked here, so a server that is named cannot show that it speaks for the pinned issuer.
  const pinned = mark && pinnedRoot(options);
  const refusal = mark && pinned ? ofOtherIssuer(mark, sourcesOf(pinned, {})) : mark?.refusal;
  const fault = refusal?.report.steps.find(({ result }) => result === "failed");
  if (fault) throw new Rejected(fault.detail);
  return mark && { subject: mark.subject, url: mark.sources.issuer.baseUrl };
}

export function rulesOf(kinds: readonly CliKind[]) {
  return Promise.all(kinds.map((kind) => kind.loadRules()));
}
