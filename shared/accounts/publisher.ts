import { containsEmail } from "../text/normalize-email.ts";
import type { Account } from "./account.ts";

/** An account as others see it. */
export interface Publisher {
  accountId: string;
  name: string;
  type: Account["type"];
}

/** A name that holds an e-mail address is not published. */
export function publisherOf({ accountId, name, type }: Publisher): Publisher {
  return { accountId, name: containsEmail(name) ? accountId : name, type };
}
