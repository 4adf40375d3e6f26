import { execFileSync } from "node:child_process";
import { chromium } from "playwright-core";

/** The Chromium on the PATH, or the one that $CHROMIUM names. */
export function launchBrowser() {
  return chromium.launch({
    executablePath:
      process.env.CHROMIUM ?? execFileSync("sh", ["-c", "command -v chromium"]).toString().trim(),
    args: ["--disable-gpu", "--disable-quic"],
    timeout: 180000,
  });
}

/**
 * @param {import("playwright-core").Browser} browser
 * @param {import("./harness.js").Service} service
 * @param {import("playwright-core").BrowserContextOptions} [options]
 */
export async function openConsole(browser, service, options) {
  const page = await browser.newPage({ viewport: { width: 1440, height: 980 }, ...options });
  /** @type {string[]} */
  const problems = [];
  page.setDefaultTimeout(Number(process.env.BACKPORCH_PATIENCE_MS ?? 180000));
  page.on("pageerror", (error) => problems.push(error.message));
  page.on(
    "console",
    (message) => message.text().includes("Content Security Policy") && problems.push(message.text()),
  );
  page.on("request", (request) => request.url().includes(service.address) || problems.push(request.url()));
  await page.goto(`http://${service.address}/`);
  return { page, problems };
}
