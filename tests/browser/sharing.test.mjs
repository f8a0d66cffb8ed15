import assert from "node:assert/strict";
import { copyFileSync, readFileSync, rmSync, statSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import {
  ROOT,
  SCRATCH,
  assertSameReport,
  commandLine,
  filesIn,
  gaussianRun,
  hubbleFolder,
  write,
} from "./support/files.mjs";
import {
  card,
  download,
  example,
  freshPage,
  load,
  pageTest,
  picture,
  probabilities,
  ready,
  report,
  show,
  site,
} from "./support/page.mjs";

async function openOffline(path, errors) {
  const page = await freshPage(errors, { offline: true });
  await page.goto(pathToFileURL(path).href);
  return page;
}

async function movePrior(page) {
  await page.locator("input[data-prior-for=lcdm]").first().fill("0.8");
  await ready(page);
  return [await report(page), await picture(page)];
}

pageTest(
  "saved pages open offline with the same report and figure, and save again",
  async (page, errors) => {
    await example(page);
    const original = [await report(page), await picture(page)];
    const withSamples = await download(page.locator("#save-html"));
    await show(page, "Share");
    const shownSize = parseFloat((await page.textContent("#save-page-results small")).trim());
    const resultsOnly = await download(page.locator("#save-page-results"));
    assert.ok(Math.abs(statSync(resultsOnly).size / 1e6 - shownSize) < 0.1);
    await show(page, "Triangle");
    const moved = await movePrior(page);
    for (const path of [withSamples, resultsOnly]) {
      const saved = await openOffline(path, errors);
      await ready(saved);
      assert.deepEqual([await report(saved), await picture(saved)], original);
      assert.deepEqual(await movePrior(saved), moved);
      for (const view of ["Marginals", "Constraints", "Evidence", "Tension", "Convergence"]) {
        await show(saved, view);
        assert.equal(await saved.getByText("Part of this view needs the samples").count(), 0, view);
      }
      await card(saved, "EDE").getByRole("button", { name: "Details" }).click();
      assert.equal(
        await card(saved, "EDE").getByLabel("Burn-in").isEnabled(),
        path === withSamples,
      );
      const again = await openOffline(await download(saved.locator("#save-html")), errors);
      await ready(again);
      assert.deepEqual([await report(again), await picture(again)], moved);
      await Promise.all([saved, again].map((done) => done.context().close()));
    }
  },
);

pageTest("a page with three runs' samples is at most 8 MB, and verifies", async (page, errors) => {
  await load(page, filesIn(hubbleFolder("bao_bbn_h0")));
  const path = await download(page.locator("#save-html"));
  assert.ok(statSync(path).size <= 8e6, `${statSync(path).size} bytes`);
  const saved = await openOffline(path, errors);
  const [moved] = await movePrior(saved);
  await show(saved, "Share");
  await saved.click("#verify");
  await saved.getByText(/^Verified: all \d+ saved numbers/).waitFor();
  assert.deepEqual(await report(saved), moved);
  await saved.context().close();
});

pageTest("the one-file page analyses files offline", async (_, errors) => {
  const page = await openOffline(join(ROOT, "dist/chainmix.html"), errors);
  await page.click("#example");
  await page.getByText("The example could not be fetched").waitFor();
  const files = gaussianRun("offline/a");
  await load(page, files);
  assertSameReport(await report(page), commandLine(...files));
  await page.context().close();
});

pageTest(
  "command line to page and back gives one report, with a hostile name as text",
  async (page, errors) => {
    const name = "</script><script>alert(1)</script>";
    const file = join(SCRATCH, "trip.chainmix");
    const files = [...gaussianRun("trip/a"), ...gaussianRun("trip/b", { peak: 1, seed: 2 })];
    const expected = commandLine(
      ...files,
      "--name",
      `a=${name}`,
      "--burn-in",
      "0.1",
      "--save",
      file,
    );
    await load(page, [file]);
    assert.deepEqual(await report(page), expected);
    const saved = await openOffline(await download(page.locator("#save-html")), errors);
    await ready(saved);
    assert.ok((await saved.textContent("#answer")).includes(name));
    await show(saved, "Share");
    assert.deepEqual(
      commandLine(await download(saved.locator("#save-file-samples")), "--verify"),
      expected,
    );
    await saved.context().close();
  },
);

pageTest("a damaged analysis file gets a message, and nothing is lost", async (page) => {
  const [file, files] = [join(SCRATCH, "whole.chainmix"), gaussianRun("damaged/a")];
  commandLine(...files, "--save", file);
  await load(page, files);
  await load(page, [write("cut.chainmix", readFileSync(file).subarray(0, 5000))]);
  assert.match(await page.textContent("[role=alert]"), /cut\.chainmix: .*damaged/);
  assert.equal(await page.locator(".card").count(), 1);
});

pageTest("the address holds the view and settings, with back and forward", async (page, errors) => {
  await example(page);
  await page.waitForURL(/example=hubble/);
  await page.selectOption("#estimator", "harmonic");
  await show(page, "Evidence");
  assert.match(page.url(), /#evidence\?example=hubble&estimator=harmonic$/);
  const other = await freshPage(errors);
  await other.goto(page.url());
  await other.locator("#table-evidence").waitFor();
  assert.deepEqual(await report(other), await report(page));
  await other.context().close();
  const state = async () => [
    (await report(page)).datasets[0].estimator,
    await page.textContent(".tabs [aria-current]"),
  ];
  await page.goBack();
  assert.deepEqual(await state(), ["harmonic", "Triangle"]);
  await page.goBack();
  assert.deepEqual(await state(), ["auto", "Triangle"]);
  await page.goForward();
  assert.deepEqual(await state(), ["harmonic", "Triangle"]);
});

pageTest("a link opens a file on the same site, and refuses any other", async (page) => {
  const [file, hosted] = [join(SCRATCH, "hosted.chainmix"), join(ROOT, "dist/hosted.chainmix")];
  commandLine(...gaussianRun("hosted/a"), ...gaussianRun("hosted/b"), "--save", file);
  copyFileSync(file, hosted);
  try {
    await page.goto(`${site.url}#constraints?open=hosted.chainmix&prior=a=0.75,b=0.25`);
    await page.locator("#table-constraints").waitFor();
    assert.equal(probabilities(await report(page)).a.toFixed(6), "0.750000");
  } finally {
    rmSync(hosted);
  }
  // Another name for this test's own server is another origin.
  await page.goto(
    `${site.url}#triangle?open=${site.url.replace("127.0.0.1", "localhost")}a.chainmix`,
  );
  await page.getByText("it is on another site").waitFor();
  await page.goto(`${site.url}#triangle?smoothing=-4`);
  await page.getByText("smoothing must be from").waitFor();
});

function storedKeys(page) {
  return page.evaluate(
    () =>
      new Promise((resolve) => {
        indexedDB.open("chainmix").onsuccess = ({ target }) => {
          target.result.transaction("analyses").objectStore("analyses").getAllKeys().onsuccess = (
            got,
          ) => resolve(got.target.result);
        };
      }),
  );
}

pageTest("a reload offers the last analysis, which one click forgets", async (page) => {
  await load(page, [...gaussianRun("reload/a"), ...gaussianRun("reload/b", { seed: 2 })]);
  await page.locator("input[data-prior-for=a]").fill("0.7");
  const before = await report(page);
  while (!(await storedKeys(page)).includes("last")) await page.waitForTimeout(200);
  await page.reload();
  await page.getByRole("button", { name: "Open it again" }).click();
  await ready(page);
  assert.deepEqual(await report(page), before);
  await card(page, "a").getByRole("button", { name: "Details" }).click();
  assert.ok(await card(page, "a").getByLabel("Burn-in").isEnabled());
  await page.reload();
  await page.getByRole("button", { name: "Forget it" }).click();
  await page.locator("body[data-state=empty]").waitFor();
  assert.deepEqual(await storedKeys(page), []);
});

for (const [trouble, sabotage] of [
  [
    "refused",
    () =>
      ["indexedDB", "localStorage"].forEach((name) =>
        Object.defineProperty(window, name, {
          get() {
            throw new DOMException("no", "SecurityError");
          },
        }),
      ),
  ],
  [
    "full",
    () => {
      IDBObjectStore.prototype.put = () => {
        throw new DOMException("full", "QuotaExceededError");
      };
    },
  ],
]) {
  pageTest(`storage that is ${trouble} breaks nothing`, async (page) => {
    await page.addInitScript(sabotage);
    await page.reload();
    await page.getByLabel("Switch to the dark theme").click();
    await load(page, gaussianRun("storage/a"));
    await show(page, "Share");
    await page.getByText("storage is full or switched off").waitFor();
    assert.equal(probabilities(await report(page)).a, 1);
  });
}
