import { DAY_SECONDS, nowSeconds } from "../../../shared/time.ts";
import { Rejected } from "../../exit.ts";
import { callServer, type Server } from "../../server.ts";

const DEMO_DOMAINS = [
  { domain: "verified.example", daysLeft: 365, score: 96 },
  { domain: "grace.example", daysLeft: -5, score: 88 },
  { domain: "expired.example", daysLeft: -60, score: 74 },
  { domain: "revoked.example", daysLeft: 365, score: 91 },
];

export async function seedDomains(server: Server): Promise<void> {
  await Promise.all(
    DEMO_DOMAINS.map(async ({ domain, daysLeft, score }) => {
      const subscription = { plan: "demo", expiresAt: nowSeconds() + daysLeft * DAY_SECONDS };
      await callServer(server, { method: "PUT", path: `/api/admin/subscriptions/${domain}`, body: subscription });
      await callServer(server, {
        method: "POST",
        path: "/api/admin/attestations",
        headers: { "Idempotency-Key": `demo:${domain}` },
        body: { target: domain, surface: "Domain", score },
      });
    }),
  );

  const revocation = { target: "revoked.example", reason: "The domain changed hands." };
  await callServer(server, { method: "POST", path: "/api/admin/revocations", body: revocation }).catch(
    (error: unknown) => {
      if (!(error instanceof Rejected && error.status === 409)) throw error;
    },
  );
}
