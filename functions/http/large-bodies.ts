// An isolate has 128 MB for all of its requests, and a large body takes several times its size.
import { Unavailable } from "../../shared/errors.ts";
import { becomesTrue } from "../outbound/waiting.ts";

const LARGE_BYTES = 4 * 2 ** 20;
const WAIT_MS = 45_000;
/** A request that is canceled never gives up its turn. */
const TURN_MS = 90_000;

let turn: { endsAt: number } | null = null;

/** Large bodies are worked on one after another. One of unknown length counts as large. */
export async function inTurn<T>(request: Request, maxBytes: number, work: () => Promise<T>): Promise<T> {
  const bytes = Number(request.headers.get("Content-Length") ?? maxBytes);
  if (bytes <= LARGE_BYTES || bytes > maxBytes) return work();
  const own = { endsAt: 0 };
  const take = () => {
    if (turn && turn.endsAt > Date.now()) return false;
    turn = Object.assign(own, { endsAt: Date.now() + TURN_MS });
    return true;
  };
  if (!(await becomesTrue(take, WAIT_MS))) throw new Unavailable("other large requests are under way; try again");
  try {
    return await work();
  } finally {
    if (turn === own) turn = null;
  }
}
