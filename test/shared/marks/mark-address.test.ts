import { expect, test } from "vitest";
import { KIND_RULES } from "../../../shared/kinds/index.ts";
import { embedOf } from "../../../shared/marks/addresses.ts";
import { markAt } from "../../../shared/marks/mark-address.ts";

const ISSUER = "https://marks.example";
const HASH = `0x${"ab".repeat(32)}`;
const SUBJECTS = {
  domain: ["shop.example", HASH],
  card: ["my-agent", "my.agent@1.0.0-rc.1+b2"],
  behavior: ["my-agent", "bank.example"],
  reputation: ["SID-0x0123456789abcdef"],
  skill: ["0123456789abcdef01234567"],
};

function read(typed, kind) {
  const mark = markAt(typed, KIND_RULES, kind);
  return mark && `${mark.origin} ${mark.rules.addresses.kind} ${mark.subject}`;
}

test.each(KIND_RULES.map(({ addresses }) => addresses))(
  "each address of a $kind mark leads back to it",
  (addresses) => {
    for (const subject of SUBJECTS[addresses.kind]) {
      const { badgeUrl, verifyUrl } = embedOf(addresses, subject, { baseUrl: ISSUER, colorway: "gold", style: "flat" });
      const shared = `${ISSUER}/api/marks/${addresses.kind}/${encodeURIComponent(subject)}/badge.svg`;
      const copies = [badgeUrl, verifyUrl, shared].flatMap((url) => [
        url,
        ` <${url}#evidence>\r\n`,
        url.replaceAll("&", "&amp;"),
        url.replaceAll("&", "&#38;"),
        url.replace(/[&=]/g, "\\$&"),
        `(${url}).`,
        url.replace("example/", "example//"),
        url.replace("https://marks", "HTTPS://Marks"),
        url.replace("https://", ""),
        `https://camo.githubusercontent.com/${"0f".repeat(32)}/${Buffer.from(url).toString("hex")}`,
      ]);
      for (const copy of copies) expect(read(copy), copy).toBe(`${ISSUER} ${addresses.kind} ${subject}`);
    }
  },
);

test.each([
  ["/verify?domain=Shop.Example.&utm_source=a", "domain shop.example"],
  ["/verify/index.html?agent=My-Agent", "behavior my-agent"],
  ["/api/badge?colorway=gold&amp;domain=b%C3%BCcher.example", "domain xn--bcher-kva.example"],
  ["/verify/?card=a&version=v1.0.0", "card a@1.0.0"],
  ["/verify/my%2Dagent", "behavior my-agent"],
  ["/skills/0123456789abcdef01234567", "skill 0123456789abcdef01234567"],
  // As the page shows it.
  ["/verify/my-agent?card=a&domain=shop.example", "domain shop.example"],
])("%s is %s", (path, mark) => {
  expect(read(ISSUER + path)).toBe(`${ISSUER} ${mark}`);
});

test.each([
  "shop.example",
  "https://shop.example/?domain=other.example",
  "https://shop.example/verify/",
  "https://shop.example/verify/a/b",
  "https://shop.example/verify/not%20an%20agent",
  "https://shop.example/blog/verify/?card=a",
  "https://shop.example/api/badge",
  "./verify/a.json",
  "../verify/a.json",
  "proofs/verify/a.json",
  "ftp://marks.example/verify/a",
])("%s is no mark's address", (typed) => {
  expect(read(typed)).toBeNull();
});

test.each([
  ["/verify/?domain=", "domain or hash is required"],
  [`/verify/?domain=shop.example&hash=${HASH}`, "disagree"],
  ["/verify/?sid=7", "SID-0x"],
  ["/api/badge/%E0", "escapes nothing"],
  ["/api/marks/sixth/a/badge.svg", "sixth"],
  ["/verify/?card=a", "of kind card, not domain", "domain"],
])("%s is refused, and not taken for the issuer's domain", (path, cause, kind) => {
  expect(() => read(ISSUER + path, kind)).toThrow(cause);
});
