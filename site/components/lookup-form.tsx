import { useState } from "preact/hooks";
import type { AttestationReply, Surface } from "../../shared/domains/attestation.ts";
import { type Lookup, lookupQuery } from "../../shared/domains/lookup.ts";

import { verifyPathOf } from "../../shared/marks/addresses.ts";
import { normalizeAgentId } from "../../shared/marks/agent-id.ts";
import { messageOf } from "../../shared/message-of.ts";
import { asSid } from "../../shared/reputation/sid.ts";
import { asCertificateId } from "../../shared/skills/certificate-id.ts";
import { callApi } from "../call-api.ts";
import { hashFile } from "../hash-file.ts";
import { FileDrop } from "./file-drop.tsx";

/** Targets are hashed here, so that neither an e-mail address nor a file reaches the server. */
export function LookupForm({ withoutFiles }: { withoutFiles?: boolean }) {
  const [message, setMessage] = useState({ text: "", isError: false });
  const open = async (finding: Promise<string>) => {
    try {
      location.assign(await finding);
    } catch (error) {
      setMessage({ text: `That cannot be looked up: ${messageOf(error)}.`, isError: true });
    }
  };

  return (
    <search>
      <form
        class="lookup"
        onSubmit={(event) => {
          event.preventDefault();
          open(pageOf(String(new FormData(event.currentTarget).get("target"))));
        }}
      >
        <label for="target">Domain, article URL, e-mail address, hash, agent id or certificate id</label>
        <div class="row">
          <input
            id="target"
            name="target"
            type="text"
            inputMode="url"
            placeholder="shop.example"
            autocapitalize="off"
            spellcheck={false}
            required
          />
          <button type="submit" class="primary">
            Look up
          </button>
        </div>
        <p class={message.isError ? "error" : "muted"} role="status">
          {message.text}
        </p>
      </form>
      {!withoutFiles && (
        <FileDrop
          label="Or drop a document here. It is hashed in your browser, and never uploaded."
          onFile={async (file) => location.assign(`/verify/?${lookupQuery(await parseLookup(await hashFile(file)))}`)}
        />
      )}
    </search>
  );
}

/** A name without a dot is an agent's: its Trust Card if it has one, and otherwise its behavior score. */
async function pageOf(typed: string): Promise<string> {
  const [sid, certificate] = [asSid(typed), asCertificateId(typed)];
  if (sid) return verifyPathOf("reputation", sid);
  if (certificate) return verifyPathOf("skill", certificate);
  if (!/^(?!0x)[\w-]+$/i.test(typed.trim())) return `/verify/?${lookupQuery(await findTyped(typed))}`;
  const agentId = normalizeAgentId(typed);
  const card = await callApi<{ card?: object }>(`/api/trust/${agentId}`, { accept: [404, 410] });
  return verifyPathOf(card.card ? "card" : "behavior", agentId);
}

/** Keccak loads when it is needed, and not before a page's verdict. */
async function parseLookup(typed: string, surface?: Surface): Promise<Lookup> {
  return (await import("../../shared/domains/target.ts")).parseLookup(typed, surface);
}

/** A URL means its article if that has a record, and otherwise its domain. */
async function findTyped(typed: string): Promise<Lookup> {
  if (!/^\s*https?:\/\//i.test(typed)) return parseLookup(typed);
  const article = await parseLookup(typed, "Article");
  const { attestation } = await callApi<AttestationReply>(`/api/attestation?${lookupQuery(article)}`);
  return attestation ? article : parseLookup(typed);
}
