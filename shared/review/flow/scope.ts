import { anyOf, type Value } from "./value.ts";

export class Scope {
  readonly names = new Map<string, Value>();
  readonly #parent: Scope | null;
  /** For each open branch, what its names were before it. */
  readonly #branches: Map<string, Value | undefined>[] = [];

  constructor(parent: Scope | null = null) {
    this.#parent = parent;
  }

  get(name: string): Value | undefined {
    return this.names.get(name) ?? this.#parent?.get(name);
  }

  declare(name: string, value: Value): void {
    const before = this.#branches.at(-1);
    if (before && !before.has(name)) before.set(name, this.names.get(name));
    this.names.set(name, value);
  }

  /** A function may or may not have been called, so what it sets outside itself keeps its old value too. */
  set(name: string, value: Value): void {
    let holder: Scope = this;
    while (holder.#parent && !holder.names.has(name)) holder = holder.#parent;
    const before = holder === this ? undefined : holder.names.get(name);
    holder.declare(name, before ? anyOf([before, value]) : value);
  }

  /** Afterwards, each name may have either value. */
  inBranch<T>(run: () => T): T {
    this.#branches.push(new Map());
    const result = run();
    for (const [name, before] of this.#branches.pop() ?? []) {
      const after = this.names.get(name) as Value;
      if (before) this.names.set(name, before);
      else this.names.delete(name);
      this.declare(name, before ? anyOf([before, after]) : after);
    }
    return result;
  }
}
