// A stranger can cause some of these, so none repeats what the sender of a request typed.
import { FINDABLE_NOTICE } from "../../shared/accounts/findable-notice.ts";
import type { Letter } from "./letter.ts";

const IGNORE = "If you did not ask for this, ignore this mail.";
const reasonGiven = (reason?: string) => (reason ? [`The reason given: ${reason}`] : []);

export const applicationReceived = (path: string): Letter => ({
  subject: "confirm your e-mail address",
  blocks: [
    "We have your application, and will write again when it is decided.",
    { label: "Confirm your address (the link works once, for three days)", path },
    IGNORE,
  ],
});

export const approved = (apiKey: string, reason?: string): Letter => ({
  subject: "your account is approved",
  blocks: [
    "This is your API key. We keep only a hash of it, so store it somewhere safe.",
    { code: apiKey },
    { label: "Sign in with it, and add your first domain", path: "/account/" },
    ...reasonGiven(reason),
  ],
});

export const statusChanged = (status: "rejected" | "suspended" | "approved", reason?: string): Letter => ({
  subject: {
    rejected: "your application was not approved",
    suspended: "your account is suspended",
    approved: "your account is active again",
  }[status],
  blocks: [
    {
      rejected: "We are not opening an account for this application.",
      suspended: "Your API key is refused until the account is restored.",
      approved: "Your API key works again.",
    }[status],
    ...reasonGiven(reason),
  ],
});

export const lostKey = (path: string): Letter => ({
  subject: "replace your API key",
  blocks: [
    "Someone asked for a new API key for your account. Your present key works until you take the new one.",
    { label: "Get a new key (the link works once, for an hour)", path },
    IGNORE,
  ],
});

export const confirmAddress = (path: string): Letter => ({
  subject: "confirm this e-mail address",
  blocks: [
    "An account asks to confirm this address, which lets it publish a mark for it.",
    FINDABLE_NOTICE,
    { label: "Confirm the address (the link works once, for a day)", path },
    IGNORE,
  ],
});
