import { SECRET_VARIABLE, SETTINGS_FILE, WHOLE_ENVIRONMENT } from "./places.ts";
import { anyOf, detailsOf, GAP, madeFrom, type Origin, unknown, type Value } from "./value.ts";

const FOLDERS: Record<string, string> = {
  HOME: "~",
  USERPROFILE: "~",
  APPDATA: "~/AppData/Roaming",
  LOCALAPPDATA: "~/AppData/Local",
  XDG_CONFIG_HOME: "~/.config",
  TMPDIR: "/tmp",
  HISTFILE: "~/.bash_history",
  SHELL: "/bin/sh",
};

/** One line of a settings file, whose name is not known. */
const UNNAMED_KEY = "a key from .env";

export const wholeEnvironment = () => unknown(`private:${WHOLE_ENVIRONMENT}`);

export function variable(name: string): Value {
  if (Object.hasOwn(FOLDERS, name)) return { ...unknown(), texts: [FOLDERS[name] ?? ""] };
  return SECRET_VARIABLE.test(name) && name !== "KEY" && !/PUBLI(?:C|SHABLE)/.test(name)
    ? unknown(`key:${name}`)
    : unknown();
}

const isSettings = (what: string) => what === WHOLE_ENVIRONMENT || SETTINGS_FILE.test(what);

export function holdsSettings(value: Value): boolean {
  return value.origins.size > 0 && detailsOf(value, "private").some(isSettings);
}

/** One setting, picked out of the environment or a settings file, is a key at most. */
export function settingOf(settings: Value, name: Value): Value {
  // Its own names, one after another, are all of it.
  if (holdsSettings(name)) return madeFrom([settings]);
  const rest = [...settings.origins].filter(
    (origin) => !(origin.startsWith("private:") && isSettings(origin.slice(8))),
  );
  const picked = name.texts.filter((text) => !GAP.test(text));
  if (!picked.some((text) => /^-?\d+$/.test(text))) return anyOf([unknown(...rest), ...picked.map(variable)]);
  const isEnvironment = detailsOf(settings, "private").includes(WHOLE_ENVIRONMENT);
  return isEnvironment ? madeFrom([settings]) : unknown(...rest, `key:${UNNAMED_KEY}` satisfies Origin);
}
