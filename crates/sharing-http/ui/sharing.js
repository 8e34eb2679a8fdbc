// The one script that a page needs. It defines <share-dialog> and <shared-with-me>.

import { ShareDialog } from "./share-dialog.js";
import { SharedWithMe } from "./shared-with-me.js";

export { SharingClient, SharingError } from "./client.js";
export { ShareDialog, SharedWithMe };

if (!customElements.get("share-dialog")) customElements.define("share-dialog", ShareDialog);
if (!customElements.get("shared-with-me")) customElements.define("shared-with-me", SharedWithMe);
