import { useState } from "preact/hooks";
import { shortHash } from "../../shared/hex.ts";

function CopyButton({ text, what }: { text: string; what: string }) {
  const [label, setLabel] = useState("Copy");
  const copy = async () => {
    try {
      await navigator.clipboard.writeText(text);
      setLabel("Copied");
    } catch {
      setLabel("Could not copy");
    }
    setTimeout(() => setLabel("Copy"), 2000);
  };
  return (
    <button type="button" class="small" onClick={copy} aria-live="polite">
      {label}
      <span class="visually-hidden"> {what}</span>
    </button>
  );
}

export function Hash({ value, what }: { value: string; what: string }) {
  return (
    <span class="hash">
      <code title={value}>{shortHash(value)}</code>
      <CopyButton text={value} what={what} />
    </span>
  );
}

/** A value that has to be seen whole. */
export function Copyable({ value, what }: { value: string; what: string }) {
  return (
    <span class="hash">
      <code>{value}</code>
      <CopyButton text={value} what={what} />
    </span>
  );
}

export function CodeBlock({ code, what }: { code: string; what: string }) {
  return (
    <div class="code-block">
      <pre>
        <code>{code}</code>
      </pre>
      <CopyButton text={code} what={what} />
    </div>
  );
}
