// Pure: nothing here is fetched or resolved.
import { expect, test } from "vitest";
import { checkAddress, checkUrl } from "../../../shared/net/url-guard.ts";

const deployed = { allowLoopback: false };
const local = { allowLoopback: true };

test.each([
  "http://shop.example/",
  "ftp://shop.example/",
  "data:text/plain,x",
  "https://user@shop.example/",
  "https://10.0.0.1/",
  "https://0xa.1/",
  "https://172.16.0.1/",
  "https://192.168.0.1./",
  "https://169.254.0.1/",
  "https://100.64.0.1/",
  "https://0.0.0.0/",
  "https://224.0.0.1/",
  "https://[::]/",
  "https://[fd00::1]/",
  "https://[fe80::1]/",
  "https://[::ffff:10.0.0.1]/",
  "https://[64:ff9b::a00:1]/",
  "https://[2002:a00:1::]/",
  "https://[4000::1]/",
  "https://printer/",
  "https://printer.local./",
  "https://db.INTERNAL/",
])("%s is refused, locally too", (url) => {
  for (const rules of [deployed, local]) expect(() => checkUrl(new URL(url), rules)).toThrow(/https|public|password/);
});

test.each(["127.0.0.1", "127.1", "2130706433", "0x7f.1", "[::1]", "[::ffff:127.0.0.1]", "localhost.", "a.localhost"])(
  "%s passes only where loopback is allowed",
  (host) => {
    expect(() => checkUrl(new URL(`https://${host}/`), deployed)).toThrow("not a public address");
    expect(checkUrl(new URL(`http://${host}:8080/`), local)).toBeNull();
  },
);

test("a public name passes, and leaves its addresses to be checked", () => {
  expect(checkUrl(new URL("https://Shop.Example./a"), deployed)).toBe("shop.example");
  expect(checkUrl(new URL("http://shop.example/"), { ...deployed, allowHttp: true })).toBe("shop.example");
  for (const address of ["93.184.215.14", "2606:2800::1"]) expect(() => checkAddress(address, deployed)).not.toThrow();
  for (const address of ["10.0.0.1", "::1", "shop.example."]) {
    expect(() => checkAddress(address, deployed)).toThrow("not a public address");
  }
});
