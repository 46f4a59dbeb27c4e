// TypeScript and JSX too.
import type { SyntaxNode } from "@lezer/common";
import { parser } from "@lezer/javascript";
import { childrenOf, insideOf, isToken, programOf, splitAt, unescaped } from "./lezer-nodes.ts";
import {
  assign,
  branch,
  call,
  type Entry,
  either,
  member,
  named,
  type Parameter,
  type Program,
  steps,
  type Term,
  text,
  UNKNOWN,
} from "./term.ts";

const typed = parser.configure({ dialect: "ts jsx" });
const TYPES = /^(?:Type\w+|\w+Type|InterfaceDeclaration|AmbientDeclaration|Privacy|Optional|Equals|Spread|Arrow|Star)$/;

export function parseJavaScript(source: string): Program {
  const tree = typed.parse(source);
  return programOf(tree, source, new Lowering(source).block(tree.topNode));
}

class Lowering {
  readonly #source: string;

  constructor(source: string) {
    this.#source = source;
  }

  block(node: SyntaxNode | null): Term {
    const children = childrenOf(node);
    const isHoisted = (child: SyntaxNode) =>
      child.name === "FunctionDeclaration" || child.getChild("FunctionDeclaration") !== null;
    return steps(this.#terms([...children.filter(isHoisted), ...children.filter((child) => !isHoisted(child))]));
  }

  #term(node: SyntaxNode | null | undefined): Term {
    if (!node) return UNKNOWN;
    const children = childrenOf(node);
    const [first, second] = children;
    switch (node.name) {
      case "VariableName":
      case "VariableDefinition":
      case "this":
      case "super":
        return named(unescaped(this.#textOf(node)));
      case "Number":
        return text(this.#textOf(node));
      case "String":
      case "TemplateString":
        return this.#string(node);
      case "MemberExpression":
        return { is: "member", of: this.#term(first), key: this.#key(children.slice(1)) };
      case "CallExpression":
      case "NewExpression": {
        const callee = this.#term(node.name === "NewExpression" ? second : first);
        return { is: "call", callee, args: this.#entries(node.getChild("ArgList")), at: node.from };
      }
      case "TaggedTemplateExpression":
        return call(this.#term(first), [this.#term(children.at(-1))], node.from);
      case "DynamicImport":
        return call(named("require"), this.#terms(children), node.from);
      case "BinaryExpression": {
        const [operator, operands] = [second ? this.#textOf(second) : "", this.#terms(children)];
        if (operator === "+") return { is: "concat", parts: operands };
        if (operator === "^") return call(named("xor"), operands, node.from);
        return second?.name === "CompareOp" ? steps(operands) : either(operands);
      }
      case "ConditionalExpression":
        return either([steps([this.#term(first)]), ...this.#terms(children.slice(1))]);
      case "ArrayExpression":
      case "ArrayPattern":
      case "ObjectExpression":
      case "ObjectPattern":
        return { is: "collection", entries: this.#entries(node) };
      case "AssignmentExpression": {
        const [target, value] = [this.#term(first), this.#term(children.at(-1))];
        const isAppended = second !== undefined && this.#textOf(second) === "+=";
        return assign(target, isAppended ? { is: "concat", parts: [target, value] } : value, false);
      }
      case "VariableDeclaration":
        return steps(
          splitAt(children, ",").map((declarator) => {
            const [target = UNKNOWN, value = UNKNOWN] = this.#terms(declarator);
            return assign(target, value);
          }),
        );
      case "ForOfSpec":
      case "ForInSpec": {
        const [target = UNKNOWN, of = UNKNOWN] = this.#terms(children);
        return assign(target, { is: "element", of });
      }
      case "ReturnStatement":
      case "YieldExpression":
        return { is: "return", value: either(this.#terms(children)) };
      case "FunctionExpression":
      case "ArrowFunction":
        return this.#function(node);
      case "FunctionDeclaration":
        return assign(this.#term(node.getChild("VariableDefinition")), this.#function(node));
      case "ClassDeclaration":
      case "ClassExpression":
        return assign(this.#term(node.getChild("VariableDefinition")), {
          is: "class",
          bases: children.flatMap((child, position) =>
            children[position - 1]?.name === "extends" ? this.#term(child) : [],
          ),
          body: this.block(node.getChild("ClassBody")),
        });
      case "MethodDeclaration":
      case "PropertyDeclaration": {
        const name = children.find((child) => child.name.endsWith("PropertyDefinition"));
        const value = node.name === "MethodDeclaration" ? this.#function(node) : either(this.#terms(children));
        return assign(named(name ? this.#textOf(name) : ""), value);
      }
      case "ImportDeclaration":
      case "ExportDeclaration":
        return this.#linkage(node, children);
      case "Block":
        return branch(this.block(node));
      case "IfStatement":
      case "SwitchBody":
        return steps(this.#terms(children).map(branch));
      default:
        return either(this.#terms(children));
    }
  }

  #terms(nodes: SyntaxNode[]): Term[] {
    return nodes
      .filter(
        (node) =>
          node.name === "this" || !(isToken(node) || TYPES.test(node.name) || node.name.endsWith("PropertyDefinition")),
      )
      .map((node) => this.#term(node));
  }

  #string(node: SyntaxNode): Term {
    const literal = (from: number, to: number) => text(unescaped(this.#source.slice(from, to)), from);
    const parts: Term[] = [];
    let from = node.from + 1;
    for (const slot of node.getChildren("Interpolation")) {
      parts.push(literal(from, slot.from), either(this.#terms(childrenOf(slot).slice(1, -1))));
      from = slot.to;
    }
    const last = literal(from, node.to - 1);
    return parts.length ? { is: "concat", parts: [...parts, last] } : last;
  }

  #key(nodes: SyntaxNode[]): Term {
    const name = nodes.find((node) => /Property(?:Name|Definition)$/.test(node.name));
    return name ? text(this.#textOf(name)) : either(this.#terms(nodes));
  }

  #entries(node: SyntaxNode | null): Entry[] {
    return splitAt(insideOf(node), ",").map((entry): Entry => {
      const [first] = entry;
      if (!first?.name.endsWith("Property"))
        return { value: this.#terms(entry)[0] ?? UNKNOWN, isSpread: first?.name === "Spread" };
      const parts = childrenOf(first);
      if (parts[0]?.name === "Spread") return { value: either(this.#terms(parts)), isSpread: true };
      const [before = [], after] = splitAt(parts, ":");
      if (!after && !first.getChild("ParamList")) {
        const name = before[0] ? this.#textOf(before[0]) : "";
        return { key: name, value: named(name) };
      }
      const key = this.#key(before);
      const value = after ? (this.#terms(after)[0] ?? UNKNOWN) : this.#function(first);
      return key.is === "text" ? { key: key.text, value } : { value: either([key, value]), isSpread: true };
    });
  }

  #function(node: SyntaxNode): Term {
    const declared = splitAt(insideOf(node.getChild("ParamList")), ",");
    const params = declared.map((nodes): Parameter => {
      const [target = UNKNOWN, fallback] = this.#terms(nodes);
      return { target, fallback, isRest: nodes[0]?.name === "Spread" };
    });
    // `constructor(private url: string)` also sets `this.url`.
    const properties = params.flatMap(({ target }, position) =>
      target.is === "name" && /^(?:Privacy|readonly)$/.test(declared[position]?.[0]?.name ?? "")
        ? assign(member(named("this"), target.name), target)
        : [],
    );
    const last = node.lastChild;
    const body = (): Term =>
      last?.name === "Block" ? steps([...properties, this.block(last)]) : { is: "return", value: this.#term(last) };
    return { is: "function", params, body };
  }

  /** A module's names are all visible from outside, so an export needs a term only where it adds a name. */
  #linkage(node: SyntaxNode, children: SyntaxNode[]): Term {
    const has = (name: string) => children.some((child) => child.name === name);
    if (has("default")) return assign(named("default"), either(this.#terms(children)));
    const origin = this.#term(node.getChild("String"));
    const module: Term | null = origin.is === "text" ? { is: "import", module: origin.text, at: node.from } : null;
    if (module && has("Star") && !has("as")) return { is: "adopt", module };
    return steps(
      children.flatMap((child): Term[] => {
        if (module && child.name.startsWith("Variable"))
          return [assign(this.#term(child), has("Star") ? module : call(named("importDefault"), [module], node.from))];
        if (child.name === "String") return module ? [module] : [];
        if (!child.name.endsWith("Group")) return this.#terms([child]);
        return splitAt(insideOf(child), ",").map((item) => {
          const [name = "", alias = name] = item
            .filter((part) => !isToken(part) || part.name === "default")
            .map((part) => this.#textOf(part));
          return assign(named(alias), module ? member(module, name) : named(name));
        });
      }),
    );
  }

  #textOf({ from, to }: SyntaxNode): string {
    return this.#source.slice(from, to);
  }
}
