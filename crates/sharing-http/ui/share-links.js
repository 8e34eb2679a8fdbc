/** @import { Session } from "./share-session.js" */
/** @import { Link, LinkTerms, SharePermission } from "./types.js" */
import { checkbox, dotted, field, focusKey, h, iconButton, name, row, select } from "./dom.js";
import { changedExpiry, expiryText, lastDayInput } from "./expiry.js";
import { foldedForm, revealForm } from "./share-session.js";
import { Rows } from "./rows.js";

const NEW = "new";

/** The part of the share dialog for links. It is not shown while they are off. */
export class Links {
  #session;
  #rows = new Rows();
  /** The link whose options are unfolded. */
  #unfolded = "";
  /** @type {Map<string, HTMLElement | undefined>} */
  #faults = new Map();

  /** @param {Session} session */
  constructor(session) {
    this.#session = session;
    const { words } = session;
    const onclick = (/** @type {Event} */ event) =>
      /** @type {MouseEvent} */ (event).detail > 1 || this.#start();
    const create = h("button", { "data-key": `options ${NEW}`, onclick }, words.text("createLink"));
    const head = h("div", { class: "part" }, h("h3", {}, words.text("links")), create);
    this.element = h("div", { class: "links", tabindex: "-1", hidden: true }, head, this.#rows.element);
    session.onLoad(() => this.#draw());
  }

  /** It asks first only if the operator wants something of every link. */
  #start() {
    const policy = this.#session.features.links;
    if (policy?.max_days || policy?.require_password) this.#unfold(NEW, NEW);
    else this.#create({});
  }

  #draw() {
    const { features, links } = this.#session;
    this.element.hidden = !features.links;
    const state = (/** @type {string} */ id) => [this.#unfolded === id, this.#faults.get(id)];
    const draft = () =>
      h(
        "li",
        { class: "row draft" },
        this.#unfolded === NEW && this.#options(undefined),
        this.#faults.get(NEW),
      );
    this.#rows.draw([
      ...(state(NEW).some(Boolean) ? [{ key: NEW, state: state(NEW), build: draft }] : []),
      // A visitor's open must not wipe what is being typed.
      ...links.map((link) => ({
        key: link.id,
        state: [this.#unfolded === link.id || JSON.stringify(link), ...state(link.id)],
        build: () => this.#row(link),
      })),
    ]);
  }

  /** @param {Link} link */
  #row(link) {
    const [session, { words }] = [this.#session, this.#session];
    const [title, isOwn] = [link.label ?? words.text("anyoneWithLink"), !session.isInherited(link)];
    const note = dotted(
      link.state !== "live" && h("strong", {}, words.text(link.state)),
      words.text(link.permission),
      link.has_password && words.text("hasPassword"),
      link.expires_at && words.text("until", { time: expiryText(link.expires_at) }),
      link.max_uses
        ? words.text("usesOf", { count: link.uses, most: link.max_uses })
        : link.uses > 0 && words.text("uses", { count: link.uses }),
      !isOwn && words.text("fromAbove"),
    );
    const isUnfolded = this.#unfolded === link.id;
    const options = iconButton("more", words.text("optionsOf", { name: title }), `options ${link.id}`, () =>
      this.#unfold(isUnfolded ? "" : link.id, link.id),
    );
    options.ariaExpanded = String(isUnfolded);
    const revoke = iconButton("close", words.text("revoke", { name: title }), `revoke ${link.id}`, () =>
      this.#revoke(link),
    );
    const item = row("link", name(title), note, [
      link.url &&
        h("button", { "data-key": `copy ${link.id}`, onclick: () => this.#copy(link) }, words.text("copy")),
      isOwn && link.url && options,
      isOwn && (link.url || session.covers(link)) && revoke,
    ]);
    if (isUnfolded) item.append(this.#options(link));
    item.append(this.#faults.get(link.id) ?? "");
    return item;
  }

  /** @param {Link} link */
  async #copy(link) {
    try {
      await navigator.clipboard.writeText(link.url ?? "");
      this.#session.status.textContent = this.#session.words.text("copied");
    } catch {
      // The page may not use the clipboard, so the address is shown for copying by hand.
      this.#unfold(link.id, link.id);
      /** @type {HTMLInputElement | null} */ (this.element.querySelector("[readonly]"))?.select();
    }
  }

  /**
   * @param {string} id
   * @param {string} toFocus
   */
  #unfold(id, toFocus) {
    this.#unfolded = id;
    this.#draw();
    focusKey(this.element, `options ${toFocus}`);
    revealForm(this.element);
  }

  /** @param {Link | undefined} link */
  #options(link) {
    const { words, features } = this.#session;
    const [needsPassword, maxDays] = [features.links?.require_password, features.links?.max_days];
    // The end of that day is still within the limit.
    const latest = maxDays ? new Date(Date.now() + (maxDays - 1) * 86_400_000).toISOString() : null;
    const lastDay = lastDayInput(link?.expires_at);
    if (!link) lastDay.value = lastDayInput(latest).value;
    const permission = select({}, this.#session.permissions(), link?.permission);
    const password = h("input", {
      type: "password",
      autocomplete: "new-password",
      required: needsPassword && !link?.has_password,
    });
    const uses = h("input", { type: "number", min: "1", value: link?.max_uses?.toString() });
    const label = h("input", { maxlength: "200", value: link?.label });
    const dropPassword = checkbox(words.text("noPassword"));
    const save = () => {
      const terms = {
        permission: /** @type {SharePermission} */ (permission.value),
        max_uses: uses.value ? uses.valueAsNumber : null,
        label: label.value.trim() || null,
        ...changedExpiry(lastDay),
        ...((password.value || dropPassword.input.checked) && { password: password.value || null }),
      };
      if (link) this.#update(link, terms);
      else this.#create(terms);
    };
    return foldedForm(
      save,
      () => this.#unfold("", link?.id ?? NEW),
      link?.url &&
        h("input", {
          class: "address",
          readonly: true,
          value: link.url,
          "aria-label": words.text("linkAddress"),
        }),
      field(words.text("permission"), permission),
      field(words.text("lastDay"), lastDay),
      field(words.text("maxUses"), uses),
      field(words.text(link?.has_password ? "newPassword" : "password"), password),
      field(words.text("label"), label),
      link?.has_password && !needsPassword && dropPassword.label,
      h("button", {}, words.text("save")),
    );
  }

  /** @param {LinkTerms} terms */
  #create(terms) {
    this.#change(NEW, async ({ client, target, emit, words }) => {
      emit("link-created", { link: await client.createLink({ ...target, ...terms }) });
      return words.text("linkCreated");
    });
  }

  /**
   * @param {Link} link
   * @param {LinkTerms} terms
   */
  #update(link, terms) {
    this.#change(link.id, async ({ client, emit, words }) => {
      emit("link-updated", { link: await client.updateLink(link.id, terms) });
      return words.text("saved");
    });
  }

  /** @param {Link} link */
  #revoke(link) {
    this.#change(link.id, async ({ client, emit, words }) => {
      await client.revokeLink(link.id);
      emit("link-revoked", { link });
      return words.text("revoked");
    });
  }

  /**
   * @param {string} id
   * @param {(session: Session) => Promise<string>} work
   */
  #change(id, work) {
    this.#session.change(
      () => work(this.#session),
      (fault) => this.#faults.set(id, fault),
    );
  }
}
