import { parseDocument } from "yaml";

/** What `skills add` would install it as. It refuses without naming a cause, so the causes are named here. */
export function installableAs(content: string): { name: string; description: string } | { fault: string } {
  const [, yaml] = /^---\n(.{0,20000}?)\n---/s.exec(content.replace(/^\uFEFF/, "").replaceAll("\r\n", "\n")) ?? [];
  if (yaml === undefined)
    return { fault: "the front matter must be at the very start of the file, with LF or CRLF line ends" };
  const fields = strictYaml(yaml);
  if (!fields)
    return { fault: 'the front matter must be valid YAML; put a value that has ": " or starts with * in quotes' };
  const { name, description, metadata } = fields;
  if (typeof name !== "string" || name.length > 64 || !/^[a-z0-9]+(-[a-z0-9]+)*$/.test(name))
    return { fault: "the name must be up to 64 lowercase letters, digits and single hyphens" };
  if (typeof description !== "string" || !description.trim() || description.length > 1024)
    return { fault: "the description must be text of 1 to 1,024 characters" };
  return Object(metadata).internal === true ? { fault: "metadata.internal must not be true" } : { name, description };
}

function strictYaml(yaml: string): Record<string, unknown> | null {
  const document = parseDocument(yaml, { logLevel: "error" });
  try {
    return document.errors.length > 0 ? null : Object(document.toJS({ maxAliasCount: 100 }));
  } catch {
    // An alias that names no anchor, or too many of them.
    return null;
  }
}
