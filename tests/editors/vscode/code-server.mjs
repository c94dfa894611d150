// Runs VS Code, as code-server, with the packed extension installed. tests/editors/run sets the variables.
import { execFileSync, spawn } from "node:child_process";
import { mkdirSync, openSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { eventually } from "./eventually.mjs";

const { ARTIFACTS, CODE_SERVER, CODE_SERVER_NODE, SCRATCH, VSIX } = process.env;
const data = join(SCRATCH, "data");

const quietWorkbench = {
  "chat.disableAIFeatures": true,
  "editor.minimap.enabled": false,
  "extensions.autoCheckUpdates": false,
  "files.autoSave": "off",
  "telemetry.telemetryLevel": "off",
  // A panel that has the focus takes it again when its page changes, which would close the palette under a test.
  "workbench.quickOpen.closeOnFocusLost": false,
  "workbench.secondarySideBar.defaultVisibility": "hidden",
  "workbench.startupEditor": "none",
};

export async function startCodeServer() {
  writeSettings("User", quietWorkbench);
  setMachineSettings({});
  const env = {
    ...process.env,
    EXTENSIONS_GALLERY: "{}",
    XDG_CACHE_HOME: SCRATCH,
    XDG_CONFIG_HOME: SCRATCH,
    XDG_DATA_HOME: SCRATCH,
  };
  // Inside VS Code's own terminal, this would send our commands to the developer's window.
  delete env.VSCODE_IPC_HOOK_CLI;
  const command = [CODE_SERVER, "--user-data-dir", data, "--extensions-dir", join(SCRATCH, "extensions")];
  execFileSync(CODE_SERVER_NODE, [...command, "--install-extension", VSIX], { env, stdio: "pipe" });

  const logFile = join(ARTIFACTS, "vscode.log");
  const log = openSync(logFile, "w");
  const disabled = ["telemetry", "update-check", "workspace-trust", "proxy"].map((feature) => `--disable-${feature}`);
  // In a process group of its own, so that the extension host and the server end with it.
  const child = spawn(CODE_SERVER_NODE, [...command, "--bind-addr", "127.0.0.1:0", "--auth", "none", ...disabled], {
    env,
    detached: true,
    stdio: ["ignore", log, log],
  });
  child.unref();
  process.once("exit", () => {
    if (child.exitCode === null) {
      process.kill(-child.pid, "SIGKILL");
    }
  });
  for (const signal of ["SIGINT", "SIGTERM"]) {
    process.once(signal, () => process.exit(1));
  }

  const [, address] = await eventually(() => readFileSync(logFile, "utf8"), /listening on (http:\S+)\s/);
  return address;
}

export function setMachineSettings(settings) {
  writeSettings("Machine", settings);
}

function writeSettings(scope, settings) {
  mkdirSync(join(data, scope), { recursive: true });
  writeFileSync(join(data, scope, "settings.json"), JSON.stringify(settings));
}
