import * as vscode from "vscode";
import {
  type CodeLens,
  CodeLensRequest,
  DidChangeConfigurationNotification,
  ExecuteCommandRequest,
  State,
} from "vscode-languageclient/node";
import { Client } from "./client";
import { documentSelector } from "./languages";
import { findServer } from "./lookup";
import { type ModelChoice, type Picture, type Status, switchModelCommand, type Target } from "./protocol";

export interface Listener {
  /** A text or a result has changed. */
  changed(status: Status): void;
  stopped(): void;
  /** The user has clicked a lens that shows something. */
  show(target: Target): Promise<void>;
  /** The user has clicked the lens that names the model of a shared property file. */
  pickModel(choice: ModelChoice): Promise<void>;
}

/** The window's one language server. */
export class Server {
  private client: Client | undefined;
  /** Stays set after a failure, so that the user is told once and not for every file. */
  private attempted = false;
  /** Shared by successive clients, so that a restart keeps the log. */
  private log: vscode.LogOutputChannel | undefined;

  constructor(
    private readonly extensionFolder: string,
    private readonly listener: Listener,
  ) {}

  /** Starts the server, unless that has been tried since the last `stop`. */
  start(): void {
    if (!this.attempted) {
      this.attempted = true;
      this.launch().catch(reportFailure);
    }
  }

  async stop(): Promise<void> {
    const client = this.client;
    this.client = undefined;
    this.attempted = false;
    try {
      await client?.dispose();
    } catch (error) {
      // The client kills a server that does not stop by itself, so there is nothing left to do.
      this.log?.warn(`The server did not stop cleanly: ${messageOf(error)}`);
    }
  }

  async sendSettings(): Promise<void> {
    if (this.client?.needsStop()) {
      await this.client.sendNotification(DidChangeConfigurationNotification.type, {
        settings: { paramata: serverSettings() },
      });
    }
  }

  picture(target: Target, token?: vscode.CancellationToken): Promise<Picture> {
    return token === undefined
      ? this.running().sendRequest("paramata/picture", target)
      : this.running().sendRequest("paramata/picture", target, token);
  }

  async lenses(uri: string): Promise<CodeLens[]> {
    return (await this.running().sendRequest(CodeLensRequest.type, { textDocument: { uri } })) ?? [];
  }

  async execute(command: string, ...values: object[]): Promise<void> {
    await this.running().sendRequest(ExecuteCommandRequest.type, { command, arguments: values });
  }

  /** A property file that serves several models is answered for the one last in focus. */
  focus(document: vscode.TextDocument): void {
    if (this.client?.isRunning()) {
      // The client logs a failure, and nothing else is to be done about it.
      this.client.sendNotification("paramata/focus", { uri: document.uri.toString() }).catch(() => undefined);
    }
  }

  private running(): Client {
    if (!this.client?.needsStop()) {
      throw new Error("the server is not running");
    }
    return this.client;
  }

  private async launch(): Promise<void> {
    const command = findServer({
      configured: vscode.workspace.getConfiguration("paramata").get("server.path", "").trim(),
      extensionFolder: this.extensionFolder,
      searchPath: process.env.PATH ?? "",
    });
    this.log ??= vscode.window.createOutputChannel("Paramata", { log: true });
    this.log.info(`Starting ${command} lsp`);

    const client = new Client(command, {
      documentSelector,
      initializationOptions: serverSettings,
      outputChannel: this.log,
      middleware: {
        executeCommand: (name, values, next) => {
          switch (name) {
            case "paramata.show":
              return this.listener.show(values[0] as Target);
            case switchModelCommand:
              return this.listener.pickModel(values[0] as ModelChoice);
            default:
              return next(name, values) as unknown;
          }
        },
        // A server that has just started, or has just been given the file, has missed its gaining the focus.
        didOpen: async (document, next) => {
          await next(document);
          if (document === vscode.window.activeTextEditor?.document) {
            this.focus(document);
          }
        },
      },
    });
    client.onNotification("paramata/status", (status: Status) => {
      this.listener.changed(status);
    });
    client.onDidChangeState(({ newState }) => {
      if (newState === State.Stopped) {
        this.listener.stopped();
      }
    });
    this.client = client;
    try {
      await client.startOrFail();
    } catch (error) {
      // A start that `stop` cut short is no failure.
      if (this.client === client) {
        throw new Error(`${command} did not answer as a language server (${messageOf(error)})`, { cause: error });
      }
    }
  }
}

function serverSettings() {
  const settings = vscode.workspace.getConfiguration("paramata");
  return Object.fromEntries(["analysis", "hints", "lenses", "diagnostics"].map((name) => [name, settings.get(name)]));
}

async function reportFailure(error: unknown): Promise<void> {
  const choice = await vscode.window.showErrorMessage(
    `Paramata could not start: ${messageOf(error)}. ` +
      'Install the server with "cargo install --locked --path server" in a checkout of Paramata, ' +
      'or name it in the setting paramata.server.path. Then run "Paramata: Restart Server".',
    "Open Settings",
  );
  if (choice !== undefined) {
    await vscode.commands.executeCommand("workbench.action.openSettings", "paramata.server.path");
  }
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}
