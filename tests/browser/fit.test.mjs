// Why a model wins, and whether the data agree.
import assert from "node:assert/strict";
import { assertSameReport, commandLine, gaussianRun } from "./support/files.mjs";
import { example, load, pageTest, ready, report, show } from "./support/page.mjs";

pageTest("the Evidence view says why EDE has no nσ, and its details open", async (page) => {
  await example(page);
  await show(page, "Evidence");
  assert.match(await page.textContent("#table-fit"), /EDE: nσ is withheld, because .* the prior/);
  assert.equal(await page.locator("#table-evidence table").count(), 0);
  for (const opener of await page.locator(".details > .disclosure > .opener").all()) {
    await opener.click();
    await ready(page);
  }
  assert.equal(await page.locator("#table-evidence tbody tr").count(), 3);
  assert.match(await page.getAttribute("#figure-prior-width", "aria-label"), /In wCDM, .* wide/);
});

pageTest("the example’s bands have a shift from each model and the average", async (page) => {
  await example(page);
  await show(page, "Tension");
  // Riess's H0 is not compared with the data set that holds it.
  assert.equal(await page.locator("#table-shift tbody tr").count(), 3 * 4);
});

pageTest("three data sets that the user names get the command line's tension", async (page) => {
  const names = ["first", "second", "third"];
  const files = names.flatMap((name, at) =>
    gaussianRun(`named/${name}`, { likelihood: name, seed: at + 1 }),
  );
  await load(page, files);
  await show(page, "Tension");
  await page.getByRole("button", { name: "Name the data sets" }).click();
  for (const [at, name] of names.entries()) {
    await page.locator(".view .disclosure select").nth(at).selectOption(name);
    await ready(page);
  }
  assert.match(
    await page.textContent("#table-suspiciousness"),
    /† .*are not those of first and second/,
  );
  const expected = commandLine(...files, "--tension", names.join());
  assertSameReport((await report(page)).tensions, expected.tensions);
});
