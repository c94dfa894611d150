// What a user does and sees in a VS Code window. All knowledge of the workbench's markup is here.
import { join } from "node:path";
import { chromium } from "playwright-core";
import { eventually, patienceMs } from "./eventually.mjs";

const startUpPatienceMs = 4 * patienceMs;

export class Workbench {
  static async open(address, folder) {
    const browser = await chromium.launch({
      executablePath: process.env.CHROMIUM,
      // Chromium cannot use its sandbox as root; only then does Playwright pass --no-sandbox.
      chromiumSandbox: process.getuid() !== 0,
      args: ["--disable-gpu", "--disable-quic", "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"],
    });
    const page = await browser.newPage({ viewport: { width: 1400, height: 800 } });
    page.setDefaultTimeout(patienceMs);
    page.on("dialog", (dialog) => dialog.accept());
    await page.goto(`${address}?folder=${encodeURIComponent(folder)}`);
    await page.locator(".explorer-item").first().waitFor({ timeout: startUpPatienceMs });
    return new Workbench(page);
  }

  constructor(page) {
    this.page = page;
    this.editor = page.locator(".editor-instance .monaco-editor");
  }

  close() {
    return this.page.context().browser().close();
  }

  async reload() {
    await Promise.all([this.page.waitForEvent("load"), this.runCommand("Developer: Reload Window")]);
    await this.page.locator(".explorer-item").first().waitFor({ timeout: startUpPatienceMs });
  }

  screenshot(name) {
    return this.page.screenshot({ path: join(process.env.ARTIFACTS, `${name}.png`) });
  }

  async openFile(name) {
    await this.page.locator(".explorer-item").getByText(name, { exact: true }).dblclick();
    await this.page.locator(`.editor-instance .monaco-editor[data-uri$="/${name}"]`).waitFor();
  }

  async runCommand(title) {
    await this.press("F1");
    await this.#pick(`>${title}`, title);
  }

  async chooseLanguage(name) {
    await this.page.locator('[id="status.editor.mode"]').click();
    await this.#pick(name, name);
  }

  /** Puts the cursor at a line and column, which count from 1. */
  async goTo({ line, column }) {
    await this.press("Control+g");
    await this.page.locator(".quick-input-box input").fill(`:${line}:${column}`);
    await this.page.locator(".quick-input-list .monaco-list-row", { hasText: new RegExp(`line ${line}\\b`) }).waitFor();
    await this.press("Enter");
    await eventually(() => this.cursor(), `Ln ${line}, Col ${column}`);
  }

  type(text) {
    return this.page.keyboard.type(text, { delay: 20 });
  }

  press(key) {
    return this.page.keyboard.press(key);
  }

  language() {
    return textOf(this.page.locator('[id="status.editor.mode"]'));
  }

  cursor() {
    return textOf(this.page.locator('[id="status.editor.selection"]'));
  }

  /** The line that begins with some text, as drawn: with each inlay hint between ‹ and ›. */
  async line(beginning) {
    const lines = await this.editor.locator(".view-line").evaluateAll((elements) => {
      const draw = (span) => (span.className.includes("dyn-rule") ? `‹${span.textContent}›` : span.textContent);
      return elements.map((line) => [...line.querySelectorAll("span > span")].map(draw).join(""));
    });
    // A hint is drawn in several pieces, and its padding is one of them.
    return lines
      .map((line) => tidy(line.replaceAll("›‹", "").replace(/‹([^›]*)›/g, (_, hint) => ` ‹${tidy(hint)}›`)))
      .filter((line) => line.startsWith(beginning))
      .join("\n");
  }

  /** The lines that have a squiggle of a severity: `error` or `warning`. */
  async squiggledLines(severity) {
    const lines = await this.editor.evaluate((editor, selector) => {
      const tops = [...editor.querySelectorAll(selector)].map((squiggle) => squiggle.parentElement.style.top);
      return [...editor.querySelectorAll(".view-line")]
        .filter((line) => tops.includes(line.style.top))
        .map((line) => line.textContent);
    }, `.squiggly-${severity}`);
    return lines.map(tidy).join("\n");
  }

  /** The rows of the Problems panel, a line each. */
  problems() {
    return textOf(this.page.locator(".markers-panel .monaco-list-row"));
  }

  async closeProblems() {
    if (await this.page.locator(".markers-panel").isVisible()) {
      await this.press("Control+j");
    }
  }

  async rename(name) {
    await this.press("F2");
    await this.page.locator(".rename-box input:visible").fill(name);
    await this.press("Enter");
  }

  suggestions() {
    return textOf(this.editor.locator(".suggest-widget .monaco-list-row"));
  }

  hover() {
    return textOf(this.editor.locator(".monaco-hover:visible"));
  }

  status() {
    return textOf(this.page.locator('[id="paramata.paramata.status"]'));
  }

  statusBar() {
    return textOf(this.page.locator(".statusbar-item:visible"));
  }

  /** The rows of the open quick pick, a line each. */
  choices() {
    return textOf(this.page.locator(".quick-input-list .monaco-icon-label-container", { hasText: /\S/ }));
  }

  choose(label) {
    return this.#pick(label, label);
  }

  /** Takes the quick fix at the cursor whose title matches. */
  async quickFix(title) {
    await this.press("Control+.");
    const row = this.page.locator(".action-widget .monaco-list-row", { hasText: title }).first();
    // The menu ignores the mouse until that has moved.
    await row.hover({ force: true });
    await row.click();
  }

  async openWalkthrough(title) {
    await this.runCommand("Welcome: Open Walkthrough...");
    await this.#pick(title, title);
    await this.panel().locator("h1").waitFor();
  }

  tickedSteps() {
    return textOf(this.page.locator(".getting-started-step:has(.complete) .step-title"));
  }

  /** By how many pixels the page beside the walkthrough's steps is cut off at the right. */
  walkthroughOverflow() {
    return this.panel()
      .locator("html, pre")
      .evaluateAll((elements) => Math.max(...elements.map((it) => it.scrollWidth - it.clientWidth)));
  }

  async focusPanel() {
    await this.panel().locator("h1").click();
    await this.page.locator(".editor-group-container.active .tab.active", { hasText: "Paramata" }).waitFor();
  }

  async closePanel() {
    await this.runCommand("View: Focus First Editor Group");
    await this.runCommand("View: Close Editors in Other Groups");
  }

  /** A lens that has scrolled out of sight stays in the page. */
  clickLens(title) {
    const lenses = this.editor.locator(".codelens-decoration a").getByText(title, { exact: true });
    return lenses.filter({ visible: true }).first().click();
  }

  /** The page inside Paramata's panel. */
  panel() {
    return this.page.frameLocator("iframe.webview").frameLocator("#active-frame");
  }

  panelText(selector) {
    return textOf(this.panel().locator(selector));
  }

  notifications() {
    return textOf(this.page.locator(".notification-list-item-message"));
  }

  async #pick(query, label) {
    await this.page.locator(".quick-input-box input").fill(query);
    await this.page.locator(".quick-input-list .label-name").getByText(label, { exact: true }).first().click();
  }
}

async function textOf(locator) {
  return (await locator.allTextContents()).map(tidy).join("\n");
}

/** The editor draws spaces, and the padding of hints, with several special characters. */
function tidy(text) {
  return text.replace(/[\s\u200b\u200c]+/g, " ").trim();
}
