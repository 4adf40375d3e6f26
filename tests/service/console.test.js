// The web console in headless Chromium. With SCREENSHOTS=FOLDER it leaves pictures of what it saw.
import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { after, before, describe, test } from "node:test";
import { launchBrowser, openConsole } from "./browser.js";
import { assertNear, eventually, loopback, PROGRAM, Service } from "./harness.js";

/** @type {import("playwright-core").Browser} */
let browser;
/** @type {import("playwright-core").Page} */
let page;
/** @type {string[]} */
let problems;

/** @param {string} name */
async function photograph(name, fullPage = false) {
  if (process.env.SCREENSHOTS) {
    await page.screenshot({ path: join(process.env.SCREENSHOTS, `${name}.png`), fullPage });
  }
}

/** @param {string} id */
const readout = async (id) => Number((await page.locator(`#${id}`).innerText()).replace("−", "-"));

/** @param {string} name */
const lcdValue = async (name) =>
  Number(new RegExp(`${name} ([+-][\\d.]+)`).exec(await page.locator("#lcd").innerText())?.[1]);

/**
 * Reads the pulse's base off the screen, as one would off a tube: its highest and lowest points, over the
 * height of its top.
 * @param {"amber" | "blue"} ink
 */
function readPulseBase(ink) {
  return page.locator("#pulse").evaluate((/** @type {HTMLCanvasElement} */ canvas, wanted) => {
    const { width, height } = canvas;
    const pixels = /** @type {CanvasRenderingContext2D} */ (canvas.getContext("2d")).getImageData(
      0,
      0,
      width,
      height,
    ).data;
    const colour = wanted === "amber" ? [0xff, 0xbe, 0x55] : [0x66, 0xc7, 0xff];
    const columns = Array.from({ length: width }, (_, x) =>
      Array.from({ length: height }, (__, y) => y).filter((y) =>
        colour.every((level, i) => Math.abs(pixels[4 * (y * width + x) + i] - level) < 30),
      ),
    ).filter((rows) => rows.length > 0);
    const zero = Math.max(...columns[0]);
    const top = zero - Math.min(...columns.flat());
    const base = columns.map((rows) => (zero - Math.max(...rows)) / top);
    return { highest: Math.max(...base), lowest: Math.min(...base) };
  }, ink);
}

describe("the console", () => {
  const service = new Service(loopback({ lossless: true }));
  before(async () => {
    browser = await launchBrowser();
    await service.start();
    await service.measuring();
    ({ page, problems } = await openConsole(browser, service));
  });
  after(() => Promise.all([browser.close(), service.stop("SIGKILL")]));

  test("the readout, the plot and the LCD follow the sliders", async () => {
    await eventually(async () => assertNear((await readPulseBase("amber")).highest, 0, 0.02));
    await page.getByRole("slider", { name: "Chroma gain" }).fill("-3");
    await page.getByRole("slider", { name: "Chroma delay" }).fill("100");
    await eventually(async () => {
      assertNear(await readout("gain"), -3, 0.1);
      assertNear(await readout("delay"), 100, 5);
      assertNear(await lcdValue("Gain"), -3, 0.1);
      assertNear(await lcdValue("Delay"), 100, 5);
      // By Rosman's relations, -3 dB with 100 ns lifts the base to 0.18 of the top.
      assertNear((await readPulseBase("amber")).highest, 0.18, 0.02);
    });
  });

  test("the equaliser returns the corrected reading to zero", async () => {
    await page.getByLabel("Equaliser").check();
    await eventually(async () => {
      assertNear(await readout("corrected-gain"), 0, 0.1);
      assertNear(await readout("corrected-delay"), 0, 3);
      assertNear(await readout("gain"), -3, 0.1);
    });
    await eventually(async () => {
      const { highest, lowest } = await readPulseBase("blue");
      assertNear(lowest, 0, 0.02);
      assertNear(highest, 0, 0.02);
    });
    await photograph("console");
    await photograph("whole", true);
  });

  test("the inset moves by pointer and by keyboard", async () => {
    const handle = page.getByRole("button", { name: "Inset 1" });
    await handle.dragTo(page.locator("#sent"), { targetPosition: { x: 2, y: 2 }, force: true });
    await eventually(async () => assert.equal(await service.setting("tx.inset1.x_percent"), 0));
    await handle.press("ArrowDown");
    await eventually(async () => assert.equal(await service.setting("tx.inset1.y_percent"), 4));
  });

  test("the panel works by keyboard", async () => {
    for (const key of ["Enter", "ArrowUp", "Enter", "ArrowDown", "Enter"]) {
      await page.locator("#lcd").press(key);
    }
    await eventually(async () => assert.equal(await page.getByLabel("Source").first().inputValue(), "bars"));
  });

  test("a caption or a name stays text, in the page and in the report", async () => {
    const markup = "<script>document.title=1</script><img src=x>";
    service.editFile((text) => text.replace("Loopback", markup));
    await service.fetch("reload", { method: "POST" });
    await page.getByText("Text", { exact: true }).click();
    await page.getByLabel("Caption").fill(markup);
    await page.getByLabel("Caption").press("Enter");
    await eventually(async () => assert.equal(await service.setting("tx.text.caption"), markup));
    await eventually(async () => assert.equal(await page.locator("#station-name").innerText(), markup));
    assert.equal(await page.locator("body script, img[src=x]").count(), 0);

    const download = page.waitForEvent("download");
    await page.getByRole("button", { name: "Report" }).click();
    const report = await browser.newPage();
    await report.setContent(readFileSync(await (await download).path(), "utf8"));
    assert.ok((await report.locator("body").innerText()).includes(markup));
    assert.equal(await report.locator("script, img[src=x]").count(), 0);
    await report.close();
  });

  test("a refusal is explained, and the control goes back", async () => {
    const gain = page.getByRole("spinbutton", { name: "Chroma gain" });
    await gain.fill("40");
    await gain.press("Enter");
    await page.getByText("Give -12 to 12").waitFor();
    await eventually(async () => assert.equal(await gain.inputValue(), "-3"));
  });

  test("it fits a phone", async () => {
    await page.setViewportSize({ width: 360, height: 760 });
    assert.equal(await page.evaluate(() => document.documentElement.scrollWidth), 360);
    await page.locator("#panel").scrollIntoViewIfNeeded();
    await photograph("phone", true);
  });

  test("it raised no error, fetched nothing from outside, and says when the service has gone", async () => {
    assert.deepEqual(problems, []);
    assert.equal(await service.stop(), 0);
    await page.getByText("not answering").waitFor();
    await page.close();
  });

  test("it asks for a token where one is needed", async (t) => {
    const guarded = await new Service('name = "Roof"\n[web]\ntoken = "0123456789abcdef"').start();
    t.after(() => guarded.stop());
    ({ page } = await openConsole(browser, guarded));
    await page.locator("#token").fill("0123456789abcdef");
    await page.keyboard.press("Enter");
    await eventually(async () => assert.match(await page.locator("#lcd").innerText(), /^Roof/));
    await page.close();
  });
});

test("demo --web opens a station with no file", async (t) => {
  const demo = await new Service("").start({ command: [PROGRAM, "demo", "--web", "--lossless"] });
  t.after(() => demo.stop());
  await demo.until(({ tx, rx }) => tx.on_air && rx.fields > 0);
  await demo.change({ "tx.channel": "E5", "tx.source": "pattern:bars" });
});
