// What the admin console can ask, and how each answer reads.

/** @import { SharingClient } from "./client.js" */
/** @import { Child } from "./dom.js" */
/** @import { AuditEvent, Holder, Name, Page, Reached, Via } from "./types.js" */
import { SharingError } from "./client.js";
import { h, name } from "./dom.js";
import { PERMISSIONS, entryName, fromLocalInput, moment } from "./format.js";

/** @typedef {{ path: string, parameters: object, caption: Child[] }} Query */

/**
 * @typedef {object} Report
 * @property {string} title
 * @property {string} help Shown until the form is filled in.
 * @property {string} empty
 * @property {string} filename
 * @property {{ key: string, label: string, required?: boolean, time?: boolean, choices?: (client: SharingClient) => Promise<string[]> }[]} fields
 * @property {string[]} columns
 * @property {(client: SharingClient, values: Record<string, string>) => Promise<Query>} query
 * @property {(client: SharingClient, path: string, parameters: object) => Promise<Page<Child[][]>>} rows
 */

const UUID = /^[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}$/i;

/**
 * @param {SharingClient} client
 * @param {{ ids?: string, handle?: string }} query
 * @returns {Promise<Name[]>}
 */
async function findNames(client, query) {
  return /** @type {{ names: Name[] }} */ (await client.get("/api/admin/names", query)).names;
}

/**
 * An id, also of something since deleted, or a user's handle.
 * @param {SharingClient} client
 * @param {string} text
 * @returns {Promise<{ id: string, name: string }>}
 */
async function resolve(client, text) {
  if (!text) return { id: "", name: "" };
  if (UUID.test(text)) return (await findNames(client, { ids: text }))[0] ?? { id: text, name: text };
  const [user] = await findNames(client, { handle: text });
  if (user) return user;
  throw new SharingError({
    status: 404,
    code: "not_found",
    detail: `“${text}” is neither an id nor a user’s exact handle`,
  });
}

/**
 * @param {string} type
 * @param {string} id
 * @param {string | null | undefined} label Missing for what was deleted.
 */
function link(type, id, label) {
  const page =
    { user: `#person?person=${id}`, document: `#document?document=${id}` }[type] ?? `#audit?about=${id}`;
  return h("a", { href: page, title: id }, name(label ?? `deleted ${type} …${id.slice(-8)}`));
}

/** @param {Via[]} via */
function reasons(via) {
  const lines = via.map((share) =>
    h(
      "div",
      {},
      `${PERMISSIONS[share.permission]}: `,
      ...(share.group_id
        ? ["through the group ", link("group", share.group_id, share.group_handle)]
        : ["shared directly"]),
      ...(share.folder_id ? [", on the folder ", link("folder", share.folder_id, share.folder_name)] : []),
      share.expires_at && `, until ${moment(share.expires_at)}`,
    ),
  );
  return lines.length ? lines : ["Owns it"];
}

/**
 * @param {AuditEvent} event
 * @param {(type: unknown, id: unknown) => Child} named
 * @returns {Child[]}
 */
function details({ event_type, metadata: m }, named) {
  const [subject, verb] = event_type.split(".");
  if (subject === "share") {
    const until = typeof m.expires_at === "string" && `, until ${moment(m.expires_at)}`;
    const reason = typeof m.reason === "string" && ` (${m.reason.replaceAll("_", " ")})`;
    return [named(m.recipient_type, m.recipient_id), `: ${m.permission}`, until, reason];
  }
  if (verb === "moved") return m.folder_id ? ["into ", named("folder", m.folder_id)] : ["to the top level"];
  if (m.owner_id) return ["owner ", named("user", m.owner_id)];
  if (m.user_id) return [named("user", m.user_id)];
  return subject === "user" ? [`${m.active ? "active" : "inactive"} ${m.role}`] : [];
}

/** @type {Report} */
export const auditReport = {
  title: "Audit log",
  help: "",
  empty: "No event matches",
  filename: "audit.csv",
  fields: [
    { key: "actor", label: "By (handle or id)" },
    { key: "about", label: "About (id or handle)" },
    {
      key: "event_type",
      label: "Event",
      choices: async (client) => {
        /** @type {{ components: { schemas: { EventType: { enum: string[] } } } }} */
        const api = await client.get("/openapi.json");
        return api.components.schemas.EventType.enum;
      },
    },
    { key: "from", label: "From", time: true },
    { key: "to", label: "To", time: true },
  ],
  columns: ["When", "Event", "By", "About", "Details", "Address"],
  query: async (client, { actor, about, event_type, from, to }) => ({
    path: "/api/admin/audit",
    parameters: {
      actor_id: (await resolve(client, actor)).id,
      resource_id: (await resolve(client, about)).id,
      event_type,
      from: fromLocalInput(from),
      to: endOfSecond(to),
    },
    caption: ["Events, newest first"],
  }),
  rows: async (client, path, parameters) => {
    /** @type {Page<AuditEvent>} */
    const page = await client.get(path, parameters);
    const ids = page.items.flatMap(({ actor_id, resource_id, metadata: m }) => [
      actor_id,
      resource_id,
      m.recipient_id ?? m.user_id ?? m.owner_id,
      m.folder_id,
    ]);
    const names = await findNames(client, { ids: [...new Set(ids)].filter(Boolean).join() });
    const named = (/** @type {unknown} */ type, /** @type {unknown} */ id) =>
      link(String(type), String(id), names.find((known) => known.type === type && known.id === id)?.name);
    const items = page.items.map((event) => [
      [
        h(
          "time",
          { datetime: event.occurred_at, title: `Event ${event.position}` },
          moment(event.occurred_at, "medium"),
        ),
      ],
      [h("code", {}, event.event_type)],
      [
        event.actor_id
          ? named("user", event.actor_id)
          : event.event_type === "share.expired"
            ? "Expiry"
            : "Host",
      ],
      [named(event.metadata.resource_type ?? event.event_type.split(".")[0], event.resource_id)],
      details(event, named),
      [event.ip_address],
    ]);
    return { ...page, items };
  },
};

/**
 * Times are shown to the second, so typing an event's time must take that event in.
 * @param {string} value
 */
function endOfSecond(value) {
  return fromLocalInput(value)?.replace(".000Z", ".999999Z");
}

/** @type {Report} */
export const documentReport = {
  title: "A document",
  help: "Enter its id, or pick it in the audit log, to see who can open it and why.",
  empty: "Nobody had access then",
  filename: "document-access.csv",
  fields: [
    { key: "document", label: "Document id", required: true },
    { key: "at", label: "At; empty for now", time: true },
  ],
  columns: ["Person", "Permission", "Why"],
  query: async (client, values) => {
    const [found, at] = [await resolve(client, values.document), endOfSecond(values.at)];
    const caption = at
      ? ["Who could open ", name(found.name), ` on ${moment(at, "medium")}`]
      : ["Who can open ", name(found.name)];
    return { path: `/api/admin/documents/${found.id}/access`, parameters: { at }, caption };
  },
  rows: async (client, path, parameters) => {
    /** @type {Page<Holder>} */
    const page = await client.get(path, parameters);
    const items = page.items.map((holder) => [
      [link("user", holder.user_id, holder.handle)],
      [PERMISSIONS[holder.permission]],
      reasons(holder.via),
    ]);
    return { ...page, items };
  },
};

/** @type {Report} */
export const personReport = {
  title: "A person",
  help: "Enter a handle to see all that the person can reach.",
  empty: "They can reach nothing",
  filename: "user-access.csv",
  fields: [{ key: "person", label: "Handle or id", required: true }],
  columns: ["Name", "Owner", "Permission", "Why"],
  query: async (client, values) => {
    const found = await resolve(client, values.person);
    return {
      path: `/api/admin/users/${found.id}/access`,
      parameters: {},
      caption: ["What ", name(found.name), " can reach"],
    };
  },
  rows: async (client, path, parameters) => {
    /** @type {Page<Reached>} */
    const page = await client.get(path, parameters);
    const items = page.items.map((item) => [
      "filename" in item
        ? [link("document", item.id, item.filename)]
        : [link("folder", item.id, entryName(item)), " (folder)"],
      [name(item.owner_handle)],
      [PERMISSIONS[item.permission]],
      reasons(item.via),
    ]);
    return { ...page, items };
  },
};
