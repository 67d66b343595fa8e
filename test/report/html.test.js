import { expect } from "chai";
import { pathToFileURL } from "node:url";
import { chromium } from "playwright-core";
import { workspace } from "../support/cli.js";
import { renderHtml } from "../support/formats.js";
import { sampleReport } from "../support/report.js";
import { needs, TOOLS } from "../support/tools.js";

const OFFLINE = [
  "--disable-background-networking",
  "--disable-component-update",
  "--disable-sync",
  "--disable-quic",
  "--no-first-run",
];

describe("report.html in Chromium", () => {
  needs("chromium");
  const space = workspace();
  let browser, report, html, page, problems;

  before(async () => {
    report = await sampleReport();
    html = renderHtml(report);
    browser = await chromium.launch({ executablePath: TOOLS.chromium, args: OFFLINE });
  });
  after(() => browser?.close());
  afterEach(() => page.close());

  async function open(hash = "", options = {}, source = html) {
    const url = pathToFileURL(space.write("report.html", source)).href;
    page = await browser.newPage(options);
    problems = [];
    page.on("pageerror", (error) => problems.push(error.message));
    page.on("request", (request) => request.url().startsWith(url) || problems.push(request.url()));
    await page.goto(url + hash);
  }

  const section = (id) => page.locator(`[id="${id}"]`);
  const visibleCases = () => page.locator(".case:visible").evaluateAll((nodes) => nodes.map(({ id }) => id));

  it("loads no other file, runs no script from a PCU's or a user's text, and begins with the result", async () => {
    await open();
    expect([problems, await page.evaluate(() => window.pwned), await page.locator("img").count()]).to.deep.equal([
      [],
      undefined,
      0,
    ]);
    for (const text of [await page.title(), ...(await page.locator("h1, #F2 h3, [id='mine/hostile']").allInnerTexts())])
      expect(text).to.include('<img src=x onerror="window.pwned=1"></script>');
    expect(await page.locator(".result").innerText()).to.include("Failed: 2 new failures");
    expect(await page.locator("h2").allInnerTexts()).to.deep.equal([
      "Findings",
      "Messages and IEs",
      "Not judged",
      "Requirements",
      "Cases",
      "Settings",
    ]);
  });

  it("has no link that leads nowhere", async () => {
    await open();
    const dead = await page
      .locator("a[href^='#']")
      .evaluateAll((links) => links.map(({ hash }) => hash).filter((hash) => !document.getElementById(hash.slice(1))));
    expect(dead).to.deep.equal([]);
  });

  it("shows the offending PDU with its fields and octets, and the interval against its band", async () => {
    await open();
    await section("F1").getByRole("link", { name: "reset/retry-interval" }).click();
    const failed = section("reset/retry-interval");
    await failed.locator(".offending").waitFor();
    expect(await failed.locator(".offending").innerText()).to.match(/2\.000[^]*offending NS-RESET[^]*NS-VCI\s+101\s+01 82 00 65/);
    const [band, miss] = [await failed.locator("rect").boundingBox(), await failed.locator(".miss").boundingBox()];
    expect(miss.y).to.be.above(band.y + band.height);
  });

  it("marks a requirement broken only where a finding cites it", async () => {
    await open();
    const status = (id) => section(`rule-${id}`).locator(".badge").innerText();
    expect(await Promise.all(["7.3.1-a", "7.2-f", "7.3-h"].map(status))).to.deep.equal(["✗ broken", "✓ met", "– not judged"]);
    expect(await section("rule-7.3-h").innerText()).to.include("none of its cases was run");
  });

  it("has the product, the scope, the date and the clauses on its first screen", async () => {
    const named = renderHtml({
      ...report,
      product: { name: "Acme PCU", version: "2.10" },
      scope: { ...report.scope, selection: "reset" },
    });
    await open("", { viewport: { width: 1280, height: 720 } }, named);
    const header = page.locator("header");
    expect(await header.innerText()).to.match(
      /Acme PCU 2\.10[^]*partial run[^]*language model[^]*48\.016[^]*reset-block[^]*selected: reset[^]*2026-01-02 03:04 UTC[^]*7\.3\s+Reset[^]*Total/,
    );
    const { y, height } = await header.boundingBox();
    expect(y + height).to.be.below(720);
  });

  it("links a message that departs to its finding", async () => {
    await open();
    const row = page.locator(".wire tr", { has: page.getByText("NS-RESET", { exact: true }) });
    expect(await row.innerText()).to.match(/^NS-RESET\s+9\.2\.5\s+0x02\s+yes\s+not seen\s+✗ departs F1$/);
    expect(await row.locator("a").getAttribute("href")).to.equal("#F1");
  });

  it("opens the case that a link names, with routine traffic folded away", async () => {
    await open("#alive/period");
    const routine = section("alive/period").locator(".routine").first();
    expect([await section("alive/period").locator("svg").isVisible(), await routine.isVisible()]).to.deep.equal([true, false]);
    await section("alive/period").getByText("show routine").click();
    expect(await routine.isVisible()).to.equal(true);
  });

  it("filters by verdict and by text", async () => {
    await open();
    await page.locator("#filters [value=pass]").uncheck();
    expect(await visibleCases())
      .to.have.length(7)
      .and.not.include("block/acknowledged");
    await page.locator("[type=search]").fill("Tns-reset");
    expect(await visibleCases()).to.deep.equal(["reset/retry-interval"]);
    expect(await page.locator(".findings tbody tr:visible").count()).to.equal(1);
  });

  it("fits a narrow screen", async () => {
    await open("", { viewport: { width: 340, height: 700 } });
    expect(await page.evaluate(() => document.documentElement.scrollWidth)).to.equal(340);
  });

  it("prints its findings without the controls, and is readable without scripts", async () => {
    await open("", { javaScriptEnabled: false });
    await page.emulateMedia({ media: "print" });
    expect([await page.locator("nav").isVisible(), await section("F1").getByText("<== here").isVisible()]).to.deep.equal([
      false,
      true,
    ]);
  });
});
