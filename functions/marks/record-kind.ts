import { type BadgeFace, notFoundFace } from "../../shared/badge/face.ts";
import type { Hex } from "../../shared/hex.ts";
import { type AgentKind, verifyPathOf } from "../../shared/marks/addresses.ts";
import type { Mark } from "../../shared/marks/mark.ts";
import { setting } from "../edge/settings.ts";
import type { MarkKind } from "./mark-kind.ts";
import type { RecordReadings } from "./record-readings.ts";

interface Definition<T> {
  kind: AgentKind;
  /** The one spelling of a subject. Throws InvalidInput. */
  normalize(typed: string): string;
  readings: RecordReadings<T>;
  markOf(record: T): Omit<Mark, "kind" | "verifyUrl">;
  faceOf(record: T): BadgeFace;
  /** Where that is not the Mark's own statement. */
  newestStatementOf?(record: T): Hex | null;
}

/** The shared routes' view of a kind that keeps its records in a registry. */
export function recordKind<T>({
  kind,
  normalize,
  readings,
  markOf,
  faceOf,
  newestStatementOf,
}: Definition<T>): MarkKind {
  return {
    errorBadgeHeaders: {},
    nameOf: normalize,
    async view(c, typed) {
      const subject = normalize(typed);
      const { record, freshness } = await readings.get(c, subject);
      if (!record) return { mark: null, face: notFoundFace(subject), badgeHeaders: {}, freshness };
      const mark = markOf(record);
      const verifyUrl = `${setting(c.env, "PUBLIC_URL")}${verifyPathOf(kind, subject)}`;
      return { mark: { kind, ...mark, verifyUrl }, face: faceOf(record), badgeHeaders: {}, freshness };
    },
    async newestStatementId(env, typed) {
      const record = await readings.source.read(env, normalize(typed));
      return record && (newestStatementOf?.(record) ?? markOf(record).statementId);
    },
  };
}
