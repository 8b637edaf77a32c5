import assert from "node:assert/strict";
import { createHmac } from "node:crypto";
import { test } from "node:test";

import { PASSWORD, click, inspect, mailedLink, signUp, start, submit } from "./support.js";

/** What an authenticator app shows for a base32 key (RFC 6238), `ahead` steps from now. */
function code(key, ahead = 0) {
  const digits = [...key.replace(/[\s=]/g, "")].map((letter) => "ABCDEFGHIJKLMNOPQRSTUVWXYZ234567".indexOf(letter));
  const bits = digits.map((digit) => digit.toString(2).padStart(5, "0")).join("");
  const secret = Buffer.from(bits.match(/.{8}/g).map((byte) => parseInt(byte, 2)));
  const step = Buffer.alloc(8);
  step.writeBigUInt64BE(BigInt(Math.floor(Date.now() / 30_000) + ahead));
  const mac = createHmac("sha1", secret).update(step).digest();
  return String((mac.readUInt32BE(mac.at(-1) & 0xf) & 0x7fffffff) % 1e6).padStart(6, "0");
}

test("an invited person joins from the mail, turns on TOTP and signs in with it", async (t) => {
  const app = await start(t);
  const [ada, bo, faults] = [await app.person(), await app.person(), []];

  await signUp(app, ada, "ada@example.com", "acme");
  await ada.goto(app.at("acme", "/invitations/new"));
  await submit(ada, { email: "bo@example.com" });

  await bo.goto(await mailedLink(app, bo, "invitation"));
  await submit(bo, { name: "Bo", password: PASSWORD });
  assert.equal(bo.url(), app.at("acme"));

  await bo.goto(app.at("www", "/profile"));
  await click(bo, "link", "Set up");
  await inspect(bo, "www two-factor setup", faults);
  const key = await bo.locator(".secret").innerText();
  await submit(bo, { code: code(key) });
  await inspect(bo, "www recovery codes", faults);
  await click(bo, "button", "Sign out");

  await bo.goto(app.at("acme", "/members"));
  await submit(bo, { email: "bo@example.com", password: PASSWORD });
  await inspect(bo, "www second factor", faults);
  // The code that turned it on is used up.
  await submit(bo, { code: code(key, 1) });
  assert.equal(bo.url(), app.at("acme", "/members"));
  assert.deepEqual([...faults, ...ada.complaints, ...bo.complaints], []);
});
