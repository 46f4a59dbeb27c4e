import { messageOf } from "../../shared/message-of.ts";
import { faultOf } from "./fault.ts";

/** One structured line for Workers Logs. Only a bug gets a stack. */
export function logProblem(event: string, error: unknown, fields: Record<string, string | number> = {}): void {
  const stack = error instanceof Error && !faultOf(error) ? error.stack : undefined;
  console.error(JSON.stringify({ event, ...fields, error: messageOf(error), stack }));
}
