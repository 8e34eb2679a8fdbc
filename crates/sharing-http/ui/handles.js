// From what someone typed to grants.

/** @import { SharingClient } from "./client.js" */
/** @import { BatchResult, RecipientType, Target, Terms } from "./types.js" */

/**
 * Names are separated by commas or semicolons; one that holds either goes in double quotes.
 * @param {string} text
 * @returns {string[]}
 */
export function splitHandles(text) {
  const found = text.matchAll(/\s*"((?:[^"]|"")+)"\s*(?=[,;]|$)|[^,;]+/g);
  const names = Array.from(found, ([bare, quoted]) => (quoted?.replaceAll('""', '"') ?? bare).trim());
  return [...new Set(names)].filter(Boolean);
}

/** @param {string[]} handles */
export function joinHandles(handles) {
  return handles
    .map((handle) => (/[,;"]/.test(handle) ? `"${handle.replaceAll('"', '""')}"` : handle))
    .join(", ");
}

/**
 * Grants to each name. A leading @ is dropped only if nobody has the handle with it.
 * @param {SharingClient} client
 * @param {Target & Terms & { recipient_type: RecipientType }} terms
 * @param {string[]} handles
 * @returns {Promise<Map<string, BatchResult>>} By the name as typed.
 */
export async function grantToEach(client, terms, handles) {
  /** @type {Map<string, BatchResult>} */
  const results = new Map();
  const attempt = async (/** @type {string[]} */ typed, /** @type {number} */ skip) => {
    if (!typed.length) return;
    const grants = typed.map((handle) => ({ ...terms, recipient_handle: handle.slice(skip).trim() }));
    (await client.batch({ grants })).grants.forEach((result, index) => results.set(typed[index], result));
  };
  await attempt(handles, 0);
  const unknown = `${terms.recipient_type}_not_found`;
  await attempt(
    handles.filter((handle) => handle.startsWith("@") && results.get(handle)?.code === unknown),
    1,
  );
  return results;
}
