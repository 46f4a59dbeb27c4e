import type { SyntaxNode } from "@lezer/common";
import { parser } from "@lezer/python";
import { childrenOf, insideOf, isToken, programOf, splitAt, unescaped } from "./lezer-nodes.ts";
import {
  assign,
  branch,
  call,
  type Entry,
  either,
  list,
  member,
  named,
  type Parameter,
  type Program,
  steps,
  type Term,
  text,
  UNKNOWN,
} from "./term.ts";

const STRING_OPENING = /^([a-z]*)("""|'''|"|')/i;

export function parsePython(source: string): Program {
  const tree = parser.parse(source);
  return programOf(tree, source, new Lowering(source).block(tree.topNode, []));
}

class Lowering {
  readonly #source: string;
  /** The names that the function at hand has declared `global` or `nonlocal`. */
  #outer: string[] = [];

  constructor(source: string) {
    this.#source = source;
  }

  block(node: SyntaxNode | null, outer: string[]): Term {
    this.#outer = outer;
    return steps(this.#terms(childrenOf(node)));
  }

  #term(node: SyntaxNode | null | undefined): Term {
    if (!node) return UNKNOWN;
    const children = childrenOf(node);
    const [first] = children;
    switch (node.name) {
      case "VariableName":
        // Python reads look-alike letters in a name as the plain ones.
        return named(this.#textOf(node).normalize("NFKC"));
      case "Number":
        return text(this.#textOf(node));
      case "String":
      case "FormatString":
        return this.#string(node);
      case "ContinuedString":
        return { is: "concat", parts: this.#terms(children) };
      case "MemberExpression":
        return this.#member(node, children);
      case "CallExpression":
        return { is: "call", callee: this.#term(first), args: this.#entries(children[1]), at: node.from };
      case "BinaryExpression":
        return this.#binary(node, children);
      case "ConditionalExpression":
        return either([this.#term(first), steps([this.#term(children[2])]), this.#term(children[4])]);
      case "ArrayExpression":
      case "TupleExpression":
      case "SetExpression":
      case "DictionaryExpression":
      case "ComprehensionExpression":
      case "ArrayComprehensionExpression":
      case "SetComprehensionExpression":
      case "DictionaryComprehensionExpression": {
        const entries = this.#entries(node);
        return (children.some(({ name }) => name === "for") && entries[0]?.value) || { is: "collection", entries };
      }
      case "NamedExpression":
      case "AssignStatement": {
        const sides = splitAt(
          children.filter(({ name }) => name !== "TypeDef"),
          "AssignOp",
        );
        const value = this.#tuple(sides.pop() ?? []);
        return sides.reduce((assigned, side) => this.#assign(this.#tuple(side), assigned), value);
      }
      case "UpdateStatement":
        return this.#assign(this.#term(first), { is: "concat", parts: this.#terms(children) });
      case "ScopeStatement":
        this.#outer.push(...children.map((name) => this.#textOf(name)));
        return UNKNOWN;
      case "ReturnStatement":
      case "YieldStatement":
      case "YieldExpression":
        return { is: "return", value: this.#tuple(children) };
      case "ImportStatement":
        return this.#import(node, children);
      case "FunctionDefinition":
        return assign(this.#term(node.getChild("VariableName")), {
          is: "function",
          params: this.#parameters(node),
          body: () => this.block(node.getChild("Body"), []),
        });
      case "LambdaExpression":
        return {
          is: "function",
          params: this.#parameters(node),
          body: () => ({ is: "return", value: this.#term(children.at(-1)) }),
        };
      case "ClassDefinition":
        return assign(this.#term(node.getChild("VariableName")), {
          is: "class",
          bases: this.#entries(node.getChild("ArgList")).map(({ value }) => value),
          body: this.block(node.getChild("Body"), this.#outer),
        });
      case "ForStatement": {
        const body = children.findIndex(({ name }) => name === "Body");
        const end = body < 0 ? children.length : body;
        return steps([this.#loop(children.slice(0, end)), ...this.#terms(children.slice(end))]);
      }
      case "WithStatement":
        return steps(
          splitAt(children, ",")
            .flatMap((item) => {
              const [value, target] = splitAt(
                item.filter(({ name }) => name !== "Body"),
                "as",
              ).map((side) => this.#tuple(side));
              return value && target ? assign(target, value) : (value ?? []);
            })
            .concat(this.block(node.getChild("Body"), this.#outer)),
        );
      case "Body":
        return branch(this.block(node, this.#outer));
      case "TypeDef":
        return UNKNOWN;
      default:
        return either(this.#terms(children));
    }
  }

  #terms(nodes: SyntaxNode[]): Term[] {
    return nodes.filter((node) => !isToken(node)).map((node) => this.#term(node));
  }

  #tuple(nodes: SyntaxNode[]): Term {
    return nodes.some(({ name }) => name === ",") ? list(this.#terms(nodes)) : either(this.#terms(nodes));
  }

  #assign(target: Term, value: Term): Term {
    return assign(target, value, !(target.is === "name" && this.#outer.includes(target.name)));
  }

  #string(node: SyntaxNode): Term {
    const [opening = "", prefix = "", quote = ""] =
      STRING_OPENING.exec(this.#source.slice(node.from, node.from + 6)) ?? [];
    const literal = (from: number, to: number) => {
      const written = this.#source.slice(from, to);
      return text(/r/i.test(prefix) ? written : unescaped(written), from);
    };
    const parts: Term[] = [];
    let from = node.from + opening.length;
    for (const slot of node.getChildren("FormatReplacement")) {
      parts.push(literal(from, slot.from), this.#term(insideOf(slot)[0]));
      from = slot.to;
    }
    const last = literal(from, node.to - quote.length);
    return parts.length ? { is: "concat", parts: [...parts, last] } : last;
  }

  #member(node: SyntaxNode, children: SyntaxNode[]): Term {
    const of = this.#term(children[0]);
    const property = node.getChild("PropertyName");
    if (property) return member(of, this.#textOf(property).normalize("NFKC"));
    const [key] = insideOf(node.getChild("Subscript"));
    if (key?.name !== "Slice") return { is: "member", of, key: this.#term(key) };
    return call(member(of, this.#textOf(key).replaceAll(" ", "") === "::-1" ? "reverse" : "slice"), [], node.from);
  }

  #binary(node: SyntaxNode, children: SyntaxNode[]): Term {
    const [left = UNKNOWN, right = UNKNOWN] = this.#terms(children);
    const operator = children[1] ? this.#textOf(children[1]) : "";
    if (operator === "+") return { is: "concat", parts: [left, right] };
    if (operator === "/") return { is: "concat", parts: [left, text("/"), right] };
    if (operator === "%") return call(member(left, "format"), [right], node.from);
    if (operator === "^") return call(named("xor"), [left, right], node.from);
    return /^(?:[<>=!]=?|in|not|is)$/.test(operator) ? steps([left, right]) : either([left, right]);
  }

  /** Of arguments, a list, a dictionary or a comprehension. */
  #entries(node: SyntaxNode | null | undefined): Entry[] {
    const inside = insideOf(node);
    const loopAt = inside.findIndex(({ name }) => name === "for");
    if (loopAt >= 0) {
      const clauses = splitAt(inside.slice(loopAt), "for").flatMap((clause) => {
        const [loop = [], ...conditions] = splitAt(clause, "if");
        return [this.#loop(loop), ...this.#terms(conditions.flat())];
      });
      return [{ value: either([steps(clauses), ...this.#terms(inside.slice(0, loopAt))]) }];
    }
    return splitAt(inside, ",").map((entry): Entry => {
      const [key, separator] = entry;
      const value = either(this.#terms(entry.slice(2)));
      if (key && separator?.name === "AssignOp") return { key: this.#textOf(key), value };
      if (separator?.name !== ":") return { value: either(this.#terms(entry)), isSpread: key?.name.startsWith("*") };
      const computed = this.#term(key);
      return computed.is === "text"
        ? { key: computed.text, value }
        : { value: either([computed, value]), isSpread: true };
    });
  }

  #loop(head: SyntaxNode[]): Term {
    const [targets = [], ...sources] = splitAt(head, "in");
    return assign(this.#tuple(targets), { is: "element", of: this.#tuple(sources.flat()) });
  }

  #parameters(definition: SyntaxNode): Parameter[] {
    return splitAt(insideOf(definition.getChild("ParamList")), ",").flatMap((nodes) => {
      const [declared = [], fallback] = splitAt(nodes, "AssignOp");
      const name = declared.find((node) => node.name === "VariableName");
      return name
        ? {
            target: this.#term(name),
            fallback: fallback && this.#tuple(fallback),
            isRest: declared[0]?.name.startsWith("*"),
          }
        : [];
    });
  }

  #import(node: SyntaxNode, children: SyntaxNode[]): Term {
    const dotted = (nodes: SyntaxNode[]) => nodes.map((part) => this.#textOf(part)).join("");
    const load = (module: string): Term => ({ is: "import", module, at: node.from });
    const keyword = children.findIndex(({ name }) => name === "import");
    const origin = keyword > 0 ? dotted(children.slice(1, keyword)) : null;
    const items = splitAt(
      children.slice(keyword + 1).filter(({ name }) => name !== "(" && name !== ")"),
      ",",
    );
    return steps(
      items.map((item): Term => {
        const [name = "", alias] = splitAt(item, "as").map(dotted);
        if (origin === null) {
          const bound = alias ? name : (name.split(".")[0] ?? "");
          return steps([load(name), assign(named(alias ?? bound), load(bound))]);
        }
        if (name === "*") return { is: "adopt", module: load(origin) };
        return assign(named(alias ?? name), member(load(origin), name));
      }),
    );
  }

  #textOf({ from, to }: SyntaxNode): string {
    return this.#source.slice(from, to);
  }
}
