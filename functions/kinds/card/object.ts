import { LazyObject, objectHandle } from "../../store/lazy-object.ts";
import type { Cards } from "./registry.ts";

export class CardRegistry extends LazyObject {
  protected load = async () => (await import("./registry.ts")).Cards;
}

export const cardsOf = objectHandle<Cards>("CARDS", "the card registry", [
  "record",
  "versions",
  "heldBy",
  "observation",
  "recordLook",
]);
