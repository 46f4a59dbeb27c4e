import { asHash } from "../../shared/hex.ts";
import { mount, query } from "../page.ts";
import { EntryList } from "./entry-list.tsx";
import { EntryView } from "./entry-view.tsx";
import { LogSummary } from "./log-summary.tsx";

const id = query.get("id");

mount(
  id === null ? (
    <>
      <div class="intro">
        <h1>Public log</h1>
        <p class="lead">
          Every statement that this issuer has made, in order. Entries can be added, and never changed or removed.
        </p>
      </div>
      <LogSummary />
      <EntryList subject={query.get("subject") ?? ""} />
    </>
  ) : (
    <EntryView id={asHash(id)} />
  ),
);
