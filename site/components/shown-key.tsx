import { CodeBlock } from "./copy.tsx";

export function ShownKey({ apiKey }: { apiKey: string }) {
  return (
    <>
      <p>This is your new API key. It is shown this once, and the old one no longer works.</p>
      <CodeBlock code={apiKey} what="the API key" />
    </>
  );
}
