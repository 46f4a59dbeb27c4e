// The value of a shell command is what it prints.
import { type Assignment, forEachChild, parse, type Redirection, type SyntaxNode } from "unbash";
import { assign, branch, either, list, member, named, type Program, steps, type Term, text, UNKNOWN } from "./term.ts";

const COMMENT = /^[ \t]*#(?!!).*/gm;

export function parseShell(source: string): Program {
  const script = parse(source);
  return {
    body: termOf(script),
    comments: [...source.matchAll(COMMENT)].map((found) => ({ text: found[0], at: found.index })),
    errors: script.errors?.length ?? 0,
  };
}

function termOf(node: SyntaxNode | undefined): Term {
  if (!node) return UNKNOWN;
  switch (node.type) {
    case "Word":
      return node.parts ? concat(node.parts) : text(node.value, node.pos);
    case "HereDocBody":
      return node.parts ? concat(node.parts) : text(node.text, node.pos);
    case "DoubleQuoted":
    case "LocaleString":
      return concat(node.parts);
    case "Literal":
    case "SingleQuoted":
    case "AnsiCQuoted":
      return text(node.value, node.pos);
    case "Glob":
    case "ExtendedGlob":
      return text(node.text);
    case "BraceExpansion":
      return either(
        node.text
          .slice(1, -1)
          .split(",")
          .map((option) => text(option)),
      );
    case "SimpleExpansion":
      return named(node.text.slice(1));
    case "ParameterExpansion": {
      const { parameter, prefix, operation } = node;
      if (prefix === "#") return UNKNOWN;
      if (prefix === "!") return { is: "member", of: member(named("$shell"), "environ"), key: named(parameter) };
      if (operation?.type !== "Default") return operation ? either([UNKNOWN, named(parameter)]) : named(parameter);
      if (operation.operator.endsWith("+")) return termOf(operation.operand);
      return operation.operator.endsWith("?")
        ? named(parameter)
        : either([named(parameter), termOf(operation.operand)]);
    }
    case "ProcessSubstitution":
      // It stands for a file that holds the output.
      return { is: "command", words: [text("$file"), termOf(node.script)], at: node.pos };
    case "Assignment":
      return assignmentOf(node, false);
    case "ArrayValue":
      return list(node.elements.map(termOf));
    case "Command": {
      const isLocal = /^(?:local|declare|typeset)$/.test(node.name?.value ?? "");
      const assigned = [...node.prefix, ...node.args].flatMap((item) =>
        item.type === "Assignment" ? assignmentOf(item, isLocal) : [],
      );
      const words = [node.name, ...node.args].flatMap((word) => (word?.type === "Word" ? termOf(word) : []));
      const command = redirected(words.length ? { is: "command", words, at: node.pos } : UNKNOWN, node);
      return assigned.length ? either([steps(assigned), command]) : command;
    }
    case "Redirected":
      return redirected(termOf(node.command), node);
    case "Pipeline":
      return { is: "pipe", stages: node.commands.map(termOf) };
    case "For":
    case "Select": {
      const of = node.wordlist ? list(node.wordlist.map(termOf)) : named("@");
      return either([steps([assign(named(node.name.value), { is: "element", of }, false)]), branch(termOf(node.body))]);
    }
    case "Function":
      return steps([
        assign(
          named(`${node.name.value}()`),
          { is: "function", params: [], body: () => ({ is: "return", value: termOf(node.body) }) },
          false,
        ),
      ]);
    case "If":
    case "While":
    case "Case":
    case "AndOr":
      return either(partsOf(node).map(branch));
    case "TestCommand":
    case "ArithmeticCommand":
    case "ArithmeticExpansion":
      return steps(partsOf(node));
    default:
      return either(partsOf(node));
  }
}

function partsOf(node: SyntaxNode): Term[] {
  const parts: Term[] = [];
  forEachChild(node, (child) => {
    const term = termOf(child);
    // Neither a pattern of `case` nor an assignment is printed.
    parts.push(child.type === "Word" ? steps([term]) : term);
  });
  return parts;
}

function concat(parts: readonly SyntaxNode[]): Term {
  return parts.length === 1 ? termOf(parts[0]) : { is: "concat", parts: parts.map(termOf) };
}

function assignmentOf({ name, value, append, index }: Assignment, isLocal: boolean): Term {
  const [target, assigned] = [named(name), termOf(value)];
  if (index) return assign(target, either([target, assigned]), isLocal);
  return assign(target, append ? { is: "concat", parts: [target, assigned] } : assigned, isLocal);
}

function redirected(body: Term, { redirects, pos }: { redirects: readonly Redirection[]; pos: number }): Term {
  if (redirects.length === 0) return body;
  const targets = (operators: RegExp) =>
    redirects.flatMap((redirect) => {
      if (redirect.type !== "Redirect" || !operators.test(redirect.operator)) return [];
      const isOfErrors = redirect.descriptor?.type === "FileDescriptor" && redirect.descriptor.value === 2;
      return isOfErrors ? [] : termOf(redirect.target);
    });
  const inputs = redirects.flatMap((redirect) =>
    redirect.type === "Redirect" ? [] : termOf(redirect.type === "HereDoc" ? redirect.body : redirect.target),
  );
  return {
    is: "redirect",
    body,
    input: inputs.length ? either(inputs) : null,
    reads: targets(/^<[>&]?$/),
    writes: targets(/^(?:&?>|>[&|])$/),
    appends: targets(/>>$/),
    at: pos,
  };
}
