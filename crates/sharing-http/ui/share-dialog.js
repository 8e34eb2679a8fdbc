/** @import { Target } from "./types.js" */
import { h, icon, name } from "./dom.js";
import { SharingElement } from "./element.js";
import { addForm } from "./share-form.js";
import { People } from "./share-people.js";

/**
 * One opening of the dialog. An answer that comes late lands in elements that are no longer shown.
 * @typedef {object} Session
 * @property {import("./client.js").SharingClient} client
 * @property {Target} target
 * @property {(type: string, detail: object) => void} emit
 * @property {(error: unknown) => string} report
 * @property {HTMLElement} status Read out by screen readers.
 */

/**
 * A modal dialog in which an owner shares one document or folder.
 *
 * Events: `share-granted`, `share-updated` and `share-revoked` (with `detail.share`),
 * `sharing-close`, and `sharing-error` (with `detail.error`).
 */
export class ShareDialog extends SharingElement {
  /** @type {HTMLDialogElement | undefined} */
  #dialog;

  /**
   * Opens the dialog. What is not given is read from the attributes `document-id`, `folder-id`
   * and `name`.
   * @param {{ documentId?: string, folderId?: string, name?: string }} [what]
   */
  open(what = {}) {
    const named = what.documentId ?? what.folderId;
    const documentId = named ? what.documentId : this.getAttribute("document-id");
    const folderId = named ? what.folderId : this.getAttribute("folder-id");
    const target = documentId ? { document_id: documentId } : folderId && { folder_id: folderId };
    if (!target) throw new Error("<share-dialog> needs a document's or a folder's id");

    const session = {
      client: this.client,
      target,
      emit: this.emit.bind(this),
      report: this.report.bind(this),
      status: h("p", { class: "unseen", role: "status" }),
    };
    const people = new People(session);
    const title = what.name ?? (named ? null : this.getAttribute("name"));
    const close = {
      type: "button",
      class: "quiet square",
      "aria-label": "Close",
      onclick: () => this.close(),
    };
    this.close();
    this.#dialog = h(
      "dialog",
      { part: "dialog", "aria-labelledby": "title", onclose: () => this.emit("sharing-close") },
      h(
        "div",
        { class: "head" },
        h("h2", { id: "title" }, ...(title ? ["Share “", name(title), "”"] : ["Share"])),
        h("button", close, icon("close")),
      ),
      addForm(session, () => people.load()),
      h("h3", {}, "Who has access"),
      people.element,
      session.status,
    );
    this.root.replaceChildren(this.#dialog);
    this.#dialog.showModal();
    people.load();
  }

  close() {
    this.#dialog?.close();
  }

  /**
   * @protected
   * @override
   */
  reset() {
    this.close();
    super.reset();
  }
}
