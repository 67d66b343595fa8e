// Renews reports/sample-osmo-pcu.md and the README's picture, docs/report.png. It needs osmo-pcu and chromium on PATH.
import { spawnSync } from "node:child_process";
import { copyFileSync, mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";
import { chromium } from "playwright-core";

const ROOT = fileURLToPath(new URL("..", import.meta.url));

function judgeOsmoPcu(out) {
  const args = ["dist/src/cli/main.js", "run", "--target", "osmo-pcu", "--out", out];
  const { status, stdout, stderr } = spawnSync(process.execPath, args, { cwd: ROOT, encoding: "utf8" });
  const isJudged = (status === 0 || status === 1) && JSON.parse(readFileSync(join(out, "report.json"), "utf8")).complete;
  if (!isJudged)
    throw new Error(`OsmoPCU was not judged in full, so the sample stays as it is:\n${stdout.slice(-2000)}${stderr}`);
}

/** The picture ends below the gravest findings, between two rows. */
async function photograph(html, path) {
  const executablePath = spawnSync("sh", ["-c", "command -v chromium"], { encoding: "utf8" }).stdout.trim();
  const browser = await chromium.launch({ executablePath, args: ["--disable-background-networking"] });
  try {
    const page = await browser.newPage({ viewport: { width: 1200, height: 1200 } });
    await page.goto(pathToFileURL(html).href);
    const { y, height } = await page.locator(".findings tbody tr:nth-child(-n+4)").last().boundingBox();
    await page.screenshot({ path, clip: { x: 0, y: 0, width: 1200, height: Math.ceil(y + height) } });
  } finally {
    await browser.close();
  }
}

const out = mkdtempSync(join(tmpdir(), "gbspec-sample-"));
try {
  judgeOsmoPcu(out);
  await photograph(join(out, "report.html"), join(ROOT, "docs/report.png"));
  copyFileSync(join(out, "report.md"), join(ROOT, "reports/sample-osmo-pcu.md"));
} finally {
  rmSync(out, { recursive: true, force: true });
}
