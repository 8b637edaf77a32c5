import assert from "node:assert/strict";
import { test } from "node:test";

import { PASSWORD, click, start, submit } from "./support.js";

test("from signup to signing out everywhere, without JavaScript", async (t) => {
  const app = await start(t);
  const page = await app.person({ javaScriptEnabled: false });

  await page.goto(app.at("www"));
  await page.locator("a[href='/register']").first().click();
  // By keyboard alone: each Tab must lead to the next field.
  await page.getByLabel("Your name").focus();
  await page.keyboard.type("Ada");
  for (const value of ["ada@example.com", PASSWORD, "Acme", "acme"]) {
    await page.keyboard.press("Tab");
    await page.keyboard.type(value);
  }
  await submit(page, {});
  assert.equal(page.url(), app.at("acme"));

  // A product that has removed the sample has no projects.
  const hasProjects = app.run("routes").includes("Projects::add");
  if (hasProjects) {
    await click(page, "link", "Projects");
    await click(page, "link", "New project");
    await submit(page, { name: "Moonshot" });
    assert.equal(await page.locator("h1").innerText(), "Moonshot");
  }

  await page.locator(".switcher summary").click();
  await click(page, "link", "All accounts");
  await click(page, "link", "New account");
  await submit(page, { account_name: "Globex", subdomain: "globex" });
  assert.equal(page.url(), app.at("globex"));
  if (hasProjects) {
    await click(page, "link", "Projects");
    assert.equal(await page.getByText("Moonshot").count(), 0);
  }

  await page.locator(".switcher summary").click();
  await click(page, "link", "Acme");
  assert.equal(page.url(), app.at("acme"));

  await page.goto(app.adminLink);
  await click(page, "button", "Become admin");
  await page.goto(app.at("admin", "/accounts"));
  assert.match(await page.locator("tbody").innerText(), /(?=.*Acme)(?=.*Globex)/s);

  await click(page, "button", "Sign out");
  for (const url of [app.at("acme"), app.at("globex"), app.at("admin", "/accounts"), app.at("www", "/accounts/choose")]) {
    await page.goto(url);
    assert.ok(page.url().startsWith(app.at("www", "/login")), url);
  }

  await page.goto(app.at("globex", "/tokens"));
  await submit(page, { email: "ada@example.com", password: PASSWORD });
  assert.equal(page.url(), app.at("globex", "/tokens"));
  assert.deepEqual(page.complaints, []);
});
