// The built program and a real Chromium. PROGRAM and CHROMIUM name them where the defaults do not.
import { execFileSync, spawn } from "node:child_process";
import { existsSync, mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { delimiter, join, resolve } from "node:path";
import { createInterface } from "node:readline";
import axe from "axe-core";
import { chromium } from "playwright-core";

export const PASSWORD = "tulip-gravel-orbit";

const program = resolve(process.env.PROGRAM ?? join(import.meta.dirname, "../../target/debug/tenantry"));
const onPath = process.env.PATH.split(delimiter).map((folder) => join(folder, "chromium"));

/** Starts the program in an empty folder, as on a fresh clone, and stops it after the test. */
export async function start(test) {
  const options = { cwd: mkdtempSync(join(tmpdir(), "browser-test-")), env: { LISTEN: "127.0.0.1:0" } };
  const server = spawn(program, [], { ...options, stdio: ["ignore", "pipe", "inherit"] });
  const browser = await chromium.launch({
    executablePath: process.env.CHROMIUM ?? onPath.find(existsSync),
    args: ["--disable-background-networking", "--disable-component-update", "--disable-sync"],
  });
  test.after(async () => {
    await browser.close();
    server.kill("SIGKILL");
    rmSync(options.cwd, { recursive: true, maxRetries: 5 });
  });

  const adminLink = await new Promise((found, failed) => {
    createInterface(server.stdout).on("line", (line) => line.includes("/first-admin/") && found(line.trim()));
    server.on("exit", () => failed(new Error("the server did not start")));
  });
  return {
    adminLink,
    at: (label, path = "/") => new URL(adminLink).origin.replace("www", label) + path,
    run: (...command) => execFileSync(program, command, { ...options, encoding: "utf8" }),
    /** A person with a browser of their own. `page.complaints` collects what the console refuses. */
    async person(settings) {
      const page = await (await browser.newContext(settings)).newPage();
      page.setDefaultTimeout(15_000);
      page.complaints = [];
      page.on("console", (message) => {
        if (message.text().includes("Content Security Policy")) page.complaints.push(message.text());
      });
      return page;
    },
  };
}

/** Fills in the page's form by field name, and sends it with the Enter key. */
export async function submit(page, fields) {
  for (const [name, value] of Object.entries(fields)) await page.locator(`main [name=${name}]`).fill(value);
  await Promise.all([page.waitForEvent("load"), page.keyboard.press("Enter")]);
}

export async function click(page, role, name) {
  await Promise.all([page.waitForEvent("load"), page.getByRole(role, { name, exact: true }).first().click()]);
}

export async function signUp(app, page, email, subdomain, name = subdomain) {
  await page.goto(app.at("www", "/register"));
  await submit(page, { name: email.split("@")[0], email, password: PASSWORD, account_name: name, subdomain });
}

/** The link in the outbox that contains `word`, once the job has put it there. */
export async function mailedLink(app, page, word) {
  for (let attempt = 0; attempt < 100; attempt++) {
    await page.goto(app.at("www", "/outbox"));
    const link = page.locator(`pre a[href*=${word}]`).first();
    if (await link.count()) return link.getAttribute("href");
    await page.waitForTimeout(100);
  }
  throw new Error(`no mail has a ${word} link`);
}

/** Adds what axe finds in light and dark, and any overflow on a phone. SCREENSHOTS names a folder for pictures. */
export async function inspect(page, name, faults) {
  // Evaluating from outside gets past the content security policy, which a script tag would not.
  await page.evaluate(axe.source);
  for (const [look, colorScheme, width] of [["light", "light", 1280], ["dark", "dark", 1280], ["phone", "light", 375]]) {
    await page.emulateMedia({ colorScheme });
    await page.setViewportSize({ width, height: 800 });
    if (look === "phone") {
      const overflow = await page.evaluate(() => document.documentElement.scrollWidth - innerWidth);
      if (overflow > 0) faults.push(`${name} is ${overflow} px too wide on a phone`);
    } else {
      const { violations } = await page.evaluate(() => globalThis.axe.run({ preload: false }));
      faults.push(...violations.map(({ id, nodes }) => `${name} (${look}): ${id} at ${nodes[0].target}`));
    }
    if (process.env.SCREENSHOTS) {
      await page.screenshot({ path: `${process.env.SCREENSHOTS}/${look}/${name.replace(/\W+/g, "-")}.png`, fullPage: true });
    }
  }
}
