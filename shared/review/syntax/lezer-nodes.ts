import type { SyntaxNode, Tree } from "@lezer/common";
import type { Program, Term } from "./term.ts";

const COMMENT = /^(?:Line|Block)?Comment$/;
const ESCAPE = /\\(?:x([\da-f]{2})|u([\da-f]{4})|([0-3][0-7]{2})|(.))/gis;
const ESCAPED: Record<string, string> = {
  n: "\n",
  t: "\t",
  r: "\r",
  "\n": "",
  "\\": "\\",
  '"': '"',
  "'": "'",
  "`": "`",
};

export function childrenOf(node: SyntaxNode | null | undefined): SyntaxNode[] {
  const children: SyntaxNode[] = [];
  for (let child = node?.firstChild; child; child = child.nextSibling)
    if (!COMMENT.test(child.name)) children.push(child);
  return children;
}

/** Lezer keeps keywords and punctuation as nodes, under their own text. */
export function isToken({ name }: SyntaxNode): boolean {
  return !/^[A-Z⚠]/.test(name) || name.endsWith("Op");
}

export function splitAt(nodes: SyntaxNode[], name: string): SyntaxNode[][] {
  const groups: SyntaxNode[][] = [[]];
  for (const node of nodes) {
    if (node.name === name) groups.push([]);
    else groups.at(-1)?.push(node);
  }
  return groups.filter((group) => group.length > 0);
}

/** What stands between a node's brackets. */
export function insideOf(node: SyntaxNode | null | undefined): SyntaxNode[] {
  return childrenOf(node).filter(({ name }) => !/^[()[\]{}]$/.test(name));
}

export function unescaped(literal: string): string {
  return literal.replace(ESCAPE, (whole, byte?: string, unit?: string, octal?: string, letter?: string) =>
    letter === undefined
      ? String.fromCharCode(Number.parseInt(byte ?? unit ?? octal ?? "", octal ? 8 : 16))
      : (ESCAPED[letter] ?? whole),
  );
}

export function programOf(tree: Tree, source: string, body: Term): Program {
  const program: Program = { body, comments: [], errors: 0 };
  tree.iterate({
    enter({ type, from, to }) {
      if (type.isError) program.errors += Math.max(1, to - from);
      else if (COMMENT.test(type.name)) program.comments.push({ text: source.slice(from, to), at: from });
    },
  });
  return program;
}
