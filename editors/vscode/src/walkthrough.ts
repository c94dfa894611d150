// The walkthrough's example, and the ticks of its steps. VS Code runs a lens or a quick fix through a command of its
// own, so `onCommand` never sees ours; the steps wait for context keys instead.
import * as vscode from "vscode";

export function tick(step: "pictureShown" | "exampleFixed"): void {
  void vscode.commands.executeCommand("setContext", `paramata.${step}`, true);
}

const misspelling = "F tires";
const correction = "F tries";

export function registerExample(extension: vscode.Uri): vscode.Disposable {
  let example: vscode.TextDocument | undefined;
  return vscode.Disposable.from(
    vscode.commands.registerCommand("paramata.openExample", async () => {
      const bytes = await vscode.workspace.fs.readFile(vscode.Uri.joinPath(extension, "walkthrough", "example.prism"));
      example = await vscode.workspace.openTextDocument({ language: "prism", content: Buffer.from(bytes).toString() });
      await vscode.window.showTextDocument(example);
    }),
    vscode.workspace.onDidChangeTextDocument(({ document }) => {
      if (document === example && !document.getText().includes(misspelling) && document.getText().includes(correction)) {
        tick("exampleFixed");
      }
    }),
  );
}
