import { useState } from "preact/hooks";
import type { AttestationReply } from "../../shared/domains/attestation.ts";
import { type Lookup, lookupQuery } from "../../shared/domains/lookup.ts";
import { parseLookup } from "../../shared/domains/target.ts";
import { messageOf } from "../../shared/message-of.ts";
import { callApi } from "../call-api.ts";
import { hashFile } from "../hash-file.ts";
import { FileDrop } from "./file-drop.tsx";

/** Targets are hashed here, so that neither an e-mail address nor a file reaches the server. */
export function LookupForm() {
  const [message, setMessage] = useState({ text: "", isError: false });
  const open = async (finding: Promise<Lookup>) => {
    try {
      location.assign(`/verify/?${lookupQuery(await finding)}`);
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
          open(findTyped(String(new FormData(event.currentTarget).get("target"))));
        }}
      >
        <label for="target">Domain, article URL, e-mail address or hash</label>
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
      <FileDrop
        label="Or drop a document here. It is hashed in your browser, and never uploaded."
        onFile={async (file) => location.assign(`/verify/?${lookupQuery(parseLookup(await hashFile(file)))}`)}
      />
    </search>
  );
}

/** A URL means its article if that has a record, and otherwise its domain. */
async function findTyped(typed: string): Promise<Lookup> {
  if (!/^\s*https?:\/\//i.test(typed)) return parseLookup(typed);
  const article = parseLookup(typed, "Article");
  const { attestation } = await callApi<AttestationReply>(`/api/attestation?${lookupQuery(article)}`);
  return attestation ? article : parseLookup(typed);
}
