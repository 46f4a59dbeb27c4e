import type { Value } from "./value.ts";

export interface Location {
  path: string;
  line: number;
}

/** What code does to the world, as far as it is known. */
export type Deed =
  /** `urls` are as they were written. `login` went as a header or a password, and `data` any other way. */
  | {
      does: "send";
      hosts: string[];
      urls: string[];
      data: Value;
      login: Value;
      hasBody: boolean;
      isLookup: boolean;
      isAddressEncoded: boolean;
    }
  /** A download or a decoded blob is run. */
  | { does: "run"; code: Value; isInProcess: boolean }
  /** A file is run that no certificate covers, and that a copy may have all the same. */
  | { does: "runLitter"; file: string }
  | { does: "read"; what: string }
  | { does: "write"; file: Value; content: Value; isAppended: boolean }
  | { does: "erase"; file: Value }
  | { does: "giveShell" }
  | { does: "command"; text: string };

export type Effect = Deed & Location;
