import { type BadgeFace, notFoundFace } from "../../shared/badge/face.ts";
import type { Hex } from "../../shared/hex.ts";
import type { Addresses } from "../../shared/marks/addresses.ts";
import { type Caveats, warningsOnBadge } from "../../shared/marks/caveats.ts";
import type { Mark } from "../../shared/marks/mark.ts";
import { setting } from "../settings/settings.ts";
import type { MarkSource } from "./mark-source.ts";
import type { RecordReadings } from "./record-readings.ts";

interface Definition<T> {
  addresses: Addresses;
  /** The one spelling of a subject. Throws InvalidInput. */
  normalize(typed: string): string;
  readings: RecordReadings<T>;
  markOf(record: T): Omit<Mark, "kind" | "verifyUrl">;
  faceOf(record: T, caveats: Caveats): BadgeFace;
  /** Where that is not the Mark's own statement. */
  newestStatementOf?(record: T): Hex | null;
}

/** The shared routes' view of a kind that keeps its records in a registry. */
export function recordMarks<T>({
  addresses,
  normalize,
  readings,
  markOf,
  faceOf,
  newestStatementOf,
}: Definition<T>): MarkSource {
  return {
    errorBadgeHeaders: {},
    nameOf: normalize,
    async view(c, typed) {
      const subject = normalize(typed);
      const { record, freshness } = await readings.get(c, subject);
      if (!record) return { mark: null, face: notFoundFace(subject, addresses.label), badgeHeaders: {}, freshness };
      const mark = markOf(record);
      const face = { kind: addresses.label, ...warningsOnBadge(mark.warnings), ...faceOf(record, mark) };
      const verifyUrl = `${setting(c.env, "PUBLIC_URL")}${addresses.pagePath(subject)}`;
      return { mark: { kind: addresses.kind, ...mark, verifyUrl }, face, badgeHeaders: {}, freshness };
    },
    async newestStatementId(c, typed) {
      const subject = normalize(typed);
      const newestOf = (record: T | null) => record && (newestStatementOf?.(record) ?? markOf(record).statementId);
      const [newest, cached] = await Promise.all([
        readings.ask(c, subject, () => readings.source.read(c.env, subject)).then(newestOf),
        readings.get(c, subject).then(({ record }) => newestOf(record)),
      ]);
      // A verifier asks for the status next, and an older one would be of no use to it.
      if (newest !== cached) await readings.drop(subject);
      return newest;
    },
    dropReadings: (keys) => readings.drop(...keys),
  };
}
