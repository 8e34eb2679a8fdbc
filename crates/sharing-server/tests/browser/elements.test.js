import assert from "node:assert/strict";
import { after, test } from "node:test";
import {
  ALICE,
  BOB,
  LAUNCH,
  ROADMAP,
  assertAccessible,
  button,
  launch,
  openPage,
  serve,
  startDev,
  token,
} from "./support.js";

const browser = await launch();
after(() => browser.close());

const received = (page) => page.locator("shared-with-me");
const sharesOf = (dev, id) => dev.call(ALICE, "GET", `/api/shares?document_id=${id}`);

async function shareWith(page, handles) {
  await page.getByLabel("Add people or groups").fill(handles);
  await button(page.getByRole("dialog"), "Share").click();
}

test("Alice shares and revokes by keyboard while Bob's page is open", async (t) => {
  const dev = await startDev(t);
  const [alice, bob] = [
    await openPage(t, browser, dev.url),
    await openPage(t, browser, `${dev.url}/?user=bob`),
  ];
  await bob.getByText("Nothing is shared with you yet").waitFor();
  await assertAccessible(bob);

  await button(alice, "Share Roadmap.md").press("Enter");
  await alice.getByText("Only you").waitFor();
  await alice.keyboard.type("bob\n");
  await button(received(bob), "Roadmap.md").press("Enter");
  await bob.getByText("offline editing").waitFor();
  await assertAccessible(bob);
  await bob.keyboard.press("Escape");

  const remove = button(alice, "Remove bob");
  await remove.waitFor();
  for (let tabs = 0; !(await remove.evaluate((element) => element.matches(":focus"))); tabs++) {
    assert.ok(tabs < 20, "Remove cannot be reached with Tab");
    await alice.keyboard.press("Tab");
  }
  await alice.keyboard.press("Enter");
  await bob.getByText("Nothing is shared with you yet").waitFor();
  const stale = { document: { id: ROADMAP, filename: "Roadmap.md" } };
  await bob.evaluate((detail) => document.dispatchEvent(new CustomEvent("sharing-open", { detail })), stale);
  await bob.getByText("You no longer have access").waitFor();

  await alice.keyboard.press("Escape");
  await alice.locator("my-files button:focus", { hasText: "Share" }).waitFor();
});

test("the dialog adds several, and puts each refusal beside its name", async (t) => {
  const dev = await startDev(t);
  for (const handle of ["@dave", "Smith, Jo"]) await dev.add("users", { handle });
  const page = await openPage(t, browser, dev.url);
  await button(page, "Share Roadmap.md").click();
  await shareWith(page, ' @bob ,CAROL; @dave, alice, "Smith, Jo",');
  await button(page, "Remove bob").waitFor();

  const refusals = await page.locator("#refusals li").allTextContents();
  assert.equal(refusals.length, 2);
  assert.equal(refusals[0], "alice: Cannot share with yourself.");
  assert.match(refusals[1], /^CAROL: User not found\. Handles match exactly/);
  assert.deepEqual(await page.locator(".chips bdi").allTextContents(), ["CAROL", "alice"]);
  const handles = (await sharesOf(dev, ROADMAP)).map((share) => share.recipient_handle);
  assert.deepEqual(handles.sort(), ["@dave", "Smith, Jo", "bob"]);
  await assertAccessible(page);
});

test("permission and expiry are set in the viewer's time zone; inherited shares name their folder", async (t) => {
  const dev = await startDev(t);
  const checklist = ROADMAP.replace(/1$/, "4");
  const page = await openPage(t, browser, dev.url, { timezoneId: "Pacific/Auckland" });
  await button(page, "Launch").click();
  await button(page, "Share Checklist.txt").click();
  await page.getByText("from the folder Launch").waitFor();
  assert.equal(await button(page, "Remove design").count(), 0);

  await page.getByText("More options").click();
  await page.getByLabel("Last day").fill("2099-01-02");
  await shareWith(page, "design");
  await page.getByText("until 2 Jan 2099").waitFor();
  assert.equal((await sharesOf(dev, checklist))[0].expires_at, "2099-01-02T10:59:59.999000Z");

  await button(page, "Options for design").click();
  await page.locator(".people").getByLabel("Last day").fill("2001-01-01");
  await assertAccessible(page);
  await button(page, "Save").click();
  await page.getByRole("alert").filter({ hasText: "The expiry must be in the future." }).waitFor();
  await page.getByLabel("Permission of design").selectOption("Can edit");
  await page.getByRole("alert").waitFor({ state: "detached" });
  await button(page, "Options for design").click();
  await page.locator(".people").getByLabel("Last day").fill("");
  await button(page, "Save").click();
  await page.getByText("until 2 Jan").waitFor({ state: "detached" });
  const [{ permission, expires_at, recipient_type }] = await sharesOf(dev, checklist);
  assert.deepEqual([permission, expires_at, recipient_type], ["edit", null, "group"]);
});

test("the list pages as it scrolls, browses folders, and lets you leave", async (t) => {
  const dev = await startDev(t);
  for (let n = 0; n < 120; n++) await dev.grant(await dev.addDocument(`file ${n}`), "bob");
  const folderShare = await dev.call(ALICE, "POST", "/api/shares", {
    folder_id: LAUNCH,
    recipient_handle: "bob",
  });
  const list = received(await openPage(t, browser, `${dev.url}/?user=bob`));
  await button(list, "file 119").waitFor();
  assert.equal(await list.locator(".row").count(), 50);
  for (const last of ["file 71", "file 21", "file 0"]) {
    await button(list, last).waitFor();
    await list.evaluate(() => scrollTo(0, document.body.scrollHeight));
  }
  assert.equal(await list.locator(".row").count(), 121);

  await button(list, "Leave file 0").click();
  await button(list, "Yes, leave").click();
  await button(list, "file 0").waitFor({ state: "detached" });
  assert.equal(await list.locator(".row").count(), 120, "a refresh keeps all that was loaded");

  await button(list, "Launch").click();
  await button(list, "Checklist.txt").waitFor();
  await assertAccessible(list.page());
  await dev.call(ALICE, "DELETE", `/api/shares/${folderShare.id}`);
  await list.getByText("That folder is no longer available.").waitFor();
  await button(list, "file 119").waitFor();
});

test("the list catches up after the server restarts", async (t) => {
  const dev = await startDev(t);
  const bob = await openPage(t, browser, `${dev.url}/?user=bob`);
  await bob.getByText("Nothing is shared with you yet").waitFor();
  await dev.stop();
  await received(bob)
    .getByText(/Reconnecting|cannot be reached/)
    .waitFor();
  await dev.start();
  await dev.grant(ROADMAP, "bob");
  await button(received(bob), "Roadmap.md").waitFor();
  assert.equal(await received(bob).getByText("Reconnecting").count(), 0);
});

/** A host's page on another origin, under a strict policy. It takes its token from `window.token`. */
async function foreignPage(t, firstToken) {
  const origin = await serve(t, (request, response) => {
    const files = {
      "/": [
        "text/html",
        `<!doctype html><html lang="en"><title>Host</title><link rel="stylesheet" href="/theme.css">
        <main><h1>Host</h1><shared-with-me base-url="${dev.url}/"></shared-with-me><share-dialog name="Plan"></share-dialog></main>
        <script src="/host.js"></script><script type="module" src="${dev.url}/ui/sharing.js"></script>`,
      ],
      "/theme.css": ["text/css", "body { --sharing-accent: rgb(0, 100, 0) }"],
      "/host.js": [
        "text/javascript",
        `window.token = "${firstToken()}"; window.heard = [];
        for (const element of document.querySelectorAll("main > :not(h1)"))
          element.getToken = ({ refresh }) => (window.token = (refresh && window.fresh) || window.token);
        for (const type of ["share-granted", "share-revoked", "sharing-open", "sharing-error"])
          addEventListener(type, (event) => heard.push([type, event.detail]));`,
      ],
    };
    const [type, body] = files[request.url] ?? ["text/plain", ""];
    const policy = `default-src 'none'; script-src 'self' ${dev.url}; style-src 'self'; img-src 'self'; connect-src ${dev.url}; require-trusted-types-for 'script'`;
    response.writeHead(200, { "content-type": type, "content-security-policy": policy }).end(body);
  });
  const dev = await startDev(t, { SHARING_CORS_ORIGINS: origin });
  return { dev, page: await openPage(t, browser, origin) };
}

test("the event stream goes around the browser's cache, where Firefox lets only one through", async (t) => {
  const dev = await startDev(t);
  const page = await openPage(t, browser, `${dev.url}/admin`);
  const stream = page.waitForRequest("**/api/shares/events");
  await page.goto(`${dev.url}/?user=bob`);
  assert.equal(await (await stream).headerValue("pragma"), "no-cache");
});

test("on another origin, the elements work, emit events, take a theme and keep markup as text", async (t) => {
  const { dev, page } = await foreignPage(t, () => token(BOB));
  const [handle, filename] = ["<img src=x onerror=alert(1)>", '"><script>alert(2)</script><b>.pdf'];
  await dev.call("host", "PUT", `/api/host/users/${ALICE}`, { handle });
  await dev.grant(await dev.addDocument(filename), "bob");
  await button(page, filename).click();
  await received(page).getByText(handle).waitFor();

  const notes = ROADMAP.replace(/1$/, "5");
  await page
    .locator("share-dialog")
    .evaluate((dialog, [documentId, name]) => dialog.open({ documentId, name }), [notes, filename]);
  await shareWith(page, `${handle}, <b>nobody</b>`);
  await page.getByText("<b>nobody</b>: User not found").waitFor();
  await button(page, `Remove ${handle}`).waitFor();
  assert.equal(await page.locator("img, b").count(), 0);
  await button(page, `Remove ${handle}`).dblclick();
  await page.getByText("Only you").waitFor();
  assert.equal(
    await button(page, "Share").evaluate((share) => getComputedStyle(share).backgroundColor),
    "rgb(0, 100, 0)",
  );
  const heard = await page.evaluate(() =>
    globalThis.heard.map(([type, detail]) => [type, detail.document?.filename ?? detail.share?.recipient_id]),
  );
  assert.deepEqual(heard, [
    ["sharing-open", filename],
    ["share-granted", ALICE],
    ["share-revoked", ALICE],
  ]);
});

test("an expired token clears the list and says so; a fresh one is picked up", async (t) => {
  const { dev, page } = await foreignPage(t, () => token(BOB, 6));
  await dev.grant(ROADMAP, "bob");
  await button(page, "Roadmap.md").waitFor();
  await page.getByText("Your session has ended").waitFor();
  assert.equal(await button(page, "Roadmap.md").count(), 0);
  assert.equal(await page.evaluate(() => globalThis.heard[0][1].error.status), 401);
  await assertAccessible(page);
  await page.evaluate((fresh) => (globalThis.fresh = fresh), token(BOB));
  await button(page, "Roadmap.md").waitFor();
});

test("Bob leaves a folder that has a document's id and no owner", async (t) => {
  const dev = await startDev(t);
  const file = { owner_id: null, filename: "Scan", content_type: "text/plain", size_bytes: 1 };
  await dev.call("host", "PUT", "/api/host/documents/1", file);
  await dev.call("host", "PUT", "/api/host/folders/1", { owner_id: null, name: "Inbox" });
  for (const target of [{ document_id: 1 }, { folder_id: 1 }]) {
    await dev.call("host", "POST", "/api/host/shares", { ...target, recipient_id: BOB });
  }
  const bob = await openPage(t, browser, `${dev.url}/?user=bob`);
  await button(bob, "Leave Inbox").click();
  await button(bob, "Yes, leave").click();
  await button(bob, "Inbox").waitFor({ state: "detached" });
  await received(bob).getByText("No owner").waitFor();
  await button(bob, "Scan").waitFor();
});

test("a share that the host manages says so when left, and is not offered again", async (t) => {
  const dev = await startDev(t);
  await dev.grant(ROADMAP, "bob");
  const bob = await openPage(t, browser, `${dev.url}/?user=bob`);
  const json = { code: "managed_by_host", detail: "The application manages this share" };
  await bob.route(`**/api/shares/received/${ROADMAP}*`, (route) => route.fulfill({ status: 409, json }));
  await button(bob, "Leave Roadmap.md").click();
  await button(bob, "Yes, leave").click();
  await received(bob).getByText(json.detail).waitFor();
  assert.deepEqual(await received(bob).getByRole("button").allTextContents(), ["Roadmap.md"]);
});
