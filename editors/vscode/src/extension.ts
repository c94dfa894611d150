import * as vscode from "vscode";
import { claimByContent } from "./claim";
import { explained, registerCommands } from "./commands";
import { Focus } from "./focus";
import { isServed } from "./languages";
import { pickModel } from "./models";
import { Panel } from "./panel";
import { Server } from "./server";
import { StatusItem } from "./status";
import { registerExample } from "./walkthrough";

let server: Server | undefined;

export function activate(context: vscode.ExtensionContext): void {
  const status = new StatusItem();
  const panel: Panel = new Panel(context.extensionUri, (target, token) => ownServer.picture(target, token));
  const ownServer: Server = new Server(context.extensionPath, {
    changed: ({ activity }) => {
      status.working(activity);
      panel.refresh();
    },
    stopped: () => {
      status.stopped();
    },
    show: (target) => explained(() => panel.show(target)),
    pickModel: (choice) => explained(() => pickModel(ownServer, choice)),
  });
  server = ownServer;
  const focus = new Focus((document) => {
    ownServer.focus(document);
  });

  // Any Perl, XML or plain text file activates the extension, so activation alone is no reason to start.
  const restart = async () => {
    await ownServer.stop();
    if (vscode.workspace.textDocuments.some(isServed)) {
      ownServer.start();
    }
  };
  const startFor = (document: vscode.TextDocument) => {
    if (isServed(document)) {
      ownServer.start();
    }
  };

  context.subscriptions.push(
    status,
    panel,
    focus,
    registerCommands(ownServer, panel, focus),
    registerExample(context.extensionUri),
    vscode.commands.registerCommand("paramata.restartServer", restart),
    vscode.workspace.onDidOpenTextDocument(startFor),
    vscode.workspace.onDidChangeConfiguration(async (event) => {
      if (event.affectsConfiguration("paramata.server")) {
        await restart();
      } else if (event.affectsConfiguration("paramata")) {
        await ownServer.sendSettings();
      }
    }),
    claimByContent(context.workspaceState),
  );
  vscode.workspace.textDocuments.forEach(startFor);
}

export async function deactivate(): Promise<void> {
  await server?.stop();
}
