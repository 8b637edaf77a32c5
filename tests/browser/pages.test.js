// Follows every link of the app, and checks each kind of page once.
import assert from "node:assert/strict";
import { test } from "node:test";

import { inspect, mailedLink, signUp, start, submit } from "./support.js";

const ID = /[0-9a-f]{8}-[0-9a-f-]{27}|\d{6,}|[\w-]{43}/g;
const kindOf = (url) => new URL(url).hostname.replace(/^(?!www|admin)\w+/, "tenant") + new URL(url).pathname.replace(ID, "ID");

/** Sends each list's form for a new row with sample values, so that there are rows to link to. */
async function tryForm(page) {
  const form = page.locator("main form.form").first();
  if (!page.url().endsWith("/new") || !(await form.count())) return false;
  for (const field of await form.locator("input[type=text][required], input[type=email][required], textarea[required]").all()) {
    const isEmail = (await field.getAttribute("type")) === "email";
    await field.fill(isEmail ? "colleague@example.com" : "Quartalsberichterstattung");
  }
  await Promise.all([page.waitForEvent("load"), form.locator(".form-actions button").click()]);
  return true;
}

async function crawl(page, urls, seen, faults) {
  const look = async (name) => {
    await inspect(page, name, faults);
    urls.push(...(await page.$$eval("a[href]", (links) => links.map((link) => link.href))));
  };
  for (const url of urls) {
    if (seen.has(kindOf(url)) || !url.includes(".localhost:") || /\.(csv|json)\b|export|outbox\//.test(url)) continue;
    seen.add(kindOf(url));
    const response = await page.goto(url).catch((error) => assert.match(error.message, /Download is starting/));
    if (!response || (kindOf(page.url()) !== kindOf(url) && seen.has(kindOf(page.url())))) continue;
    if (response.status() >= 500) faults.push(`${url} answers ${response.status()}`);
    seen.add(kindOf(page.url()));
    await look(kindOf(page.url()));
    if (!(await tryForm(page))) continue;
    seen.add(kindOf(page.url()));
    await look(`${kindOf(url)} sent`);
    const list = await page.goto(url.replace(/\/new$/, ""));
    if (list.ok() && list.url() !== url) await look(`${kindOf(page.url())} filled`);
  }
}

test("every page passes axe in light and dark, fits a phone in German, and keeps to its policy", async (t) => {
  const app = await start(t);
  const [seen, faults] = [new Set(), []];
  const [visitor, owner] = [await app.person({ locale: "de-DE" }), await app.person({ locale: "de-DE" })];

  await crawl(visitor, [app.at("www"), app.at("www", "/no-such-page")], seen, faults);
  await visitor.goto(app.at("www", "/register"));
  await submit(visitor, { name: "" });
  await inspect(visitor, "www refused signup", faults);

  await signUp(app, owner, "ada@example.com", "acme", "Acme Maschinenbau");
  await crawl(owner, [app.adminLink], seen, faults);
  await owner.goto(app.adminLink);
  await Promise.all([owner.waitForEvent("load"), owner.locator("main button").click()]);
  await crawl(owner, [app.at("admin"), app.at("acme"), app.at("www", "/accounts/choose")], seen, faults);

  await visitor.goto(app.at("www", "/password/forgot"));
  await submit(visitor, { email: "ada@example.com" });
  const links = [await mailedLink(app, visitor, "password"), await mailedLink(app, visitor, "invitation")];
  await crawl(visitor, [...links, app.at("www", "/outbox")], seen, faults);
  await signUp(app, visitor, "bo@example.com", "globex");
  await visitor.goto(app.at("acme"));
  await inspect(visitor, "www not a member", faults);

  assert.ok(seen.size > 25, `only ${seen.size} pages were found`);
  assert.deepEqual([...faults, ...visitor.complaints, ...owner.complaints], []);
});
