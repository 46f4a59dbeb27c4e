import { foldSubtrees, type NodeId, nodeHash, type TreeHead } from "./merkle.ts";

/** The right edge of a tree: the log n hashes that are enough to append to it and to find its root. */
export class Frontier {
  #size: number;
  readonly #subtrees: Uint8Array[];
  readonly #nodeHash: typeof nodeHash;

  /** `subtrees` are the hashes of `nodesOf({start: 0, end: size})`. */
  constructor(size = 0, subtrees: readonly Uint8Array[] = [], hashNode = nodeHash) {
    this.#nodeHash = hashNode;
    this.#size = size;
    this.#subtrees = [...subtrees];
  }

  get size(): number {
    return this.#size;
  }

  get subtrees(): readonly Uint8Array[] {
    return this.#subtrees;
  }

  get head(): TreeHead {
    return { size: this.#size, root: foldSubtrees(this.#subtrees) };
  }

  /** Returns the nodes that this leaf completes, itself first. */
  append(leaf: Uint8Array): (NodeId & { hash: Uint8Array })[] {
    let node = { level: 0, index: this.#size++, hash: leaf };
    const completed = [node];
    while (node.index % 2 === 1) {
      const hash = this.#nodeHash(this.#subtrees.pop() as Uint8Array, node.hash);
      node = { level: node.level + 1, index: (node.index - 1) / 2, hash };
      completed.push(node);
    }
    this.#subtrees.push(node.hash);
    return completed;
  }
}
