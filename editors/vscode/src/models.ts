// Lets the user choose the model that a shared property file is answered for.
import * as vscode from "vscode";
import { type ModelChoice, switchModelCommand } from "./protocol";
import type { Server } from "./server";

export async function pickModel(server: Server, choice: ModelChoice): Promise<void> {
  const items = choice.models.map(({ name, uri }) => ({
    // A file's name must not turn into an icon.
    label: name.replaceAll("$(", "\\$("),
    description: uri === choice.current ? "current" : "",
    uri,
  }));
  const picked = await vscode.window.showQuickPick(items, { placeHolder: "The model to answer these properties for" });
  if (picked !== undefined) {
    await server.execute(switchModelCommand, { ...choice, model: picked.uri });
  }
}

/** Does what the lens of a property file does. Where there is none, the server steps on or says why it cannot. */
export async function switchModel(server: Server, uri: string): Promise<void> {
  const lens = (await server.lenses(uri)).find(({ command }) => command?.command === switchModelCommand);
  const choice = lens?.command?.arguments?.[0] as ModelChoice | undefined;
  await (choice === undefined ? server.execute(switchModelCommand, { uri }) : pickModel(server, choice));
}
