import { defineConfig } from "vitest/config";

// Most files start their own chain and Worker. Timeouts only catch a hang: speed is not tested.
const timeouts = { testTimeout: 90_000, hookTimeout: 90_000, expect: { poll: { timeout: 45_000, interval: 100 } } };

export default defineConfig({
  test: {
    maxWorkers: 3,
    projects: [
      { test: { ...timeouts, name: "product", include: ["test/**/*.test.ts"], exclude: ["test/vectors/**"] } },
      { test: { ...timeouts, name: "vectors", include: ["test/vectors/*.test.ts"] } },
    ],
  },
});
