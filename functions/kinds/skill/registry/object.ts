import { LazyObject, objectHandle } from "../../../store/lazy-object.ts";
import type { Skills } from "./registry.ts";

export class SkillRegistry extends LazyObject {
  protected load = async () => (await import("./registry.ts")).Skills;
}

export const skillsOf = objectHandle<Skills>("SKILLS", "the skill registry", [
  "record",
  "history",
  "files",
  "sourceOf",
  "keepsArchive",
  "list",
  "flags",
  "heldBy",
]);
