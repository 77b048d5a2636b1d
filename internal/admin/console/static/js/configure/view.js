// The view of the configuration. #/configure/KIND/add and #/configure/KIND/edit/NAME open the editor.

import { onAddress, partsOf } from "../core/address.js";
import { isLive, onNode } from "../core/node.js";
import { closeEditor, openEditor, startEditor } from "./editor.js";
import { kinds } from "./schema.js";
import { tables } from "./tables.js";
import { startTester } from "./tester.js";

let followed = "";

function follow() {
  if (!isLive()) return;
  tables.now();
  const parts = partsOf("configure");
  if (parts.join("/") === followed) return; // what has been typed outlasts a reconnection
  followed = parts.join("/");
  const kind = kinds.find((each) => each === parts[0]);
  if (kind) void openEditor(kind, parts[1] === "edit" ? parts[2] ?? "" : null);
  else closeEditor();
}

export function startConfigure() {
  startEditor();
  startTester();
  onAddress(follow);
  onNode("connect", follow);
}
