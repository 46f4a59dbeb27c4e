import { vi } from "vitest";

/** Repeats `check` until it passes. Unlike `expect.poll`, it works in a hook too. */
export const eventually = (check) => vi.waitFor(check, { timeout: 45_000, interval: 100 });
