import { IssuerClient } from "../../../shared/proof/issuer-client.ts";
import type { Submitted } from "../../../shared/skills/reply-schemas.ts";
import { callServer, type Server } from "../../server.ts";

/** The issuer's own /skill.md. Returns its certificate's id. */
export async function seedSkill(holder: Server): Promise<string> {
  const issuer = new IssuerClient(holder.url);
  const body = {
    url: new URL("/skill.md", (await issuer.trustRoot()).log.url).href,
    productType: "SKILL",
    skillMdContent: await issuer.text("/skill.md"),
  };
  return (await callServer<Submitted>(holder, { method: "POST", path: "/api/v1/sigma/submit", body })).submissionId;
}
