// The part of the share dialog that adds people and groups.

/** @import { Session } from "./share-dialog.js" */
/** @import { RecipientType, SharePermission } from "./types.js" */
import { field, h, name, select, timeInput } from "./dom.js";
import { SHARE_PERMISSIONS, fromLocalInput, sentence, timeZone } from "./format.js";
import { grantToEach, joinHandles, splitHandles } from "./handles.js";

/**
 * @param {Session} session
 * @param {() => Promise<void>} reload
 */
export function addForm(session, reload) {
  const handles = h("input", {
    required: true,
    autofocus: true,
    autocomplete: "off",
    autocapitalize: "none",
    spellcheck: "false",
    placeholder: "Separate several with commas",
    "aria-describedby": "refusals",
    // A column pasted from a spreadsheet would lose its line breaks.
    onpaste: (event) => {
      const lines =
        /** @type {ClipboardEvent} */ (event).clipboardData
          ?.getData("text")
          .trim()
          .split(/[\r\n\t]+/) ?? [];
      if (lines.length < 2) return;
      event.preventDefault();
      handles.setRangeText(joinHandles(lines), handles.selectionStart ?? 0, handles.selectionEnd ?? 0, "end");
    },
  });
  const kind = select({}, { user: "People", group: "Groups" });
  const permission = select({}, SHARE_PERMISSIONS);
  const expiry = timeInput();
  const refusals = h("ul", { class: "refusals error", id: "refusals", "aria-live": "polite" });
  const submit = h("button", { class: "primary" }, "Share");

  const share = async () => {
    const terms = {
      ...session.target,
      recipient_type: /** @type {RecipientType} */ (kind.value),
      permission: /** @type {SharePermission} */ (permission.value),
      expires_at: fromLocalInput(expiry.value),
    };
    const results = [...(await grantToEach(session.client, terms, splitHandles(handles.value)))];
    const refused = results.filter(([, result]) => !result.share);
    for (const [, { share }] of results) if (share) session.emit("share-granted", { share });
    handles.value = joinHandles(refused.map(([handle]) => handle));
    session.status.textContent = `Shared with ${results.length - refused.length} of ${results.length}`;
    return refused.map(([handle, { detail = "Refused", hint }]) =>
      h("li", {}, name(handle), `: ${sentence(detail)}`, hint && ` ${sentence(hint)}`),
    );
  };
  const onsubmit = async (/** @type {Event} */ event) => {
    event.preventDefault();
    if (handles.readOnly) return;
    [handles.readOnly, submit.ariaDisabled] = [true, "true"];
    refusals.replaceChildren(...(await share().catch((error) => [h("li", {}, session.report(error))])));
    [handles.readOnly, submit.ariaDisabled] = [false, null];
    handles.ariaInvalid = String(refusals.childElementCount > 0);
    await reload();
  };

  const handlesField = field("Handles", handles);
  handlesField.classList.add("wide");
  return h(
    "form",
    { onsubmit },
    h("div", { class: "fields" }, field("Add", kind), handlesField),
    refusals,
    h(
      "div",
      { class: "fields" },
      field("Permission", permission),
      field(`Until (optional, ${timeZone()})`, expiry),
      submit,
    ),
  );
}
