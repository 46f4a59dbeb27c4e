/** `BTS-XXXX-XXXX-XXXX-XXXX` from a key in any letter case and with stray spaces; null for anything else. */
export function normalizeLicenseKey(typed: string): string | null {
  const key = typed.replace(/\s+/g, "").toUpperCase();
  return /^BTS(-[A-Z2-9]{4}){4}$/.test(key) ? key : null;
}
