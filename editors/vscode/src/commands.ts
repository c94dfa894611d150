import * as vscode from "vscode";
import type { Focus } from "./focus";
import { switchModel } from "./models";
import type { Panel } from "./panel";
import type { Kind, Target } from "./protocol";
import { messageOf, type Server } from "./server";

const kinds: Record<string, Kind> = {
  "paramata.showGraph": "graph",
  "paramata.showPlot": "plot",
  "paramata.showPath": "path",
  "paramata.showImplementation": "implementation",
  "paramata.extendBudget": "longer",
};

/** The commands of the palette, each of which does what the nearest lens of its kind does. */
export function registerCommands(server: Server, panel: Panel, focus: Focus): vscode.Disposable {
  const editor = () => focus.editor(panel.focusedUri);
  const atCursor = (kind: Kind): Target => {
    const { document, selection } = editor();
    const { line, character } = selection.active;
    return { uri: document.uri.toString(), kind, position: { line, character } };
  };
  const act = (kind: Kind) =>
    kind === "longer" ? server.execute("paramata.runLonger", atCursor(kind)) : panel.show(atCursor(kind));
  const register = (name: string, action: () => Promise<void>) =>
    vscode.commands.registerCommand(name, () => explained(action));
  return vscode.Disposable.from(
    ...Object.entries(kinds).map(([name, kind]) => register(name, () => act(kind))),
    register("paramata.chooseModel", () => switchModel(server, editor().document.uri.toString())),
    register("paramata.stopAnalysis", () => server.execute("paramata.cancel")),
  );
}

/** That there is nothing to show is no error. */
export async function explained(action: () => Promise<void>): Promise<void> {
  try {
    await action();
  } catch (error) {
    // A notification would make a link of `[text](target)` in a model's text.
    void vscode.window.showInformationMessage(`Paramata: ${messageOf(error).replaceAll("](", "] (")}.`);
  }
}
