import type { Addresses } from "../../marks/addresses.ts";

export const skillAddresses: Addresses = {
  kind: "skill",
  label: "skill",
  pagePath: (id) => `/verify/?certificate=${encodeURIComponent(id)}`,
  altText: (id) => `certificate of ${id}`,
};

/** What `skills add` is given. */
export const installPath = (id: string) => `/skills/${id}`;
