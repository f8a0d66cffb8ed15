import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { execFileSync } from "node:child_process";
import { basename, join } from "node:path";
import {
  SCRATCH,
  assertNear,
  assertSameReport,
  commandLine,
  gaussianRun,
  normals,
  write,
} from "./support/files.mjs";
import {
  card,
  load,
  pageTest,
  parameter,
  probabilities,
  ready,
  report,
  site,
  type,
} from "./support/page.mjs";

const asText = (paths) => paths.map((path) => [basename(path), readFileSync(path, "utf8")]);

function table(header, row, seed = 3) {
  const normal = normals(seed);
  return [header, ...Array.from({ length: 3000 }, () => row(normal()).join(","))].join("\n") + "\n";
}

pageTest("files can be dropped, or opened by script", async (page) => {
  await page.evaluate(
    (files) => {
      const dataTransfer = new DataTransfer();
      for (const [name, text] of files) dataTransfer.items.add(new File([text], name));
      document
        .querySelector(".drop-zone")
        .dispatchEvent(new DragEvent("drop", { dataTransfer, bubbles: true }));
    },
    asText(gaussianRun("drop/a")),
  );
  await ready(page);
  const more = asText(gaussianRun("drop/b", { peak: Math.log(3) }));
  await page.evaluate(
    (files) => window.chainmix.open(files.map(([name, text]) => new File([text], name))),
    more,
  );
  assert.equal(await page.getAttribute("body", "data-state"), "ready");
  assertNear(probabilities(await report(page)).b, 0.75, 1e-6);
});

pageTest(
  "an unreadable file is named with its line and cause, and nothing is lost",
  async (page) => {
    await load(page, gaussianRun("bad/good"));
    await load(page, [
      write("bad/broken.1.txt", "# weight minuslogpost x minuslogprior chi2\n1 2 oops 3 4\n"),
    ]);
    assert.match(await page.textContent("[role=alert]"), /broken\.1\.txt, line 2: .*oops/s);
    assert.deepEqual(Object.keys(probabilities(await report(page))), ["good"]);
    await page.getByLabel("Dismiss these messages").click();
    await load(page, gaussianRun("bad/later"));
    assert.equal(await page.locator(".card").count(), 2);
    assert.equal(await page.locator("[role=alert]").count(), 0);
  },
);

pageTest("a sidecar dropped later joins its run", async (page) => {
  const [chain, sidecar] = gaussianRun("late/a", { latex: "\\xi" });
  await load(page, [chain]);
  await load(page, [sidecar]);
  const result = await report(page);
  assert.deepEqual([result.datasets[0].models.length, parameter(result, "x").latex], [1, "\\xi"]);
});

pageTest("an open question is answered on the card", async (page) => {
  await load(page, [
    write(
      "ask/a.csv",
      table("n,x,loglike", (x) => [x > 0 ? 3 : 1, x, -(x * x) / 2]),
    ),
  ]);
  const question = card(page, "a").getByLabel(/weight/i);
  await question.selectOption("none");
  assertNear(parameter(await report(page), "x").averaged.mean, 0, 0.07);
  await question.selectOption("n");
  assertNear(parameter(await report(page), "x").averaged.mean, 1 / Math.sqrt(2 * Math.PI), 0.07);
});

pageTest(
  "runs without priors plot at once, and ask only for a range that does not cancel",
  async (page) => {
    const run = (name, peak) =>
      write(
        `ranges/${name}.csv`,
        table("weight,x,loglike", (x) => [1, x, peak - (x * x) / 2]),
      );
    const normal = normals(77);
    const withY = (x, y) => [1, x, y, -(x * x + y * y) / 2];
    const wider = table("weight,x,y,loglike", (x) => withY(x, normal()));
    await load(page, [run("a", 0), write("ranges/c.csv", wider)]);
    assert.deepEqual(probabilities(await report(page)), { a: null, c: null });
    assert.equal(await page.locator("#triangle").count(), 1);
    assert.equal(await page.getByLabel("Prior range of").count(), 1);
    await type(card(page, "c").getByLabel("Prior range of y"), "[-10, 10]");
    const odds = Math.sqrt(2 * Math.PI) / 20;
    assertNear(probabilities(await report(page)).c, odds / (1 + odds), 0.005);
    await load(page, [run("b", Math.log(3))]);
    const { a, b } = probabilities(await report(page));
    assertNear(b / a, 3, 1e-5);
  },
);

pageTest("a read can be cancelled, and earlier runs stay", async (page) => {
  await load(page, gaussianRun("cancel/kept"));
  await page.evaluate(() => {
    const rows = new Blob(["1 3.5 0.1234567 2.995732 1.008536\n".repeat(200_000)]);
    window.chainmix.open([
      new File(
        ["# weight minuslogpost x minuslogprior chi2\n", ...Array(150).fill(rows)],
        "huge.1.txt",
      ),
    ]);
  });
  await page.getByText("Reading huge").waitFor();
  await page.click("#cancel");
  await ready(page);
  assert.deepEqual(Object.keys(probabilities(await report(page))), ["kept"]);
});

pageTest("names and labels from files stay text", async (page) => {
  const attack = "<img src=x onerror=alert(1)>";
  await load(page, gaussianRun(`text/${attack}`, { latex: attack }));
  assert.ok((await page.textContent("#answer")).includes(attack));
  assert.equal(await page.locator("img").count(), 0);
});

pageTest("an HDF5 file fetches its reader, and reads as on the command line", async (page) => {
  const path = join(SCRATCH, "walkers.h5");
  const writer = `
import sys, h5py, numpy as np
chain = np.random.default_rng(0).normal(size=(400, 8, 2))
group = h5py.File(sys.argv[1], "w").create_group("mcmc")
group.attrs.update(iteration=400, nwalkers=8, ndim=2)
group["chain"], group["log_prob"] = chain, -0.5 * (chain**2).sum(-1)
group.file.close()`;
  execFileSync("python", ["-c", writer, path]);
  for (const address of [site.url, `${site.url}chainmix.html`]) {
    await page.goto(address);
    await page.locator(".start").waitFor();
    await load(page, [path]);
    const result = await report(page);
    assert.equal(result.datasets[0].models[0].rows, 3200);
    assertSameReport(result, commandLine(path));
  }
});

pageTest("two runs of one model can be joined", async (page) => {
  await load(page, [...gaussianRun("join/march"), ...gaussianRun("join/may", { seed: 2 })]);
  await card(page, "may").getByRole("button", { name: "Details" }).click();
  await card(page, "may").getByLabel("Add these chains to").selectOption("march");
  const { models } = (await report(page)).datasets[0];
  assert.deepEqual(
    models.map(({ name, rows }) => [name, rows]),
    [["march", 6000]],
  );
});
