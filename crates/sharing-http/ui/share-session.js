/** @import { SharingClient } from "./client.js" */
/** @import { Child } from "./dom.js" */
/** @import { Words } from "./strings.js" */
/** @import { Features, NamedShare, SharePermission, Target } from "./types.js" */
import { h } from "./dom.js";
import { isUuid } from "./format.js";

/** @type {SharePermission[]} */
const LEVELS = ["view", "comment", "edit"];

/** @typedef {{ permission: SharePermission, expires_at: string | null }} Extent */
/** @typedef {{ emit: (type: string, detail: object) => void, report: (error: unknown) => string, words: Words }} Page */

/**
 * One opening of the dialog: what its parts share. An answer that comes late lands in elements that
 * are no longer shown.
 */
export class Session {
  /** Stays in sight, however far the dialog has scrolled. */
  status = h("p", { class: "status", role: "status" });
  /** @type {Features} */
  features = { delegation: false, links: null };
  /** @type {NamedShare[]} */
  shares = [];
  /** @type {import("./types.js").Link[]} */
  links = [];
  isOwner = true;
  /** @type {string | undefined} */
  ownerHandle;
  /** @type {Extent[]} The viewer's shares that let them share. */
  #covers = [];
  #loads = 0;
  /** Changes run in turn, so that the last choice made is the one that stays. */
  #changes = Promise.resolve();
  /** @type {(() => void)[]} */
  #parts = [];
  #loadFault = h("div");

  /**
   * @param {SharingClient} client
   * @param {Target} target
   * @param {Page} page
   */
  constructor(client, target, { emit, report, words }) {
    this.client = client;
    this.target = target;
    this.emit = emit;
    this.report = report;
    this.words = words;
    this.footer = h("div", { class: "footer" }, this.#loadFault, this.status);
  }

  /** @param {() => void} draw Called after each load. */
  onLoad(draw) {
    this.#parts.push(draw);
  }

  /** What is shown stays, if this fails. */
  async load() {
    const [turn, { client, target }] = [++this.#loads, this];
    try {
      const query = { ...target, inherited: true };
      const [features, shares, access] = await Promise.all([
        client.features(),
        client.shares(query),
        "folder_id" in target
          ? client.folderAccess(target.folder_id, { explain: true })
          : client.access(target.document_id, { explain: true }),
      ]);
      const links = features.links ? (await client.links({ ...query, limit: 1000 })).items : [];
      if (turn !== this.#loads) return;
      [this.features, this.shares, this.links] = [features, shares, links];
      [this.isOwner, this.ownerHandle] = [access.permission === "owner", access.owner_handle];
      this.#covers = shares.filter(
        (share) => share.can_share && access.via?.some((via) => via.share_id === share.id),
      );
      this.#loadFault.replaceChildren();
      this.#parts.forEach((draw) => draw());
    } catch (error) {
      if (turn === this.#loads) this.#loadFault.replaceChildren(this.fault(error, () => this.load()));
    }
  }

  /**
   * Makes a change, and says so. If it fails, `onFault` gets a message that can repeat it.
   * @param {() => Promise<string>} work Gives the words for its success.
   * @param {(fault: HTMLElement | undefined) => void} onFault
   */
  change(work, onFault) {
    this.#changes = this.#changes.then(async () => {
      try {
        this.status.textContent = await work();
        onFault(undefined);
      } catch (error) {
        this.status.textContent = "";
        onFault(this.fault(error, () => this.change(work, onFault)));
      }
      this.#parts.forEach((draw) => draw());
      await this.load();
    });
  }

  /**
   * @param {unknown} error
   * @param {() => unknown} onclick
   */
  fault(error, onclick) {
    const retry = h("button", { type: "button", class: "link", onclick }, this.words.text("tryAgain"));
    return h("p", { class: "error", role: "alert" }, this.report(error), " ", retry);
  }

  /** The permissions that the viewer may give, as a menu takes them. */
  permissions() {
    const levels = LEVELS.filter(
      (level) => this.isOwner || this.#covers.some((cover) => rank(cover.permission) >= rank(level)),
    );
    return Object.fromEntries(levels.map((level) => [level, this.words.text(level)]));
  }

  /** @param {Extent} extent */
  covers({ permission, expires_at }) {
    return (
      this.isOwner ||
      this.#covers.some(
        (cover) => rank(cover.permission) >= rank(permission) && end(cover.expires_at) >= end(expires_at),
      )
    );
  }

  /** @param {{ folder_id: string | null }} shareOrLink */
  isInherited({ folder_id }) {
    if (!("folder_id" in this.target)) return folder_id !== null;
    // A UUID is answered in lower case. Any other id matches exactly.
    const id = String(this.target.folder_id);
    return folder_id !== (isUuid(id) ? id.toLowerCase() : id);
  }
}

/** @param {SharePermission} permission */
function rank(permission) {
  return LEVELS.indexOf(permission);
}

/** @param {string | null} expiry */
function end(expiry) {
  return expiry ? Date.parse(expiry) : Infinity;
}

/**
 * A row's folded form. Escape closes it, and not the dialog.
 * @param {() => void} save
 * @param {() => void} close
 * @param {Child[]} fields
 */
export function foldedForm(save, close, ...fields) {
  const onsubmit = (/** @type {Event} */ event) => {
    event.preventDefault();
    save();
    close();
  };
  const onkeydown = (/** @type {Event} */ event) => {
    if (/** @type {KeyboardEvent} */ (event).key !== "Escape") return;
    event.preventDefault();
    close();
  };
  return h("form", { class: "fields", onsubmit, onkeydown }, ...fields);
}

/**
 * Scrolls to the unfolded options, if there are any.
 * @param {HTMLElement} part
 */
export function revealForm(part) {
  part.querySelector("form")?.scrollIntoView({ block: "nearest" });
}
