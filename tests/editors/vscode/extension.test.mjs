// The packed extension, with its bundled server, in one VS Code window. Opening a window is slow,
// so the tests share it and run in order.
import assert from "node:assert/strict";
import { cpSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { after, test } from "node:test";
import { setMachineSettings, startCodeServer } from "./code-server.mjs";
import { eventually } from "./eventually.mjs";
import { Workbench } from "./workbench.mjs";

const example = readFileSync(new URL("../../../examples/running-example.prism", import.meta.url), "utf8");
const consistentModelType = "dtmc ‹▸ PIMC · consistent iff 0.3 <= q & q <= 0.7 | q = 1›";

const folder = join(process.env.SCRATCH, "models");
mkdirSync(join(folder, ".vscode"), { recursive: true });
for (const [name, text] of Object.entries({
  ".vscode/settings.json": JSON.stringify({ "files.associations": { "associated.pm": "perl" } }),
  "Build.props": "<Project>\n  <!-- E [ F s=3 ] -->\n</Project>\n",
  "Module.pm": 'package Module;\nmy $model = "\ndtmc\nmodule m\nendmodule";\n1;\n',
  "associated.pm": example,
  "chain.pm": example,
  "declined.pm": example,
  "endless.prism": "dtmc\nmodule m x : int; [] true -> 0.5 : (x'=x+1) + 0.5 : true; endmodule\n",
  "new.pm": "",
  "panel.prism": example,
  "root-contention.prism": readFileSync(new URL("../../../examples/root-contention.prism", import.meta.url), "utf8"),
  "running-example.prism": example,
  "stray.pctl": "P=? [ F s=1 & late ]\n",
  "timed-example.prism": readFileSync(new URL("../../../examples/timed-example.prism", import.meta.url), "utf8"),
  "running-example.props": "E [ F s=3 ]\n",
  "unknown.prism": example,
  "untidy.prism": "dtmc\nmodule m\nx : bool;\n[] x->true;\nendmodule\n",
})) {
  writeFileSync(join(folder, name), text);
}
cpSync(new URL("../models", import.meta.url), folder, { recursive: true });

const code = await Workbench.open(await startCodeServer(), folder);
after(() => code.close());

let failures = 0;
function scenario(name, body) {
  test(`vscode: ${name}`, async () => {
    try {
      await body();
    } catch (error) {
      failures += 1;
      await code.screenshot(`vscode-failure-${failures}`);
      await code.press("Escape");
      throw error;
    }
  });
}

function positionOf(text) {
  const linesBefore = example.slice(0, example.indexOf(text)).split("\n");
  return { line: linesBefore.length, column: linesBefore.at(-1).length + 1 };
}

/** The ids of the running servers that came from this test's copy of the extension. */
function serverProcesses() {
  const bundled = join(process.env.SCRATCH, "extensions");
  return readdirSync("/proc").filter((id) => {
    try {
      const commandLine = readFileSync(`/proc/${id}/cmdline`, "utf8");
      return commandLine.includes(bundled) && commandLine.endsWith("/server/paramata\0lsp\0");
    } catch {
      // It is not a process, or it has just ended.
      return false;
    }
  });
}

/** Nothing signals that a file was left alone, so make sure that the extension is active, and give it time. */
async function expectLeftAs(language) {
  await code.runCommand("Paramata: Restart Server");
  await code.page.waitForTimeout(1000);
  assert.equal(await code.language(), language);
}

scenario("Perl and MSBuild files are left alone, and start no server", async () => {
  await code.openFile("Module.pm");
  await expectLeftAs("Perl");
  await code.openFile("Build.props");
  await expectLeftAs("XML");
  assert.deepEqual(serverProcesses(), []);
});

scenario("the model type has the whole consistency hint", async () => {
  await code.openFile("running-example.prism");
  await eventually(() => code.line("dtmc"), consistentModelType);
});

scenario("the inconsistent command has a warning", async () => {
  await eventually(() => code.squiggledLines("warning"), /^\[\] s=4/m);
  await code.runCommand("View: Toggle Problems");
  await eventually(() => code.problems(), new RegExp(`inconsistent-distribution.*Ln ${positionOf("[] s=4").line},`));
  await code.page.mouse.move(0, 0);
  await code.screenshot("vscode");
});

scenario("hover shows the declaration of a constant", async () => {
  await code.openFile("running-example.prism");
  await code.goTo(positionOf("q,1]"));
  await code.runCommand("Show or Focus Hover");
  await eventually(() => code.hover(), /const double q/);
  await code.press("Escape");
});

scenario("go to definition finds a constant", async () => {
  await code.goTo(positionOf("q,1]"));
  await code.press("F12");
  await eventually(() => code.cursor(), new RegExp(`^Ln ${positionOf("const double q").line},`));
});

scenario("a property file is claimed and answered", async () => {
  await code.openFile("running-example.props");
  await eventually(() => code.language(), "PRISM Properties");
  await eventually(() => code.line("E ["), "E [ F s=3 ] ‹▸ true iff 0.3 <= q & q <= 0.7›");
});

scenario("the hint follows typing", async () => {
  await code.openFile("running-example.prism");
  await code.goTo(positionOf("3,q]"));
  await code.press("Delete");
  await code.type("4");
  await eventually(() => code.line("dtmc"), "dtmc ‹▸ PIMC · consistent iff 0.4 <= q & q <= 0.6 | q = 1›");
});

scenario("an unknown name is an error", async () => {
  await code.openFile("unknown.prism");
  await code.press("Control+End");
  await code.type("formula f = nope;");
  await eventually(() => code.squiggledLines("error"), /^formula f = nope;/m);
  await eventually(() => code.problems(), /nope.*unknown-name/);
});

scenario("a PRISM .pm file is claimed and answered", async () => {
  await code.openFile("chain.pm");
  await eventually(() => code.language(), "PRISM");
  await eventually(() => code.line("dtmc"), consistentModelType);
});

scenario("an empty file is claimed once typing makes it clear", async () => {
  await code.openFile("new.pm");
  await eventually(() => code.language(), "Perl");
  await code.type("dtmc");
  await eventually(() => code.language(), "PRISM");
  await code.press("Control+s");
  await eventually(() => readFileSync(join(folder, "new.pm"), "utf8"), "dtmc");
  await expectLeftAs("PRISM");
});

scenario("the restart command replaces the server", async () => {
  await code.openFile("chain.pm");
  const before = serverProcesses();
  assert.equal(before.length, 1);
  await code.runCommand("Paramata: Restart Server");
  await eventually(() => serverProcesses().map((id) => (before.includes(id) ? "old" : "new")).join(), "new");
  await eventually(() => code.line("dtmc"), consistentModelType);
});

scenario("a language that the user chose is kept", async () => {
  await code.openFile("declined.pm");
  await eventually(() => code.language(), "PRISM");
  await code.chooseLanguage("Perl");
  await eventually(() => code.language(), "Perl");
  await code.type(" ");
  await expectLeftAs("Perl");

  await code.openFile("associated.pm");
  await expectLeftAs("Perl");
});

scenario("claims and choices outlast a change of associations and a reload", async () => {
  await code.openFile("chain.pm");
  setMachineSettings({ "files.associations": { "*.unrelated": "xml" } });
  await code.runCommand("File: Save All Files");
  // Long enough for VS Code to read the setting and put the file back to Perl.
  await code.page.waitForTimeout(3000);
  await eventually(() => code.language(), "PRISM");
  await code.reload();
  await code.openFile("chain.pm");
  await eventually(() => code.line("dtmc"), consistentModelType);
  await code.openFile("declined.pm");
  await expectLeftAs("Perl");
});

scenario("a timed model has its consistency hint", async () => {
  await code.openFile("timed-example.prism");
  await eventually(() => code.line("pta"), "pta ‹▸ PIPTA · L/U · consistent iff g < 2›");
});

scenario("the panel shows a graph whose arrows lead to their commands, and follows edits", async () => {
    await code.closeProblems();

  await code.openFile("panel.prism");
  await code.clickLens("State graph");
  await eventually(() => code.panelText("h1"), "State graph of panel.prism");
  await code.panel().locator("g[data-link] text", { hasText: "[p,0.3]" }).first().click();
  await eventually(() => code.cursor(), new RegExp(`^Ln ${positionOf("[] s=4").line},`));
    await code.runCommand("View: Focus First Editor Group");
  await code.screenshot("vscode-graph");
    await code.press("ArrowRight");
  await code.press("ArrowLeft");
  await code.type("5");
  await eventually(() => code.panelText("svg"), /\[p,0\.35\]/);
    await code.type("+");
  await eventually(() => code.panelText("p"), /^Out of date/);
  await code.runCommand("File: Revert File");
});

scenario("the panel shows a path and a plot, in the colours of the theme", async () => {
  await code.goTo(positionOf("@check E"));
  await code.runCommand("Paramata: Show Path");
  await eventually(() => code.panelText("li"), /^start \(s=0\)\n\(s=1\)\n/);
  await code.runCommand("Paramata: Show Plot");
  await eventually(() => code.panelText("h1"), /^E \[ F s=3 \]: true iff/);
    await code.press("Control+b");
  const paper = () => code.panel().locator("rect.paper").evaluate((it) => it.ownerDocument.defaultView.getComputedStyle(it).fill);
  for (const [theme, colour] of [["Dark", /^rgb\(\d\d,/], ["Light", /^rgb\(2\d\d,/]]) {
    setMachineSettings({ "workbench.colorTheme": `Default ${theme} Modern` });
    await eventually(paper, colour);
    await code.screenshot(`vscode-${theme.toLowerCase()}`);
  }
    await code.press("Control+b");
  await code.runCommand("View: Close Editors in Other Groups");
});

scenario("the status item tells of work and stops it, and a setting hides hints at once", async () => {
  await code.openFile("endless.prism");
  await eventually(() => code.status(), "endless.prism: exploring states");
  // Standard progress would come after a delay.
  await code.page.waitForTimeout(1500);
  await code.screenshot("vscode-status");
  assert.equal((await code.statusBar()).match(/exploring states/g).length, 1);
  await code.runCommand("Paramata: Stop Analysis");
  await eventually(() => code.status(), "Paramata");
  await eventually(() => code.line("dtmc"), /‹▸ DTMC · ≈ partly explored›/);
  setMachineSettings({ "paramata.hints.answers": false });
  await eventually(() => code.line("dtmc"), "dtmc");
  setMachineSettings({});
  // A restarted server would take it up again.
  await code.runCommand("View: Close Editor");
});

scenario("formatting, renaming and completion work", async () => {
  await code.openFile("untidy.prism");
  await eventually(() => code.line("dtmc"), /‹▸ DTMC/);
  await code.runCommand("Format Document");
  await eventually(() => code.line("[]"), "[] x -> true;");
  await code.goTo({ line: 3, column: 3 });
  await code.rename("ready");
  await eventually(() => code.line("[]"), "[] ready -> true;");
  await code.goTo({ line: 4, column: 11 });
  await code.type(" & rea");
  await eventually(() => code.suggestions(), /^ready/);
  await code.press("Escape");
  await code.runCommand("File: Revert File");
  await eventually(() => code.line("[]"), "[] x->true;");
});

scenario("with the focus in the panel, a command acts on the panel's file", async () => {
  await code.openFile("panel.prism");
  await code.clickLens("State graph");
  await eventually(() => code.panelText("h1"), "State graph of panel.prism");
  await code.openFile("die2.pm");
  await eventually(() => code.line("dtmc"), /3 states/);
  await code.focusPanel();
  await code.runCommand("Paramata: Show Path");
  await eventually(() => code.panelText("li"), /^start \(s=0\)\n/);
  await code.closePanel();
});

scenario("the panel stays with its property as other paths come, and says when its own has gone", async () => {
  await code.openFile("root-contention.prism");
  await code.goTo({ line: 52, column: 1 });
  await eventually(() => code.line("// @check A"), /true iff/);
  await code.runCommand("Paramata: Show Path");
  await eventually(() => code.panelText("li"), /wait 76[^]*wait 50/);
  // This adds a warning further up, which has a path too.
  await code.goTo({ line: 9, column: 23 });
  await code.press("Delete");
  await code.type("7");
  await eventually(() => code.panelText(".current li"), /wait 77[^]*wait 50/);
  // The goal needs a delay of 50, and this leaves 45.
  await code.goTo({ line: 16, column: 24 });
  await code.press("Shift+ArrowRight");
  await code.type("4");
  await code.goTo({ line: 52, column: 1 });
  await eventually(() => code.line("// @check E [ F<="), /‹✗ false/);
  await eventually(() => code.panelText("p"), /^Out of date/);
  assert.match(await code.panelText("h1"), /F<=150/);
  await code.screenshot("vscode-out-of-date");
  await code.runCommand("File: Revert File");
  await code.closePanel();
});

scenario("a shared property file follows the model in focus", async () => {
  for (const [model, value] of [["die8.pm", "0.125"], ["die4.pm", "0.25"], ["die8.pm", "0.125"]]) {
    await code.openFile(model);
    await eventually(() => code.line("dtmc"), /3 states/);
    await code.openFile("die.pctl");
    await eventually(() => code.line("P=?"), `P=? [ F s=1 ] ‹▸ = ${value} · ${model}›`);
  }
});

scenario("its lens and the palette offer the models", async () => {
  await code.clickLens("Model: die8.pm (3 of 3) · switch");
  await eventually(() => code.choices(), "die2.pm\ndie4.pm\ndie8.pmcurrent");
  await code.screenshot("vscode-models");
  await code.choose("die4.pm");
  await eventually(() => code.line("P=?"), /= 0\.25 · die4\.pm/);
  await code.runCommand("Paramata: Switch Model");
  await eventually(() => code.choices(), /^die4\.pmcurrent$/m);
  await code.choose("die2.pm");
  await eventually(() => code.line("P=?"), /= 0\.5 · die2\.pm/);
});

scenario("a restarted server is told which model has the focus", async () => {
  // Left to itself, the server would take die4.pm, which was opened last.
  await code.openFile("die8.pm");
  const before = serverProcesses().join();
  await code.runCommand("Paramata: Restart Server");
  await eventually(() => String([before, ""].includes(serverProcesses().join())), "false");
  await eventually(() => code.line("dtmc"), /3 states/);
  await code.openFile("die.pctl");
  // The hints may still be those of the old server.
  await code.runCommand("Paramata: Switch Model");
  await eventually(() => code.choices(), /^die8\.pmcurrent$/m);
  await code.press("Escape");
});

scenario("a lens gives the missing constants values, and a quick fix keeps them out of the file", async () => {
  await code.openFile("counter.prism");
  await eventually(() => code.line("// @check"), /‹○ needs N, MAX›/);
  await code.screenshot("vscode-values");
  await code.clickLens("Give N, MAX values");
  await eventually(() => code.line("// @check"), /‹▸ = 1›/);
  await code.runCommand("File: Revert File");
  await eventually(() => code.line("// @check"), /‹○ needs N, MAX›/);
  await code.goTo({ line: 2, column: 11 });
  await code.quickFix(/paramata\.json/);
  await eventually(() => code.line("// @check"), /‹▸ = 1/);
  assert.match(readFileSync(join(folder, "paramata.json"), "utf8"), /MAX/);
  assert.equal(await code.line("// @const"), "");
});

scenario("quick fixes name the model of a property file, and write an answer as its expectation", async () => {
  await code.openFile("stray.pctl");
  await eventually(() => code.line("P=?"), /‹○ /);
  await code.quickFix(/Use the model die4\.pm/);
  await eventually(() => code.line("// @model"), "// @model die4.pm");
  await code.runCommand("File: Revert File");

  await code.openFile("robot.nm");
  await code.goTo({ line: 19, column: 12 });
  await eventually(() => code.line('// @check Pmax=? [ F "goal1"'), /= 0\.5/);
  await code.quickFix(/Expect 0\.5/);
  await eventually(() => code.line("// @expect"), "// @expect 0.5");
  await code.runCommand("File: Revert File");
});

scenario("the walkthrough's steps tick as they are done, in an example that is never saved", async () => {
  // Each earlier picture has ticked a step.
  await code.runCommand("Developer: Reset Welcome Page Walkthrough Progress");
  await code.runCommand("View: Close All Editors");
  await code.reload();
  await code.openWalkthrough("Get Started with Paramata");
  await code.screenshot("vscode-walkthrough");
  assert.equal(await code.tickedSteps(), "");
  assert.equal(await code.walkthroughOverflow(), 0);
  await code.page.locator(".getting-started-step .monaco-button", { hasText: "Open Example" }).click();
  await eventually(() => code.line("// @check P"), /‹▸ true for loss <= 0\.2/);
  await code.screenshot("vscode-example");
  await code.goTo({ line: 26, column: 18 });
  await code.quickFix(/tries/);
  await eventually(() => code.line("// @check E"), /tries = 3 \] ‹. true/);
  await code.clickLens("Plot");
  await eventually(() => code.panelText("h1"), /./);
  await code.closePanel();
  await code.runCommand("View: Revert and Close Editor");
  await eventually(() => code.tickedSteps(), "Open a model and change it\nLook at an answer\nTake a quick fix");
  await code.screenshot("vscode-walkthrough-done");
});

scenario("a server that cannot start is reported, and the setting takes effect at once", async () => {
  await code.openFile("chain.pm");
  setMachineSettings({ "paramata.server.path": join(folder, "missing") });
  await eventually(() => code.notifications(), /is not a program.*cargo install --locked --path server/);
  setMachineSettings({ "paramata.server.path": "false" });
  await eventually(() => code.notifications(), /did not answer as a language server.*cargo install/);
  await eventually(() => code.line("dtmc"), "dtmc");
  setMachineSettings({ "paramata.server.path": process.env.PARAMATA });
  await eventually(() => code.line("dtmc"), consistentModelType);
});
